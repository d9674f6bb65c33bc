"""What a cluster is: its best-known members, and the attributes that set it apart.

A value is tested by Fisher's exact test and a number by the Mann-Whitney test, each between the
cluster and the other nodes that have that attribute. A trait must be large as well as significant
after Bonferroni's correction, so that attributes which are mere noise show none.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import gammaln, log_ndtr

from tempclust_core.arrays import Floats, Ints, Node, mean_ranks
from tempclust_core.graphs import IndexedGraph
from tempclust_core.results.estimate import Estimate

BEST_KNOWN, MOST_TRAITS = 4, 3
FALSE_ALARMS = 0.01
"""At most this chance that any cluster shows any trait, if the attributes say nothing."""

_FEWEST, _LEAST_GAIN, _LEAST_ODDS_RATIO = 3, 0.05, 2.0
_LEAST_AUC = 0.64
_MOST_CODES = 12
"""A column of this few different numbers is taken for codes."""


@dataclass(frozen=True)
class Trait:
    attribute: str
    value: str | None
    """None for a numeric attribute."""
    inside: float
    outside: float
    """The share with that value, or else the median, in the cluster and among the other nodes."""
    log_p: float


@dataclass(frozen=True, eq=False)
class Column:
    """An attribute, made ready to be tested. Its rows follow the estimate's nodes."""

    name: str
    values: Sequence[str] = ()
    holds: sparse.csr_array | None = None
    """Which node has which of ``values``. One may have several."""
    numbers: Floats | None = None
    """In place of those two, with NaN for none."""

    @classmethod
    def of(cls, name: str, cells: Mapping[Node, Any], nodes: Sequence[Node]) -> "Column":
        """A cell such as "bronze; iron" holds two values."""
        text = pd.Series([cells.get(node) for node in nodes], dtype=object).dropna().astype(str)
        text = text[text.str.strip() != ""]
        numbers = pd.to_numeric(text, errors="coerce").astype(float)
        if np.isfinite(numbers).mean() > 0.9 and numbers.nunique() > _MOST_CODES:
            return cls(name, numbers=numbers.reindex(range(len(nodes))).to_numpy())
        parts = text.str.split(r"[;|]").explode().str.strip()
        parts = parts[parts != ""]
        codes, values = pd.factorize(parts)
        cells_held = np.ones(len(codes), bool), (parts.index.to_numpy(np.int64), codes)
        return cls(name, list(values), sparse.csr_array(cells_held, (len(nodes), len(values))))


def traits(members: list[Ints], columns: Sequence[Column]) -> list[list[Trait]]:
    """For each group of node indices, its most significant traits.

    >>> metal = Column.of("metal", dict(enumerate(20 * ["bronze"] + 40 * ["iron"])), range(60))
    >>> [[trait.value for trait in found] for found in traits(np.split(np.arange(60), 3), [metal])]
    [['bronze'], ['iron'], ['iron']]
    """
    counts = (2 if c.holds is None else (c.holds.sum(axis=0) >= _FEWEST).sum() for c in columns)
    limit = np.log(FALSE_ALARMS / max(sum(counts) * len(members), 1))
    found: list[list[Trait]] = [[] for _ in members]
    for column in columns:
        test = _number_traits if column.holds is None else _value_traits
        for group, trait in test(column, members):
            if trait.log_p < limit:
                found[group].append(trait)
    return [sorted(each, key=lambda trait: trait.log_p)[:MOST_TRAITS] for each in found]


def _value_traits(column: Column, members: list[Ints]) -> Iterator[tuple[int, Trait]]:
    assert column.holds is not None
    holders, has_any = column.holds.sum(axis=0), np.diff(column.holds.indptr) > 0
    for group, nodes in enumerate(members):
        size, hits = int(has_any[nodes].sum()), column.holds[nodes].sum(axis=0)
        others = int(has_any.sum()) - size
        inside, outside = hits / max(size, 1), (holders - hits) / max(others, 1)
        large = inside * (1 - outside) >= _LEAST_ODDS_RATIO * outside * (1 - inside)
        large &= (hits >= _FEWEST) & (inside >= outside + _LEAST_GAIN) & (others > 0)
        for k in np.flatnonzero(large).tolist():
            log_p = _log_fisher(int(hits[k]), int(holders[k]), size, others)
            yield group, Trait(column.name, column.values[k], inside[k], outside[k], log_p)


def _log_fisher(hits: int, holders: int, size: int, others: int) -> float:
    """The hypergeometric tail. scipy.stats has it too, but takes seconds to import."""

    def log_choose(n: int, k: Ints | int) -> Floats:
        return np.asarray(gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1))

    more = np.arange(hits, min(holders, size) + 1)
    ways = np.logaddexp.reduce(log_choose(size, more) + log_choose(others, holders - more))
    return float(ways - log_choose(size + others, holders))


def _number_traits(column: Column, members: list[Ints]) -> Iterator[tuple[int, Trait]]:
    assert column.numbers is not None
    numbers, ranks = column.numbers, mean_ranks(column.numbers)
    for group, nodes in enumerate(members):
        inside, outside = (x[~np.isnan(x)] for x in (numbers[nodes], np.delete(numbers, nodes)))
        a, b = len(inside), len(outside)
        if min(a, b) >= _FEWEST:
            lead = abs((np.nansum(ranks[nodes]) - a * (a + 1) / 2) / (a * b) - 0.5)
            medians = float(np.median(inside)), float(np.median(outside))
            if 0.5 + lead >= _LEAST_AUC and medians[0] != medians[1]:
                log_p = float(log_ndtr(-lead * np.sqrt(12 * a * b / (a + b + 1))))
                yield group, Trait(column.name, None, *medians, log_p)


def neighbour_column(
    name: str, graph: IndexedGraph, nodes: list[Node], labels: list[str]
) -> Column:
    """Neighbours as an attribute of ``nodes``, such as the finds in each grave."""
    return Column(name, labels, graph.adjacency[[graph.index[node] for node in nodes]] > 0)


def best_known(
    estimate: Estimate, members: Ints, degree: Ints
) -> dict[str, tuple[int, list[Node]]]:
    """A group's number of nodes and those with the most neighbours: by side, or else under ""."""
    members = members[np.argsort(-degree[members], kind="stable")]
    parts = {"": members}
    if estimate.sides is not None and np.ptp(estimate.sides):
        sides = estimate.sides[members]
        parts = {name: members[sides == side] for side, name in enumerate(estimate.side_names)}
    return {
        name: (len(part), [estimate.nodes[i] for i in part[:BEST_KNOWN]])
        for name, part in parts.items()
        if len(part)
    }


def renamed(
    names: Mapping[Node, str], estimate: Estimate, members: Ints, name: str
) -> dict[Node, str]:
    """``names`` for ``PartialOrder.named``, with a new one for this group, or none if it is blank.

    The name goes to the member whose range of ranks lies closest round the group's middle, which
    is the likeliest to stay with the others in another run or at another bin size.
    """
    inside = {estimate.nodes[i] for i in members}
    kept = {node: each for node, each in names.items() if node not in inside}
    if not name.strip():
        return kept
    middle, ranks = np.median(estimate.mean_rank[members]), estimate.mean_rank[members]
    spread = 2 * np.abs(ranks - middle) + np.ptp(estimate.rank_range[members], axis=1) / 2
    return kept | {estimate.nodes[members[spread.argmin()]]: " ".join(name.split())}
