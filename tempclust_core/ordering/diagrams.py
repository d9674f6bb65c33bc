"""The cluster DAG and the Hasse diagram, as data for any drawing library."""

from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np
import pandas as pd

from tempclust_core.arrays import Bools, Floats, Ints, Node
from tempclust_core.ordering.checks import check_size, whole_number
from tempclust_core.ordering.dag import MAX_CLUSTERS
from tempclust_core.ordering.pairs import counted_pairs
from tempclust_core.ordering.partial_order import Cluster, PartialOrder
from tempclust_core.ordering.relations import Blocks, covers
from tempclust_core.results.estimate import Estimate

MAX_HASSE_NODES = 300


@dataclass(frozen=True)
class Group:
    """One vertex of a diagram."""

    label: str
    """Plain text. In a Hasse diagram it is a node's name: escape it."""
    kind: str
    """seed, cluster, node, components (several small ones together) or unclassified."""
    nodes: list[Node]
    layer: int
    """Where to draw it, from 0 for the oldest. Every edge leads to a higher layer."""
    age: float
    """The mean place of its nodes in the order, from 0 (oldest) to 1 (youngest)."""
    number: str = ""
    """Such as "3", or "3-5" for several clusters."""
    name: str = ""
    """The user's name for it, which is then its label too."""


@dataclass(frozen=True)
class Diagram:
    groups: list[Group]
    edges: list[tuple[int, int]]
    """(older, younger), as indices into ``groups``."""
    merged: bool = False
    """True if some group holds several clusters."""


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
    age, groups = _ages(order), _seed_group(order)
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
        groups.append(
            replace(_group(name or label, kind, nodes, layer, age), number=number, name=name)
        )
    if loose := clustering.unclassified:
        groups.append(_group("Unclassified", "unclassified", loose, first, age))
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
    groups, age, number = _seed_group(order), _ages(order), order.clusters().number
    first = len(groups)
    for i in order.free:
        node, kind = order.nodes[i], "node" if number[i] else "unclassified"
        groups.append(_group(str(node), kind, [node], max(int(number[i]) - 1, first), age))
    before = order.relation.rows(0, size)
    arrows = np.argwhere(covers(before)) + first
    oldest = np.flatnonzero(~before.any(axis=0) & (number[order.free] > 0)) + first
    from_seed = [(0, i) for i in oldest.tolist()] if first else []
    return Diagram(groups, from_seed + [(i, j) for i, j in arrows.tolist()])


def _ages(order: PartialOrder) -> dict[Node, float]:
    ages = np.linspace(0, 1, len(order.nodes)).tolist()
    return {order.nodes[i]: age for i, age in zip(order.sequence.tolist(), ages, strict=True)}


def _group(label: str, kind: str, nodes: list[Node], layer: int, age: dict[Node, float]) -> Group:
    return Group(label, kind, nodes, layer, sum(age[node] for node in nodes) / len(nodes))


def _seed_group(order: PartialOrder) -> list[Group]:
    if not order.known.seed.any():
        return []
    seed = order.clusters().clusters[0]
    group = _group(seed.name or "Seed", "seed", seed.nodes, 0, _ages(order))
    return [replace(group, number="1", name=seed.name)]


def _share_out(chains: list[list[Cluster]], room: int) -> list[int]:
    """Groups for each chain: one each, and what is left in proportion to their other clusters."""
    others = np.array([len(chain) - 1 for chain in chains], np.int64)
    spare = min(room - len(chains), others.sum())
    return (1 + np.diff(np.cumsum(others) * spare // max(others.sum(), 1), prepend=0)).tolist()


def _runs(chain: list[Cluster], count: int) -> list[list[Cluster]]:
    cuts = [len(chain) * k // count for k in range(count + 1)]
    return [chain[start:stop] for start, stop in pairwise(cuts)]


def cluster_arrows(order: PartialOrder) -> tuple[Ints, Ints, Ints]:
    """The clusters as rows of (component, number), each node's row, and (older, younger) rows.

    Only arrows that follow from no others are given. Unclassified nodes have the row (0, 0).
    """
    clustering, span = order.clusters(), len(order.nodes) + 2
    keys, group = np.unique(clustering.component * span + clustering.number, return_inverse=True)
    component, number = np.divmod(keys, span)
    placed = np.flatnonzero(component > 0)
    if isinstance(order.relation, Blocks):
        arrows = placed[np.argwhere(covers(order.relation.before))]
    else:
        arrows = np.column_stack([placed[:-1], placed[1:]])[np.diff(component[placed]) == 0]
    if order.known.seed.any():
        oldest = np.setdiff1d(placed, arrows[:, 1])
        seed = np.full(len(oldest), group[order.sequence[0]])
        arrows = np.concatenate([np.column_stack([seed, oldest]), arrows])
    return np.column_stack([component, number]), group, arrows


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
