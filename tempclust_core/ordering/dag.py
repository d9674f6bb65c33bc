"""Clusters of any sizes in a DAG, found by local search and held to a density or a precision."""

from dataclasses import dataclass, replace

import networkx as nx
import numpy as np

from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.errors import InputError
from tempclust_core.jit import kernel
from tempclust_core.ordering.checks import check_range, whole_number
from tempclust_core.ordering.dag_search import (
    DENSITY,
    PRECISION,
    THRESHOLD,
    anchors_of,
    climbed,
    equal_bins,
    merit,
    search,
)
from tempclust_core.ordering.pairs import (
    NOISE,
    counted_pairs,
    free_nodes,
    per_estimate,
    positions,
)
from tempclust_core.ordering.partial_order import PartialOrder
from tempclust_core.ordering.relations import Blocks, covers
from tempclust_core.results.estimate import Estimate

CLUSTER_DAG = "cluster-dag"
DEFAULT_DENSITY = 0.6
DEFAULT_CLUSTERS = 12
MAX_CLUSTERS = 30

_AIMS = {"threshold": THRESHOLD, "density": DENSITY, "precision": PRECISION}
_CORRECTIONS = 6
_ROUNDING = 1e-6  # The search sums in single precision.


@dataclass(frozen=True, eq=False)
class _Clusters:
    cluster: Ints
    """By node of the estimate; -1 for a seed."""
    before: Bools
    right: float = 0.0
    density: float = 0.0
    """Both are shares of the counted pairs."""

    @property
    def precision(self) -> float:
        return self.right / self.density if self.density else 0.0


def cluster_order(
    estimate: Estimate,
    threshold: float | None = None,
    density: float | None = None,
    precision: float | None = None,
    max_clusters: int = DEFAULT_CLUSTERS,
) -> PartialOrder:
    """Search for clusters of any sizes in a DAG, whose paths are the only claims.

    Give at most one of the three settings. No known pair is reversed.

    Parameters
    ----------
    estimate : Estimate
        The result of ``infer_order``.
    threshold : float, optional
        From 0.5 to 1: the mean p_uv that every arrow must exceed.
    density : float, optional
        Order at least this share of the pairs, as precisely as can be found. The default is 0.6.
    precision : float, optional
        Order as many pairs as can be found at this expected precision.
    max_clusters : int
        Up to 30. Known seed nodes count as one.

    Returns
    -------
    PartialOrder
        Its ``note`` says if the density was out of reach.

    Raises
    ------
    InputError
        If no clusters reach ``precision``. It names the best that was found.

    Examples
    --------
    >>> import networkx as nx, tempclust_core as tc
    >>> model = tc.DuplicationDivergence(p=0.5, r=1)
    >>> estimate = tc.infer_order(nx.path_graph(5), model, seed_nodes=[0, 1])
    >>> list(cluster_order(estimate, threshold=0.55).pairs())
    [(2, 3), (2, 4), (3, 4)]
    """
    name, goal = _setting(threshold=threshold, density=density, precision=precision)
    aim, free, seeded = _AIMS[name], free_nodes(estimate), bool(estimate.known.seed.any())
    most = whole_number("number of clusters", max_clusters, 2 + seeded)
    check_range("number of clusters", most, 2 + seeded, MAX_CLUSTERS)
    count, note = max(min(most - seeded, len(free)), 1), ""
    found = _measured(estimate, *equal_bins(len(free), count))
    if len(counted_pairs(estimate).p_uv):
        tried = _candidates(estimate, aim, goal, count) + [found] * (aim != THRESHOLD)
        found = max(tried, key=lambda each: merit(aim, goal, each.right, each.density))
        if aim == PRECISION and found.precision < goal - NOISE:
            raise InputError(
                f"No clusters are expected to be {goal:.2%} right: the best found is "
                f"{max(found.precision, 0.5):.2%}. Ask for less, or add known pairs or dates."
            )
        if aim == DENSITY and found.density < goal - NOISE:
            note = f"{most} clusters order only {found.density:.1%} of the pairs. Allow more."
    turn, blocks = _tidied(found.cluster[free], found.before)
    return replace(PartialOrder.of(estimate, free[turn], blocks, CLUSTER_DAG, goal), note=note)


def _setting(**settings: float | None) -> tuple[str, float]:
    given = {name: value for name, value in settings.items() if value is not None}
    if len(given) > 1:
        raise InputError(f"Give only one of {' and '.join(f'`{name}`' for name in given)}.")
    name, goal = given.popitem() if given else ("density", DEFAULT_DENSITY)
    check_range(name, goal, 0.5 if name == "threshold" else 0, 1)
    return name, float(goal)


def _candidates(estimate: Estimate, aim: int, goal: float, count: int) -> list[_Clusters]:
    """Followers and known facts shift the anchors' score, so their goal is shifted against it."""
    anchors = anchors_of(estimate)
    if aim == THRESHOLD:
        state = search(anchors, aim, min(goal + _ROUNDING, 1 - _ROUNDING), count)
        least = min(goal + NOISE, 1 - NOISE)
        return [_measured(estimate, state.label[anchors.leader], state.before, least)]
    shifted = min(goal, 1 - _ROUNDING) if aim == PRECISION else max(goal - _ROUNDING, _ROUNDING)
    state, found = search(anchors, aim, shifted, count), []
    for attempt in range(_CORRECTIONS):
        label = state.label[anchors.leader]
        found.append(_measured(estimate, label, state.before))
        short = goal - (found[-1].density if aim == DENSITY else found[-1].precision)
        if short <= NOISE and (short > -0.002 or len(label) == len(state.label)):
            break
        if aim == PRECISION and short > 0:
            found.append(_measured(estimate, label, state.before, goal - NOISE))
        shifted = min(shifted + short + 1e-4 * 2**attempt, 1 - _ROUNDING)
        state = climbed(anchors, aim, shifted, state)
    return found


def _measured(estimate: Estimate, label: Ints, before: Bools, least: float = 0) -> _Clusters:
    """From a cluster for each of ``free_nodes``. Arrows less sure than ``least`` are dropped."""
    cluster, counted = np.full(len(estimate.nodes), -1), counted_pairs(estimate)
    cluster[free_nodes(estimate)] = label
    keep_facts(estimate, cluster, before)
    right, pairs = counted.between(cluster, len(before))
    used = np.bincount(cluster[cluster >= 0], minlength=len(before)) > 0
    before = before & used & used[:, None]
    while (weak := covers(before) & (right < least * pairs)).any():
        before = before & ~weak
    total = max(len(counted.p_uv), 1)
    return _Clusters(cluster, before, right[before].sum() / total, pairs[before].sum() / total)


def _tidied(label: Ints, before: Bools) -> tuple[Ints, Blocks]:
    """Merge the clusters that make the same claims, and number them by age as arrows allow.

    ``label`` follows the ranking. Also returns its positions in the clusters' order.
    """
    used, label = np.unique(label, return_inverse=True)
    before = before[np.ix_(used, used)]
    _, first, merged = np.unique(np.hstack([before, before.T]), True, True, axis=0)
    label, before = merged.ravel()[label], before[np.ix_(first, first)]
    age: Floats = np.bincount(label, np.arange(len(label))) / np.bincount(label)
    age[~(before | before.T).any(axis=0)] = np.inf
    arcs = nx.from_numpy_array(before, create_using=nx.DiGraph)
    by_age = np.array(list(nx.lexicographical_topological_sort(arcs, age.__getitem__)), np.int64)
    label = np.argsort(by_age)[label]
    turn = np.argsort(label, kind="stable")
    return turn, Blocks(label[turn], before[np.ix_(by_age, by_age)])


def keep_facts(estimate: Estimate, cluster: Ints, before: Bools) -> None:
    """Move each node whose cluster precedes that of a known elder to the most similar one that
    does not. ``cluster`` follows the estimate's nodes, and is -1 for a seed."""
    if estimate.known.has_facts:
        dag, related = estimate.known.dag, np.hstack([before, before.T])
        sizes = np.bincount(cluster[cluster >= 0], minlength=len(before))
        unlike = (related[:, None] != related) @ np.tile(sizes, 2)
        later = before @ (1 << np.arange(len(before)))
        arcs = dag.indptr.astype(np.int64), dag.indices.astype(np.int64)
        _move_down(_vertices(estimate), *arcs, later, np.argsort(unlike, kind="stable"), cluster)


@per_estimate
def _vertices(estimate: Estimate) -> Ints:
    place = positions(estimate.order, len(estimate.order))
    return estimate.known.sorted_vertices(place.astype(float))


@kernel
def _move_down(
    vertices: Ints, indptr: Ints, indices: Ints, later: Ints, nearest: Ints, cluster: Ints
) -> None:
    """Sets of clusters are bits. Some cluster precedes none, so every node finds a place."""
    elders = np.zeros(len(vertices), np.int64)
    for u in vertices:
        if u < len(cluster) and cluster[u] >= 0:
            own, tried = cluster[u], 0
            while later[cluster[u]] & elders[u]:
                cluster[u], tried = nearest[own, tried], tried + 1
            elders[u] |= 1 << cluster[u]
        for arc in range(indptr[u], indptr[u + 1]):
            elders[indices[arc]] |= elders[u]
