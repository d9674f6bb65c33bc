"""The cluster DAG, its place in time, the Hasse diagram and the heat map, as data to draw."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np
import pandas as pd
from scipy.special import ndtri

from tempclust_core.arguments.scalars import check_size, whole_number
from tempclust_core.arrays import Bools, Floats, Ints, Node
from tempclust_core.ordering.local_search import MAX_CLUSTERS
from tempclust_core.ordering.pairs import counted_pairs
from tempclust_core.ordering.partial_order import Cluster, PartialOrder
from tempclust_core.ordering.relations import Blocks, covers
from tempclust_core.ordering.subset import dates_of
from tempclust_core.results.dates import NodeDates
from tempclust_core.results.estimate import Estimate
from tempclust_core.timescale import TimeScale

MAX_HASSE_NODES = 300

SPAN = (0.1, 0.9)
_POOLED_NODES = 2_000
_DRAWS = ndtri((np.arange(20) + 0.5) / 20) / ndtri(0.95)
MAX_HEAT_MAP_NODES = 1_000


@dataclass(frozen=True)
class Group:
    """One vertex of a diagram.

    Attributes
    ----------
    label, name : str
        Its title, and the user's name for it, which is then its title too. Escape both.
    kind : str
        seed, cluster, node, components (several small ones together) or unclassified.
    nodes : list
        Its members.
    layer : int
        Where to draw it, from 0 for the oldest. Every edge leads to a higher layer.
    age : float
        The mean place of its nodes in the order, from 0 (oldest) to 1 (youngest).
    number : str
        Such as "3", or "3-5" for several clusters.
    """

    label: str
    kind: str
    nodes: list[Node]
    layer: int
    age: float
    number: str = ""
    name: str = ""


@dataclass(frozen=True)
class Diagram:
    """The transitive reduction of an order.

    Attributes
    ----------
    groups : list of Group
        The vertices.
    edges : list of tuples
        (older, younger), as indices into ``groups``.
    merged : bool
        Whether some group holds several clusters.
    """

    groups: list[Group]
    edges: list[tuple[int, int]]
    merged: bool = False


def cluster_dag(order: PartialOrder, max_groups: int = 40) -> Diagram:
    """The clusters of an order and the arrows between them.

    Parameters
    ----------
    order : PartialOrder
        The result of any ordering algorithm.
    max_groups : int
        To fit this many, successive clusters are merged, and the smallest components are shown as
        one group. A DAG of up to 30 clusters is always given whole.

    Returns
    -------
    Diagram
        Its ``edges`` follow from no others. Unclassified nodes form a group with no edges.

    Examples
    --------
    >>> import networkx as nx, tempclust_core as tc
    >>> diagram = cluster_dag(tc.greedy_order(nx.star_graph(3), "sort-by-degree"))
    >>> [group.label for group in diagram.groups], diagram.edges
    (['Cluster 1', 'Cluster 2'], [(0, 1)])
    """
    max_groups, clustering = whole_number("number of groups", max_groups, 4), order.clusters()
    age = _mean_age(order)
    groups = _seed_group(order, age)
    first, clusters = len(groups), clustering.clusters[len(groups) :]
    room = max_groups - first - bool(clustering.unclassified)
    if isinstance(order.relation, Blocks):
        whole = len(clusters) <= max(MAX_CLUSTERS, room)
        runs = [[cluster] for cluster in clusters] if whole else _runs(clusters, room)
        edges = _edges_of_runs(order.relation.before, runs)
    else:
        runs, edges = _rows(clusters, room)
    heads = {younger for _, younger in edges}
    oldest = [(0, first + i) for i in range(len(runs)) if first and i not in heads]
    edges = sorted(oldest + [(first + a, first + b) for a, b in edges])
    for i, run in enumerate(runs, first):
        layer = max((groups[a].layer + 1 for a, b in edges if b == i), default=0)
        nodes = [node for cluster in run for node in cluster.nodes]
        label, kind, number = _title(run, clustering.components > 1)
        name = clustering.name_of(nodes)
        groups.append(Group(name or label, kind, nodes, layer, age(nodes), number, name))
    if loose := clustering.unclassified:
        groups.append(Group("Unclassified", "unclassified", loose, first, age(loose)))
    return Diagram(groups, edges, len(runs) < len(clusters))


def _edges_of_runs(before: Bools, runs: list[list[Cluster]]) -> list[tuple[int, int]]:
    """One run precedes another only if each of its clusters precedes each of the other's."""
    if not runs:
        return []
    *starts, end = np.cumsum([0, *map(len, runs)])
    every = np.logical_and.reduceat
    merged = every(every(before[:end, :end], starts, axis=0), starts, axis=1)
    return [(a, b) for a, b in np.argwhere(covers(merged)).tolist()]


def _rows(clusters: list[Cluster], room: int) -> tuple[list[list[Cluster]], list[tuple[int, int]]]:
    """A row of runs for each component, and a last run for the components that find no room."""
    chains = [list(chain) for _, chain in groupby(clusters, lambda cluster: cluster.component)]
    shown = max(room // 4, 1) if len(clusters) > room else len(chains)
    chains, rest = chains[:shown], [cluster for chain in chains[shown:] for cluster in chain]
    runs: list[list[Cluster]] = []
    edges: list[tuple[int, int]] = []
    for chain, count in zip(chains, _share_out(chains, room - bool(rest)), strict=True):
        edges += pairwise(range(len(runs), len(runs) + count))
        runs += _runs(chain, count)
    return runs + [rest] * bool(rest), edges


def _title(run: list[Cluster], several_components: bool) -> tuple[str, str, str]:
    """A group's label, kind and number."""
    first, last = run[0], run[-1]
    if first.component != last.component:
        return f"Components {first.component} to {last.component}", "components", ""
    label, number = f"Cluster {first.number}", str(first.number)
    if first is not last:
        label, number = f"Clusters {number} to {last.number}", f"{number}-{last.number}"
    if several_components:
        label, number = f"{label} of component {first.component}", f"{first.component}.{number}"
    return label, "cluster", number


def hasse_diagram(order: PartialOrder) -> Diagram:
    """Each node of an order, with the pairs that follow from no others.

    Parameters
    ----------
    order : PartialOrder
        Of up to 300 non-seed nodes.

    Returns
    -------
    Diagram
        A group for each node, and one for all seed nodes.

    Examples
    --------
    >>> import networkx as nx, tempclust_core as tc
    >>> hasse_diagram(tc.greedy_order(nx.star_graph(2), "sort-by-degree")).edges
    [(0, 1), (0, 2)]
    """
    size = len(order.free)
    check_size("The Hasse diagram", size, MAX_HASSE_NODES, "Use the cluster DAG.")
    age, number = _mean_age(order), order.clusters().number
    groups = _seed_group(order, age)
    first = len(groups)
    for i in order.free:
        node, kind = order.nodes[i], "node" if number[i] else "unclassified"
        groups.append(Group(str(node), kind, [node], max(int(number[i]) - 1, first), age([node])))
    before = order.relation.rows(0, size)
    arrows = np.argwhere(covers(before)) + first
    oldest = np.flatnonzero(~before.any(axis=0) & (number[order.free] > 0)) + first
    from_seed = [(0, i) for i in oldest.tolist()] if first else []
    return Diagram(groups, from_seed + [(i, j) for i, j in arrows.tolist()])


def _mean_age(order: PartialOrder) -> Callable[[list[Node]], float]:
    ages = np.linspace(0, 1, len(order.nodes)).tolist()
    age = {order.nodes[i]: each for i, each in zip(order.sequence.tolist(), ages, strict=True)}
    return lambda nodes: sum(age[node] for node in nodes) / len(nodes)


def _seed_group(order: PartialOrder, age: Callable[[list[Node]], float]) -> list[Group]:
    if not order.known.seed.any():
        return []
    seed = order.clusters().clusters[0]
    return [Group(seed.name or "Seed", "seed", seed.nodes, 0, age(seed.nodes), "1", seed.name)]


def _share_out(chains: list[list[Cluster]], room: int) -> list[int]:
    """Groups for each chain: one each, and what is left in proportion to their other clusters."""
    others = np.array([len(chain) - 1 for chain in chains], np.int64)
    spare = min(room - len(chains), others.sum())
    return (1 + np.diff(np.cumsum(others) * spare // max(others.sum(), 1), prepend=0)).tolist()


def _runs(chain: list[Cluster], count: int) -> list[list[Cluster]]:
    cuts = [len(chain) * k // count for k in range(count + 1)]
    return [chain[start:stop] for start, stop in pairwise(cuts)]


def confidence(estimate: Estimate, group: Ints, arrows: Ints) -> Floats:
    """The mean p_uv along each (older, younger) row of groups, over the pairs that scores count.

    It is 1 from the seed, and NaN where no pair counts. ``group`` follows the estimate's nodes.
    """
    counted, span = counted_pairs(estimate), len(group) + 1
    a, b = group[counted.u], group[counted.v]
    chances = pd.Series(np.append(counted.p_uv, 1 - counted.p_uv))
    means = chances.groupby(np.append(a * span + b, b * span + a)).mean()
    found = means.reindex(arrows @ [span, 1]).to_numpy(float)
    return np.where(np.isin(arrows[:, 0], group[estimate.known.seed]), 1.0, found)


@dataclass(frozen=True, eq=False)
class Timeline:
    """The arrays follow the diagram's groups or edges."""

    members: list[Ints]
    """Each group's nodes, as indices into the estimate's."""
    places: Floats
    """Each group's median date or, with no dates, its mean place in the ranking, from 1."""
    spans: list[tuple[float, float]]
    """The dates between which 80% of each group should have arrived; empty with no dates.

    An end is infinite where nothing bounds it.
    """
    scale: TimeScale
    """It spells ``places`` and ``spans``."""
    confidence: Floats

    def period(self, group: int) -> str:
        return self.scale.period(*self.spans[group]) if self.spans else ""


def timeline(diagram: Diagram, estimate: Estimate) -> Timeline:
    index, dates = estimate.index, dates_of(estimate)
    members = [np.array([index[node] for node in each.nodes]) for each in diagram.groups]
    group, rank = np.zeros(len(index), np.int64), np.argsort(estimate.order) + 1
    for i, nodes in enumerate(members):
        group[nodes] = i
    places = [np.median(dates.date[nodes]) if dates else rank[nodes].mean() for nodes in members]
    return Timeline(
        members,
        np.array(places),
        [_span(dates, nodes) for nodes in members] if dates else [],
        dates.scale if dates else TimeScale(),
        confidence(estimate, group, np.array(diagram.edges, np.int64).reshape(-1, 2)),
    )


def _span(dates: NodeDates, nodes: Ints) -> tuple[float, float]:
    """Quantiles of the nodes' pooled beliefs, each half a normal on either side of its date."""
    nodes = nodes[:: max(len(nodes) // _POOLED_NODES, 1)]
    date, low, high = (times[nodes, None] for times in (dates.date, dates.low, dates.high))
    draws = date + _DRAWS * np.where(_DRAWS < 0, date - low, high - date)
    first, last = np.quantile(draws, SPAN, method="nearest").clip(low.min(), high.max())
    return float(first), float(last)


@dataclass(frozen=True, eq=False)
class HeatMap:
    """p_uv between stretches of the ranking.

    Attributes
    ----------
    values : array
        ``values[a, b]`` is the mean chance that a node of bin a came before one of bin b.
    edges, sequence : arrays
        Bin a holds the node indices ``sequence[edges[a]:edges[a + 1]]``.
    sampled : bool
        Whether the means rest on evenly spaced nodes of each bin, and not on all.
    """

    values: Floats
    edges: Ints
    sequence: Ints
    sampled: bool


def heat_map(estimate: Estimate, bins: int = 100, sequence: Ints | None = None) -> HeatMap:
    """Average p_uv between stretches of the ranking, for a heat map.

    Parameters
    ----------
    estimate : Estimate
        The result of ``infer_order``.
    bins : int
        The most stretches along each axis.
    sequence : array of node indices, optional
        Another order for the axes, such as the true one.

    Returns
    -------
    HeatMap
        A node counts 1/2 against itself.

    Examples
    --------
    >>> import networkx as nx, tempclust_core as tc
    >>> estimate = tc.infer_order(nx.path_graph(5), tc.DuplicationDivergence(0.5, 1), [0, 1])
    >>> heat_map(estimate, bins=2).values.tolist()
    [[0.5, 1.0], [0.0, 0.5]]
    """
    sequence = estimate.order if sequence is None else np.asarray(sequence)
    bins = min(whole_number("number of bins", bins, 1), len(sequence), MAX_HEAT_MAP_NODES)
    edges = np.arange(bins + 1) * len(sequence) // max(bins, 1)
    sampled = len(sequence) > MAX_HEAT_MAP_NODES
    shown, starts = sequence, edges
    if sampled:
        each = MAX_HEAT_MAP_NODES // bins
        offsets = (np.arange(each) + 0.5) / each * np.diff(edges)[:, None]
        shown = sequence[(edges[:-1, None] + offsets.astype(np.int64)).ravel()]
        starts = np.arange(bins + 1) * each
    p_uv = estimate.chances.block(shown, shown) + np.eye(len(shown)) / 2
    sums = np.add.reduceat(np.add.reduceat(p_uv, starts[:-1], axis=0), starts[:-1], axis=1)
    return HeatMap(sums / np.outer(np.diff(starts), np.diff(starts)), edges, sequence, sampled)
