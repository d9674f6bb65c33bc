"""The cluster DAG and the Hasse diagram, as data for any drawing library."""

from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from tempclust_core.arrays import Node
from tempclust_core.ordering.arrows import cluster_arrows
from tempclust_core.ordering.checks import check_size, whole_number
from tempclust_core.ordering.clusters import Cluster
from tempclust_core.ordering.partial_order import PartialOrder
from tempclust_core.ordering.relations import Blocks, covers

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


@dataclass(frozen=True)
class Diagram:
    groups: list[Group]
    edges: list[tuple[int, int]]
    """(older, younger), as indices into ``groups``."""
    merged: bool = False
    """True if some group holds several clusters."""


def cluster_dag(order: PartialOrder, max_groups: int = 40) -> Diagram:
    """The clusters and their arrows. Unclassified nodes form a group with no edges.

    The DAG of ``cluster_order`` is given whole. Rows of clusters are fitted into ``max_groups``:
    successive clusters are merged, and the smallest components are shown as one group.
    """
    max_groups = whole_number("number of groups", max_groups, 4)
    if isinstance(order.relation, Blocks):
        return _whole_dag(order)
    clustering = order.clusters()
    groups = _seed_group(order)
    first_layer = len(groups)
    non_seed = clustering.clusters[first_layer:]
    chains = [list(chain) for _, chain in groupby(non_seed, lambda cluster: cluster.component)]
    room = max_groups - first_layer - bool(clustering.unclassified)
    merged = len(non_seed) > room
    shown = max(room // 4, 1) if merged else len(chains)
    chains, rest = chains[:shown], chains[shown:]
    rows = [
        [(_label(run, clustering.components > 1), "cluster", run) for run in _runs(chain, count)]
        for chain, count in zip(chains, _share_out(chains, room - bool(rest)), strict=True)
    ]
    if rest:
        label = _span("Component", rest[0][0].component, rest[-1][0].component)
        rows.append([(label, "components", [cluster for chain in rest for cluster in chain])])
    edges: list[tuple[int, int]] = []
    age = _ages(order)
    for row in rows:
        edges += pairwise([*range(first_layer), *range(len(groups), len(groups) + len(row))])
        for layer, (label, kind, run) in enumerate(row, first_layer):
            nodes = [node for cluster in run for node in cluster.nodes]
            groups.append(_group(label, kind, nodes, layer, age))
    if loose := clustering.unclassified:
        groups.append(_group("Unclassified", "unclassified", loose, first_layer, age))
    return Diagram(groups, edges, merged)


def _whole_dag(order: PartialOrder) -> Diagram:
    clustering, age = order.clusters(), _ages(order)
    edges = [(a, b) for a, b in (cluster_arrows(order)[2] - bool(clustering.unclassified)).tolist()]
    groups = _seed_group(order)
    first_layer = len(groups)
    for i, cluster in enumerate(clustering.clusters[first_layer:], first_layer):
        layer = max((groups[a].layer + 1 for a, b in edges if b == i), default=0)
        groups.append(_group(f"Cluster {cluster.number}", "cluster", cluster.nodes, layer, age))
    if loose := clustering.unclassified:
        groups.append(_group("Unclassified", "unclassified", loose, first_layer, age))
    return Diagram(groups, edges)


def hasse_diagram(order: PartialOrder) -> Diagram:
    """Each non-seed node, with the pairs that follow from no others. The seed is one group."""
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
    return [_group("Seed", "seed", order.clusters().clusters[0].nodes, 0, _ages(order))]


def _share_out(chains: list[list[Cluster]], room: int) -> list[int]:
    """Groups for each chain: one each, and what is left in proportion to their other clusters."""
    others = np.array([len(chain) - 1 for chain in chains], np.int64)
    spare = min(room - len(chains), others.sum())
    return (1 + np.diff(np.cumsum(others) * spare // max(others.sum(), 1), prepend=0)).tolist()


def _runs(chain: list[Cluster], count: int) -> list[list[Cluster]]:
    cuts = [len(chain) * k // count for k in range(count + 1)]
    return [chain[start:stop] for start, stop in pairwise(cuts)]


def _label(run: list[Cluster], name_component: bool) -> str:
    label = _span("Cluster", run[0].number, run[-1].number)
    return f"{label} of component {run[0].component}" if name_component else label


def _span(word: str, first: int, last: int) -> str:
    return f"{word} {first}" if first == last else f"{word}s {first} to {last}"
