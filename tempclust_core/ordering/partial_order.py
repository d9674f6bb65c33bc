"""The result of every ordering algorithm, and its ordered clusters."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from html import escape

import numpy as np
import pandas as pd

from tempclust_core.arrays import Bools, Ints, Node
from tempclust_core.errors import InputError
from tempclust_core.known import Known
from tempclust_core.ordering.pairs import after_seeds, positions
from tempclust_core.ordering.relations import Blocks, Levels, Relation, Rows
from tempclust_core.results.estimate import Estimate

STRIP = 256
"""The rows of an n x n relation that are held at one time."""


@dataclass(frozen=True)
class Cluster:
    number: int
    """Counts from 1, the oldest, within its component. Seed nodes, if any, are number 1.

    In a DAG, a lower number is only a lower mean age: the arrows say what is claimed.
    """
    component: int
    """Counts from 1, the largest. The seed precedes every component and has 0."""
    nodes: list[Node]
    name: str = ""
    """What the user calls it; see ``PartialOrder.named``."""


@dataclass(frozen=True, eq=False, repr=False)
class Clustering:
    """Ordered clusters. Those of different components cannot be compared with each other."""

    nodes: list[Node]
    sequence: Ints
    """All node indices, oldest first."""
    number: Ints
    """Each node's ``Cluster.number``, or 0 if it is unclassified."""
    component: Ints
    """Each node's ``Cluster.component``, or 0 if it is unclassified."""
    names: Mapping[Node, str] = field(default_factory=dict)

    @cached_property
    def clusters(self) -> list[Cluster]:
        """The seed, then each component's clusters from oldest to youngest."""
        members: dict[tuple[int, int], list[Node]] = {}
        placed = self.sequence[self.number[self.sequence] > 0]
        keys = zip(self.component[placed].tolist(), self.number[placed].tolist(), strict=True)
        for i, key in zip(placed.tolist(), keys, strict=True):
            members.setdefault(key, []).append(self.nodes[i])
        return [
            Cluster(number, component, nodes, self.name_of(nodes))
            for (component, number), nodes in sorted(members.items())
        ]

    def name_of(self, nodes: list[Node]) -> str:
        """The names that these nodes carry, joined by slashes."""
        names = [self.names[node] for node in nodes if node in self.names] if self.names else []
        return " / ".join(dict.fromkeys(names))

    @cached_property
    def unclassified(self) -> list[Node]:
        """The non-seed nodes that are compared with no other non-seed node."""
        return [self.nodes[i] for i in self.sequence[self.number[self.sequence] == 0]]

    @property
    def components(self) -> int:
        return int(self.component.max(initial=0))

    def __repr__(self) -> str:
        return (
            f"<Clustering: {len(self.clusters)} clusters in {self.components} components, "
            f"{len(self.unclassified)} nodes unclassified>"
        )


def peel(nodes: list[Node], sequence: Ints, relation: Relation) -> Clustering:
    """Cluster the end of ``sequence``, which ``relation`` orders. The nodes before it are seeds.

    Seeds stay out of the peeling: they precede every node, and would join all components in one.
    """
    height, label = relation.peel()
    seeds, free = np.split(sequence, [len(sequence) - len(height)])
    placed, height, label = free[label >= 0], height[label >= 0], label[label >= 0]
    _, first, part, size = np.unique(
        label, return_index=True, return_inverse=True, return_counts=True
    )
    tallest = np.zeros(len(size), np.int64)
    np.maximum.at(tallest, part, height)
    number, component = np.zeros((2, len(nodes)), np.int64)
    number[seeds] = 1
    number[placed] = tallest[part] - height + (2 if len(seeds) else 1)
    component[placed] = np.argsort(np.lexsort((first, -size)))[part] + 1
    return Clustering(nodes, sequence, number, component)


@dataclass(frozen=True, eq=False, repr=False)
class PartialOrder:
    """Which nodes are claimed to be older than which. Seed nodes precede all others.

    Programs may rely on ``nodes``, ``algorithm``, ``setting``, ``dropped``, ``approximate``,
    ``note``, ``precedes``, ``pairs``, ``clusters``, ``as_clustered`` and ``named``.
    """

    nodes: list[Node]
    known: Known
    """What the algorithm was told, which scores leave out."""
    sequence: Ints
    """All node indices in an order that agrees with this one, so seed nodes first."""
    relation: Relation
    """The order among the non-seed nodes, by their position in ``free``."""
    algorithm: str
    setting: float | None = None
    """The bin size, threshold, slack, precision or minimum density."""
    dropped: int = 0
    """Pairs above the threshold that were left out so that no cycle remains."""
    approximate: bool = False
    """True if a size or time limit kept the algorithm from its exact answer."""
    note: str = ""
    """What was dropped or approximated, in plain words."""
    verdict: str = ""
    """That of the estimate which it was made from, if any."""
    names: Mapping[Node, str] = field(default_factory=dict)

    @classmethod
    def of(
        cls, estimate: Estimate, free: Ints, relation: Relation, algorithm: str, setting: float
    ) -> "PartialOrder":
        """The order of an estimate's seed nodes and then of ``free``, which ``relation`` orders."""
        nodes, sequence, verdict = estimate.nodes, after_seeds(estimate, free), estimate.verdict
        return cls(nodes, estimate.known, sequence, relation, algorithm, setting, verdict=verdict)

    @cached_property
    def free(self) -> Ints:
        """The indices of the non-seed nodes, as in ``sequence``."""
        return self.sequence[np.count_nonzero(self.known.seed) :]

    @cached_property
    def position(self) -> Ints:
        """Each node's place in ``free``, or -1 for a seed."""
        return positions(self.free, len(self.nodes))

    @cached_property
    def index(self) -> dict[Node, int]:
        return {node: i for i, node in enumerate(self.nodes)}

    def before(self, u: Ints, v: Ints) -> Bools:
        """Whether ``u[k]`` precedes ``v[k]``, for indices of non-seed nodes."""
        return self.relation.pairs(self.position[u], self.position[v])

    def precedes(self, u: Node, v: Node) -> bool:
        """Whether u is claimed to be older than v."""
        for node in (u, v):
            if node not in self.index:
                raise InputError(f"The order has no node {node!r}. Check its spelling.")
        ends = np.array([self.index[u], self.index[v]])
        is_seed = self.known.seed[ends]
        return bool(not is_seed[1] if is_seed.any() else self.before(ends[:1], ends[1:])[0])

    def pairs(self) -> Iterator[tuple[Node, Node]]:
        """Every claimed (older, younger) pair of non-seed nodes."""
        names = [self.nodes[i] for i in self.free]
        for start in range(0, len(names), STRIP):
            for older, row in enumerate(self.relation.rows(start, start + STRIP), start):
                yield from ((names[older], names[younger]) for younger in np.flatnonzero(row))

    def clusters(self) -> Clustering:
        """The ordered clusters. An order of single pairs is peeled into rows of clusters, of which
        the youngest holds the nodes that precede no other."""
        return self._clustering

    def as_clustered(self) -> "PartialOrder":
        """The pairs that ``clusters`` claims. Peeling orders more pairs than it was given."""
        return self if isinstance(self.relation, Levels | Rows | Blocks) else self._in_rows

    def named(self, names: Mapping[Node, str]) -> "PartialOrder":
        """The same order, in which the cluster of each node in ``names`` bears that node's name.

        Tables, diagrams and exports show the names. Nodes that the order lacks are passed over.
        """
        return self if names == self.names else replace(self, names=dict(names))

    @cached_property
    def _in_rows(self) -> "PartialOrder":
        number, component = self._clustering.number, self._clustering.component
        free = self.free[np.argsort(number[self.free], kind="stable")]
        sequence = np.concatenate([self.sequence[: len(self.sequence) - len(free)], free])
        return replace(self, sequence=sequence, relation=Rows(number[free], component[free] - 1))

    @cached_property
    def _clustering(self) -> Clustering:
        return replace(peel(self.nodes, self.sequence, self.relation), names=self.names)

    def __repr__(self) -> str:
        setting = "" if self.setting is None else f" at {self.setting:g}"
        return f"<PartialOrder of {len(self.nodes)} nodes by {self.algorithm}{setting}>"

    def _repr_html_(self) -> str:
        """For a notebook: the verdict, and a row for each of the first and last few clusters."""
        clustering = self.clusters()
        rows = [(c.name or c.number, c.component, c.nodes) for c in clustering.clusters]
        rows += [("unclassified", 0, clustering.unclassified)] * bool(clustering.unclassified)
        table = pd.DataFrame(
            (
                name,
                part or "",
                len(nodes),
                ", ".join(map(str, nodes[:5])) + ", …" * (len(nodes) > 5),
            )
            for name, part, nodes in rows
        ).set_axis(["cluster", "component", "nodes", "oldest members"], axis=1)
        table = table if clustering.components > 1 else table.drop(columns="component")
        text = " ".join([f"{repr(self)[1:-1]}.", self.verdict, self.note])
        return f"<p>{escape(text)}</p>{table.to_html(index=False, max_rows=12)}"
