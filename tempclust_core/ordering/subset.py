"""Some of an estimate's nodes, such as one side of a two-mode network, as an estimate."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from tempclust_core.arguments.nodes import look_up
from tempclust_core.arrays import Floats, Ints, Node
from tempclust_core.errors import InputError, brief, check_choice
from tempclust_core.ordering.pairs import counted_pairs, per_estimate, positions
from tempclust_core.results.chances import Chances
from tempclust_core.results.dates import NodeDates, node_dates
from tempclust_core.results.estimate import Estimate

MAX_RECOUNTED_NODES = 2_000


@dataclass(frozen=True, eq=False)
class SubsetChances(Chances):
    """Node i is node ``members[i]`` of the ``whole`` estimate."""

    whole: Estimate
    members: Ints

    def pairs(self, u: Ints, v: Ints) -> Floats:
        return self.whole.chances.pairs(self.members[u], self.members[v])

    def block(self, rows: Ints, columns: Ints) -> Floats:
        return self.whole.chances.block(self.members[rows], self.members[columns])


def restrict(estimate: Estimate, nodes: str | Iterable[Node]) -> Estimate:
    """Keep only some nodes of an estimate, to cluster and score them alone.

    Nothing is estimated again: p_uv and dates stay those of the whole network, and only the ranks
    and the predicted precision are counted afresh.

    Parameters
    ----------
    estimate : Estimate
        The result of ``infer_order``.
    nodes : str or iterable of nodes
        One of ``estimate.side_names``, for that side of a two-mode network, or the nodes to keep.

    Returns
    -------
    Estimate
        Every rule, score and table takes it. To save an analysis, save the whole estimate.

    Examples
    --------
    >>> import networkx as nx, tempclust_core as tc
    >>> estimate = tc.infer_order(nx.path_graph("abcd"), known_times=dict(a=1, b=2, c=3, d=4))
    >>> restrict(estimate, ["d", "b"]).ranking
    ['b', 'd']
    """
    members = _members(estimate, nodes)
    place, chances = positions(members, len(estimate.nodes)), SubsetChances(estimate, members)
    order = place[estimate.order][place[estimate.order] >= 0]
    # A rank among all nodes becomes the number of members that the ranking puts before it.
    before = np.append(0, np.cumsum(place[estimate.order] >= 0)).clip(max=len(members) - 1)
    mean_rank = np.interp(estimate.mean_rank[members], np.arange(len(before)), before)
    if len(members) <= MAX_RECOUNTED_NODES:
        mean_rank = chances.block(*np.tile(np.arange(len(members)), (2, 1))).sum(axis=0)
    low, high = before[estimate.rank_range[members].astype(np.int64)].T
    middle = mean_rank.round().astype(np.int64)
    ends = (tuple(order[:5].tolist()), tuple(order[::-1][:5].tolist()))
    part = replace(
        _rows(estimate, members, len(place)),
        nodes=[estimate.nodes[i] for i in members],
        known=estimate.known.among(members),
        chances=chances,
        mean_rank=mean_rank,
        order=order,
        rank_range=np.column_stack([np.minimum(low, middle), np.maximum(high, middle)]),
        diagnosis=replace(estimate.diagnosis, disputed=()),
        parent=None if estimate.parent is None else np.append(place, -1)[estimate.parent[members]],
        axis=estimate.axis and replace(estimate.axis, ends=ends),
        first_chances=None,  # The first node may be among those left out.
        disputes=(),
        moments=(),
    )
    if estimate.predicted_precision is None or not len(counted_pairs(part).p_uv):
        return part
    shift = _ranking_precision(part) - _ranking_precision(estimate)
    claim, *span = np.clip(
        np.add([estimate.predicted_precision, *estimate.predicted_range], shift), 0, 1
    ).tolist()
    return replace(part, predicted_precision=claim, predicted_range=tuple(span))


@per_estimate
def dates_of(estimate: Estimate) -> NodeDates | None:
    """Each node's date. Those of a restricted estimate also rest on the nodes that it left out."""
    if not isinstance(part := estimate.chances, SubsetChances):
        return node_dates(estimate)
    dates = dates_of(part.whole)
    return dates and _rows(dates, part.members, len(part.whole.nodes))


def _members(estimate: Estimate, nodes: str | Iterable[Node]) -> Ints:
    if not isinstance(nodes, Iterable):
        raise InputError(f"Give the name of a side or a list of nodes, not {brief(nodes)}.")
    if not isinstance(nodes, str):
        members = np.unique(look_up(list(nodes), estimate.index, "nodes to keep"))
    elif estimate.sides is None:
        raise InputError("This network does not have two sides. Give a list of nodes instead.")
    else:
        check_choice("side", nodes, estimate.side_names)
        members = np.flatnonzero(estimate.sides == estimate.side_names.index(nodes))
    if not len(members):
        raise InputError("There are no nodes to keep. Name at least one.")
    return members


def _rows(record: Any, members: Ints, n: int) -> Any:
    """A dataclass with each of its arrays by node cut down to ``members``."""
    values = {each.name: getattr(record, each.name) for each in fields(record)}
    arrays = {k: v for k, v in values.items() if isinstance(v, np.ndarray) and len(v) == n}
    return replace(record, **{name: array[members] for name, array in arrays.items()})


def _ranking_precision(estimate: Estimate) -> float:
    counted, rank = counted_pairs(estimate), np.argsort(estimate.order)
    return float(np.where(rank[counted.u] < rank[counted.v], counted.p_uv, 1 - counted.p_uv).mean())
