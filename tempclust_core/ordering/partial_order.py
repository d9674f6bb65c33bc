"""The result of every ordering algorithm, and its ordered clusters."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from tempclust_core.arrays import Bools, Ints, Node
from tempclust_core.errors import InputError, listing
from tempclust_core.known import Known
from tempclust_core.ordering.pairs import positions
from tempclust_core.ordering.relations import Blocks, Levels, Relation, Rows
from tempclust_core.results.estimate import SHOWN_ROWS, Estimate

STRIP = 256
"""The rows of an n x n relation that are held at one time."""


@dataclass(frozen=True)
class Cluster:
    """Nodes whose order among themselves is left open.

    Attributes
    ----------
    number : int
        It counts from 1, the oldest, within its component. Seed nodes, if any, are number 1. In a
        DAG, a lower number is only a lower mean age: the arrows say what is claimed.
    component : int
        It counts from 1, the largest. The seed precedes every component and has 0.
    nodes : list
        Its members, oldest first.
    name : str
        What the user calls it; see ``PartialOrder.named``.
    """

    number: int
    component: int
    nodes: list[Node]
    name: str = ""


@dataclass(frozen=True, eq=False, repr=False)
class Clustering:
    """Ordered clusters. Those of different components cannot be compared with each other.

    Attributes
    ----------
    clusters : list of Cluster
        The seed, then each component's clusters from oldest to youngest.
    unclassified : list
        The non-seed nodes that are compared with no other non-seed node.
    nodes, sequence, names
        As in the ``PartialOrder``.
    number, component : arrays
        Those of each node's cluster, or 0 if it is unclassified.
    """

    nodes: list[Node]
    sequence: Ints
    number: Ints
    component: Ints
    names: Mapping[Node, str] = field(default_factory=dict)

    @cached_property
    def clusters(self) -> list[Cluster]:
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
        return [self.nodes[i] for i in self.sequence[self.number[self.sequence] == 0]]

    @property
    def components(self) -> int:
        return int(self.component.max(initial=0))

    def __repr__(self) -> str:
        return (
            f"<Clustering: {len(self.clusters)} clusters in {self.components} components, "
            f"{len(self.unclassified)} nodes unclassified>"
        )


@dataclass(frozen=True, eq=False, repr=False)
class PartialOrder:
    """Which nodes are claimed to be older than which. Seed nodes precede all others.

    Every ordering rule returns one. In a notebook it shows itself as a table of its clusters.

    Attributes
    ----------
    nodes, known
        All nodes, and what the algorithm was told of them, which scores leave out.
    algorithm, setting
        The rule's name, and its bin size, threshold, slack, precision or minimum density.
    dropped : int
        The pairs above the threshold that were left out so that no cycle remains.
    approximate : bool
        Whether a size or time limit kept the algorithm from its exact answer.
    note, verdict : str
        What was dropped or approximated, and the verdict of the estimate, if one was used.
    names : mapping
        See ``named``.
    sequence, relation
        All node indices in a linear extension, and the order among the non-seed ones by position.
    """

    nodes: list[Node]
    known: Known
    sequence: Ints
    relation: Relation
    algorithm: str
    setting: float | None = None
    dropped: int = 0
    approximate: bool = False
    note: str = ""
    verdict: str = ""
    names: Mapping[Node, str] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        estimate: Estimate,
        free: Ints,
        relation: Relation,
        algorithm: str,
        setting: float,
        **more: Any,
    ) -> "PartialOrder":
        """The order of an estimate's seed nodes and then of ``free``, which ``relation`` orders."""
        sequence = np.concatenate([estimate.order[estimate.known.seed[estimate.order]], free])
        more["verdict"] = estimate.verdict
        return cls(estimate.nodes, estimate.known, sequence, relation, algorithm, setting, **more)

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
        """Tell whether u is claimed to be older than v.

        Parameters
        ----------
        u, v : nodes
            Two nodes of the order.

        Returns
        -------
        bool
            False both ways round for a pair that is left unordered.

        Examples
        --------
        >>> import networkx as nx, tempclust_core as tc
        >>> order = tc.greedy_order(nx.star_graph(2), "sort-by-degree")
        >>> order.precedes(0, 1), order.precedes(1, 2), order.precedes(2, 1)
        (True, False, False)
        """
        for node in (u, v):
            if node not in self.index:
                raise InputError(f"The order has no node {node!r}. Check its spelling.")
        ends = np.array([self.index[u], self.index[v]])
        is_seed = self.known.seed[ends]
        return bool(not is_seed[1] if is_seed.any() else self.before(ends[:1], ends[1:])[0])

    def pairs(self) -> Iterator[tuple[Node, Node]]:
        """List every claim about two non-seed nodes.

        Yields
        ------
        tuple
            The older node and the younger.

        Examples
        --------
        >>> import networkx as nx, tempclust_core as tc
        >>> order = tc.greedy_order(nx.star_graph(2), "sort-by-degree")
        >>> sorted(order.pairs())
        [(0, 1), (0, 2)]
        """
        names = [self.nodes[i] for i in self.free]
        for start in range(0, len(names), STRIP):
            for older, row in enumerate(self.relation.rows(start, start + STRIP), start):
                yield from ((names[older], names[younger]) for younger in np.flatnonzero(row))

    def clusters(self) -> Clustering:
        """Group the nodes into ordered clusters.

        Returns
        -------
        Clustering
            An order of single pairs is peeled into rows of clusters, of which the youngest holds
            the nodes that precede no other.

        Examples
        --------
        >>> import networkx as nx, tempclust_core as tc
        >>> order = tc.greedy_order(nx.star_graph(2), "sort-by-degree")
        >>> [len(cluster.nodes) for cluster in order.clusters().clusters]
        [1, 2]
        """
        return self._clustering

    def as_clustered(self) -> "PartialOrder":
        """Give the order that ``clusters`` claims, to score it.

        Returns
        -------
        PartialOrder
            This one, unless it had to be peeled, which orders more pairs.

        Examples
        --------
        >>> import networkx as nx, tempclust_core as tc
        >>> order = tc.greedy_order(nx.star_graph(2), "sort-by-degree")
        >>> order.as_clustered() is order
        True
        """
        return self if isinstance(self.relation, Levels | Rows | Blocks) else self._in_rows

    def named(self, names: Mapping[Node, str]) -> "PartialOrder":
        """Name clusters, for tables, diagrams and exports.

        Parameters
        ----------
        names : mapping
            From a node to the name of its cluster. Nodes that the order lacks are passed over.

        Returns
        -------
        PartialOrder
            The same order, with these names in place of any others.

        Examples
        --------
        >>> import networkx as nx, tempclust_core as tc
        >>> order = tc.greedy_order(nx.star_graph(2), "sort-by-degree")
        >>> order.named({0: "Hub"}).clusters().clusters[0].name
        'Hub'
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
        """Seeds stay out of the peeling: they precede every node, and would join all components."""
        height, label = self.relation.peel()
        placed, height, label = self.free[label >= 0], height[label >= 0], label[label >= 0]
        _, first, part, size = np.unique(
            label, return_index=True, return_inverse=True, return_counts=True
        )
        tallest = np.zeros(len(size), np.int64)
        np.maximum.at(tallest, part, height)
        number, component = np.zeros((2, len(self.nodes)), np.int64)
        number[self.known.seed] = 1
        number[placed] = tallest[part] - height + 1 + self.known.seed.any()
        component[placed] = np.argsort(np.lexsort((first, -size)))[part] + 1
        return Clustering(self.nodes, self.sequence, number, component, self.names)

    def __repr__(self) -> str:
        setting = "" if self.setting is None else f" at {self.setting:g}"
        return f"<PartialOrder of {len(self.nodes)} nodes by {self.algorithm}{setting}>"

    def _repr_html_(self) -> str:
        """For a notebook: the verdict, and a row for each of the first and last few clusters."""
        clustering = self.clusters()
        rows = [(c.name or c.number, c.component or "", c.nodes) for c in clustering.clusters]
        rows += [("unclassified", "", clustering.unclassified)] * bool(clustering.unclassified)
        table = pd.DataFrame(
            [(*row, len(nodes), listing(nodes[:6], most=5)) for *row, nodes in rows],
            columns=["cluster", "component", "nodes", "oldest members"],
        )
        table = table if clustering.components > 1 else table.drop(columns="component")
        text = " ".join([f"{repr(self)[1:-1]}.", self.verdict, self.note])
        return f"<p>{escape(text)}</p>{table.to_html(index=False, max_rows=SHOWN_ROWS)}"
