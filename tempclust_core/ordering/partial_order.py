"""The result of every ordering algorithm."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tempclust_core.arrays import Bools, Ints, Node
from tempclust_core.errors import InputError
from tempclust_core.known import Known
from tempclust_core.ordering.clusters import Clustering, peel
from tempclust_core.ordering.relations import Blocks, Levels, Relation, Rows

STRIP = 256
"""The rows of an n x n relation that are held at one time."""


@dataclass(frozen=True, eq=False, repr=False)
class PartialOrder:
    """Which nodes are claimed to be older than which. Seed nodes precede all others.

    Programs may rely on ``nodes``, ``algorithm``, ``setting``, ``dropped``, ``approximate``,
    ``note``, ``precedes``, ``pairs``, ``clusters`` and ``as_clustered``.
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
        """The clusters of ``cluster_order``. Any other order is peeled into rows of clusters:
        the youngest holds the nodes that precede no other."""
        return self._clustering

    def as_clustered(self) -> "PartialOrder":
        """The pairs that ``clusters`` claims. Peeling orders more pairs than it was given."""
        return self if isinstance(self.relation, Levels | Rows | Blocks) else self._in_rows

    @cached_property
    def _in_rows(self) -> "PartialOrder":
        number, component = self._clustering.number, self._clustering.component
        free = self.free[np.argsort(number[self.free], kind="stable")]
        sequence = np.concatenate([self.sequence[: len(self.sequence) - len(free)], free])
        return replace(self, sequence=sequence, relation=Rows(number[free], component[free] - 1))

    @cached_property
    def _clustering(self) -> Clustering:
        return peel(self.nodes, self.sequence, self.relation)

    def __repr__(self) -> str:
        setting = "" if self.setting is None else f" at {self.setting:g}"
        return f"<PartialOrder of {len(self.nodes)} nodes by {self.algorithm}{setting}>"


def positions(chosen: Ints, n: int) -> Ints:
    """For each of n nodes, its place in ``chosen``, or -1."""
    position = np.full(n, -1)
    position[chosen] = np.arange(len(chosen))
    return position
