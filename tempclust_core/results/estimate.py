"""The result of an estimator."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from tempclust_core.arguments.graph import GraphLike, as_indexed
from tempclust_core.arrays import Floats, Ints, Node
from tempclust_core.errors import InputError
from tempclust_core.graphs import IndexedGraph
from tempclust_core.known import Known
from tempclust_core.models.base import GrowthModel
from tempclust_core.results import roots
from tempclust_core.results.chances import Chances
from tempclust_core.results.diagnosis import Diagnosis, Interval, ModelCheck
from tempclust_core.results.traces import Moment
from tempclust_core.results.trust import judge

MAX_MATRIX_NODES = 20_000
RANGE_QUANTILES = (0.05, 0.95)


@dataclass(frozen=True)
class Candidate:
    """One method's precision on held-out known pairs."""

    method: str
    precision: float
    error: float


@dataclass(frozen=True)
class Dispute:
    """A dated node, by index, and the rank that it would have were its own date not known."""

    node: int
    rank: Interval
    chance: float
    """Of a gap at least this wide between that and its date, were the date right."""


@dataclass(frozen=True)
class Axis:
    """A direction along which the graph orders its nodes, with no sign of which end is old."""

    ends: tuple[tuple[int, ...], ...]
    """The indices of some nodes at each of the two ends, most typical first."""
    precision: float
    """What the ranking should score once the older end is known."""


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """What is believed about the arrival order. Arrays follow ``nodes``; ranks count from 0.

    Programs may rely on ``nodes``, ``p_uv``, ``ranking``, ``converged``, ``verdict``, ``method``,
    ``model``, ``fitted``, ``samples`` and ``chance``.
    """

    nodes: list[Node]
    method: str
    known: Known
    chances: Chances
    mean_rank: Floats
    """The sum over v of p_vu: sorting by it is sorting by the paper's p_uv sum."""
    order: Ints
    """Node indices, oldest first. Ties are broken at random; no known pair is reversed."""
    rank_range: Ints
    """Rows of (lowest, highest) plausible rank, at ``RANGE_QUANTILES``."""
    diagnosis: Diagnosis
    samples: int = 0
    seconds: float = 0.0
    progress: float = 1.0
    model: GrowthModel | None = None
    fitted: dict[str, Interval] = field(default_factory=dict)
    """The model's parameters by name, if they were fitted."""
    first_arrival: Floats | None = None
    """Each node's chance of being the first to arrive after the seed."""
    parent: Ints | None = None
    """Each node's likeliest parent, or -1."""
    parent_chance: Floats | None = None
    comparison: tuple[Candidate, ...] = ()
    """How the method, and beside the ranker the known facts alone, did on held-out facts."""
    predicted_precision: float | None = None
    """What ``ranking`` should score on the pairs not given."""
    model_check: ModelCheck | None = None
    predicted_range: tuple[float, ...] = ()
    """The 90% range of ``predicted_precision``, as (low, high)."""
    tested: bool = False
    """Whether held-out facts of this network back the prediction, and not only other networks."""
    notes: tuple[str, ...] = ()
    """What the user should know of how the input was used, such as arrows that were not."""
    arrows_read: str = ""
    """By the ranker: "to-older", "to-younger", or "ignore" if other signs counted for more."""
    disputes: tuple[Dispute, ...] = ()
    """The given dates that the graph disputes, most first."""
    moments: tuple[Moment, ...] = ()
    """p_uv among a few nodes earlier in the run, for the live view. It is not saved."""
    sides: Ints | None = None
    """In a two-mode network, each node's side: 0 or 1."""
    side_names: tuple[str, ...] = ()
    axis: Axis | None = None
    first_chances: Floats | None = None
    """Each node's chance of being the very first, seed nodes included."""
    dates: Floats | None = None
    """Rows of each node's date and its 90% range. With None, they follow from the ranks."""

    @cached_property
    def p_uv(self) -> Floats:
        """``p_uv[i, j]`` is the chance that ``nodes[i]`` came before ``nodes[j]``."""
        n = len(self.nodes)
        if n > MAX_MATRIX_NODES:
            raise InputError(
                f"The whole p_uv matrix is built for up to {MAX_MATRIX_NODES:,} nodes, and this "
                f"graph has {n:,}. Use chance(u, v) for the pairs that you need."
            )
        everyone, matrix = np.arange(n), np.empty((n, n))
        for start in range(0, n, 512):
            matrix[start : start + 512] = self.chances.block(
                everyone[start : start + 512], everyone
            )
        return matrix

    @cached_property
    def index(self) -> dict[Node, int]:
        return {node: i for i, node in enumerate(self.nodes)}

    def chance(self, u: Node, v: Node) -> float:
        """The chance that u came before v."""
        for node in (u, v):
            if node not in self.index:
                raise InputError(f"{node!r} is not a node of the graph. Check its spelling.")
        return float(self.chances.pairs(np.array([self.index[u]]), np.array([self.index[v]]))[0])

    @property
    def ranking(self) -> list[Node]:
        """All nodes, oldest first."""
        return [self.nodes[i] for i in self.order]

    @property
    def ends(self) -> list[list[Node]]:
        """Where the graph gives an order but no direction, some nodes at each of its two ends.

        To say which is older, give the first node of each as a known pair. Otherwise it is empty.
        """
        return [[self.nodes[i] for i in end] for end in self.axis.ends] if self.axis else []

    @property
    def converged(self) -> bool:
        return self.diagnosis.converged

    @property
    def verdict(self) -> str:
        """Whether to trust this estimate, and what would help if not."""
        verdict = judge(self)
        return " ".join([str(verdict), *(verdict.details if verdict.doubtful else ())])

    def root_set(self, level: float = 0.9) -> list[Node]:
        """Where did it start? The fewest nodes that hold the very first one, likeliest first.

        Args:
            level: The chance with which the set holds it.

        Raises:
            InputError: With the reason, if the method that answered cannot say.

        >>> import networkx as nx
        >>> from tempclust_core import PreferentialAttachment, infer_order
        >>> infer_order(nx.star_graph(5), PreferentialAttachment(1), seed_size=1).root_set(0.4)
        [0]
        """
        found = roots.root_set(self.order, self.known, self.first_chances, level)
        return [self.nodes[i] for i in found]

    def first_arrival_set(self, level: float = 0.9) -> list[Node]:
        """The fewest nodes that include the first non-seed arrival with probability ``level``."""
        if self.first_arrival is None or not self.first_arrival.any():
            return []
        likeliest = self.order[np.argsort(-self.first_arrival[self.order].round(12), kind="stable")]
        count = np.searchsorted(np.cumsum(self.first_arrival[likeliest]), level - 1e-12) + 1
        return [self.nodes[i] for i in likeliest[:count]]

    def __repr__(self) -> str:
        return f"<Estimate of {len(self.nodes)} nodes by {self.method}: {self.verdict}>"


def rank_nodes(mean_rank: Floats, known: Known, rng: np.random.Generator) -> Ints:
    """``Estimate.order`` from ``mean_rank``. Rounding keeps float noise from breaking ties."""
    order = np.lexsort((rng.random(len(mean_rank)), mean_rank.round(8)))
    return known.consistent_order(np.argsort(order).astype(float))


def indexed_like(estimate: Estimate, graph: GraphLike) -> IndexedGraph:
    """``graph`` with its nodes numbered as in the estimate."""
    indexed = as_indexed(graph)
    if indexed.nodes == estimate.nodes:
        return IndexedGraph(estimate.nodes, indexed.indptr, indexed.indices)
    if indexed.index.keys() != estimate.index.keys():
        raise InputError("The graph and the estimate have different nodes. Use one graph for both.")
    place = np.array([estimate.index[node] for node in indexed.nodes])
    ends = place.repeat(indexed.degree), place[indexed.indices]
    return IndexedGraph.from_edges(estimate.nodes, *ends)
