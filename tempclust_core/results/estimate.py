"""The result of an estimator."""

from dataclasses import dataclass, field
from functools import cached_property
from html import escape

import numpy as np
import pandas as pd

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
SHOWN_ROWS = 10
"""In a notebook."""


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
    """What is believed about the arrival order: the result of ``infer_order``.

    Arrays follow ``nodes``, and ranks count from 0. In a notebook it shows itself as a table.

    Attributes
    ----------
    nodes, ranking : list
        All nodes, as the graph lists them and from oldest to youngest.
    p_uv : numpy.ndarray
        ``p_uv[i, j]`` is the chance that ``nodes[i]`` came before ``nodes[j]``. It is built on
        first use, for up to 20,000 nodes. ``chance(u, v)`` gives one value at any size.
    verdict : str
        Whether to trust the result, and what would help.
    converged : bool
        Whether sampling has settled. It does not say that the model fits.
    method, samples, seconds, progress
        The method that answered, its sweeps or paths, its time, and the share of its budget spent.
    model, fitted, model_check
        The growth model, if any; its parameters by name, each with ``value``, ``low`` and
        ``high``, if they were fitted; and whether the graph looks like one that it would grow.
    predicted_precision, predicted_range, tested
        What ``ranking`` should score on the pairs not given, its 90% range, and whether held-out
        facts of this network back that, and not only other networks.
    order : array
        ``ranking`` as indices. Ties are broken at random, and no known pair is reversed.
    mean_rank, rank_range : arrays
        The sum over v of p_vu, by which the paper sorts, and rows of the rank's 90% range.
    dates : array or None
        Rows of each node's date and its 90% range. With None, they follow from the ranks.
    parent, parent_chance : arrays or None
        The index of each node's likeliest parent, or -1, and its chance.
    first_chances, first_arrival : arrays or None
        Each node's chance of being the very first, and of being the first after the seed.
    sides, side_names
        In a two-mode network, each node's side, 0 or 1, and the names of the two.
    on_axis : bool
        Whether the ranker's order follows the graph's long axis.
    axis : Axis or None
        Where the graph gives an order but no direction, its two ends. See ``ends``.
    arrows_read : str
        By the ranker: "to-older", "to-younger", or "ignore" if other signs counted for more.
    notes, disputes : tuples
        Remarks on how the input was used, and the given dates that the graph disputes, most first.
    comparison : tuple of Candidate
        How the method, and the known facts alone, did on held-out facts.
    known, chances, diagnosis, moments
        The facts given, p_uv in compact form, the test of convergence, and p_uv among a few nodes
        earlier in the run.
    """

    nodes: list[Node]
    method: str
    known: Known
    chances: Chances
    mean_rank: Floats
    order: Ints
    rank_range: Ints
    diagnosis: Diagnosis
    samples: int = 0
    seconds: float = 0.0
    progress: float = 1.0
    model: GrowthModel | None = None
    fitted: dict[str, Interval] = field(default_factory=dict)
    first_arrival: Floats | None = None
    parent: Ints | None = None
    parent_chance: Floats | None = None
    comparison: tuple[Candidate, ...] = ()
    predicted_precision: float | None = None
    model_check: ModelCheck | None = None
    predicted_range: tuple[float, ...] = ()
    tested: bool = False
    notes: tuple[str, ...] = ()
    arrows_read: str = ""
    disputes: tuple[Dispute, ...] = ()
    moments: tuple[Moment, ...] = ()
    sides: Ints | None = None
    side_names: tuple[str, ...] = ()
    axis: Axis | None = None
    on_axis: bool = False
    first_chances: Floats | None = None
    dates: Floats | None = None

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
        """Look up one p_uv by name, on a graph of any size.

        Parameters
        ----------
        u, v : nodes
            Two nodes of the graph.

        Returns
        -------
        float
            The chance that u came before v.

        Examples
        --------
        >>> import networkx as nx, tempclust_core as tc
        >>> estimate = tc.infer_order(nx.path_graph(5), tc.DuplicationDivergence(0.5, 1), [0, 1])
        >>> round(estimate.chance(2, 4), 2)
        0.59
        """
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
        """Find where the network started: a credible set for its very first node.

        Parameters
        ----------
        level : float
            The chance with which the set holds that node.

        Returns
        -------
        list
            The fewest nodes that do so, likeliest first.

        Raises
        ------
        InputError
            With the reason, if the method that answered cannot say.

        Examples
        --------
        >>> import networkx as nx, tempclust_core as tc
        >>> estimate = tc.infer_order(nx.star_graph(5), tc.PreferentialAttachment(1), seed_size=1)
        >>> estimate.root_set(0.4)
        [0]
        """
        found = roots.root_set(self.order, self.known, self.first_chances, level)
        return [self.nodes[i] for i in found]

    def first_arrival_set(self, level: float = 0.9) -> list[Node]:
        """Find a credible set for the first node to arrive after the seed graph.

        Parameters
        ----------
        level : float
            The chance with which the set holds that node.

        Returns
        -------
        list
            The fewest nodes that do so, likeliest first. It is empty if the method cannot say.

        Examples
        --------
        >>> import networkx as nx, tempclust_core as tc
        >>> estimate = tc.infer_order(nx.path_graph(5), tc.DuplicationDivergence(0.5, 1), [0, 1])
        >>> estimate.first_arrival_set(0.3)
        [2]
        """
        if self.first_arrival is None or not self.first_arrival.any():
            return []
        likeliest = self.order[np.argsort(-self.first_arrival[self.order].round(12), kind="stable")]
        count = np.searchsorted(np.cumsum(self.first_arrival[likeliest]), level - 1e-12) + 1
        return [self.nodes[i] for i in likeliest[:count]]

    def __repr__(self) -> str:
        return f"<Estimate of {len(self.nodes)} nodes by {self.method}: {self.verdict}>"

    def _repr_html_(self) -> str:
        """For a notebook: the verdict, and the oldest and youngest few nodes."""
        places = np.arange(len(self.nodes))
        places = places[(places < SHOWN_ROWS // 2) | (places >= len(places) - SHOWN_ROWS // 2)]
        table = pd.DataFrame(
            {
                "rank": places + 1,
                "node": [str(self.nodes[i]) for i in self.order[places]],
                "90% range": [
                    f"{a + 1} to {b + 1}" for a, b in self.rank_range[self.order[places]]
                ],
            }
        )
        title = f"Estimate of {len(self.nodes):,} nodes by {self.method}, oldest first."
        return f"<p>{escape(f'{title} {self.verdict}')}</p>{table.to_html(index=False)}"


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
