"""Small worked examples that show how the method works, one idea at a time."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import networkx as nx
import numpy as np
from scipy.special import softmax

from tempclust_core import ordering
from tempclust_core.arrays import Floats, Node
from tempclust_core.estimators.base.problem import make_problem
from tempclust_core.estimators.methods.importance import PeelStep, peel_path
from tempclust_core.estimators.methods.peeling.peel import peel_steps
from tempclust_core.inference import infer_order
from tempclust_core.models import DuplicationDivergence
from tempclust_core.models.generate import generate
from tempclust_core.results.estimate import Estimate
from tempclust_core.symmetry import log_automorphisms

SEED_SIZE = 4
LETTERS = "ABCDEFGHJKLM"
TWIN = "T"


@dataclass(frozen=True)
class Arrival:
    """How ``node`` would get its edges as a copy of ``parent``, among ``earlier`` nodes."""

    model: DuplicationDivergence
    node: Node
    parent: Node
    earlier: int
    kept: list[Node]
    lost: list[Node]
    extra: list[Node]

    @property
    def missed(self) -> int:
        """The earlier nodes that could have had an extra edge, and have none."""
        return self.earlier - len(self.kept) - len(self.lost) - len(self.extra)

    @property
    def rho(self) -> float:
        return min(self.model.r / self.earlier, 1.0)

    @property
    def chance(self) -> float:
        """Of this parent, and of exactly these edges."""
        copying = self.model.p ** len(self.kept) * (1 - self.model.p) ** len(self.lost)
        return copying * self.rho ** len(self.extra) * (1 - self.rho) ** self.missed / self.earlier


@dataclass(frozen=True, eq=False)
class Lesson:
    """A tiny graph with its whole history."""

    model: DuplicationDivergence
    graph: nx.Graph
    history: list[Node]
    """All nodes in their true order, starting with the seed."""
    parents: dict[Node, Node]

    @property
    def seed_nodes(self) -> list[Node]:
        return self.history[:SEED_SIZE]

    @property
    def free_nodes(self) -> list[Node]:
        return self.history[SEED_SIZE:]

    @property
    def true_times(self) -> dict[Node, float]:
        return {node: max(i + 1 - SEED_SIZE, 0) for i, node in enumerate(self.history)}

    @cached_property
    def exact(self) -> Estimate:
        return infer_order(
            self.graph, self.model, self.seed_nodes, method="exact", rng=0, workers=1
        )

    def arrival(self, node: Node, parent: Node | None = None) -> Arrival:
        """The arrival of ``node`` as a copy of its true parent, or of another earlier node."""
        parent = self.parents[node] if parent is None else parent
        earlier = self.history[: self.history.index(node)]
        own, inherited = self.graph[node], self.graph[parent]
        kept = [u for u in earlier if u in own and u in inherited]
        lost = [u for u in earlier if u not in own and u in inherited]
        extra = [u for u in earlier if u in own and u not in inherited]
        return Arrival(self.model, node, parent, len(earlier), kept, lost, extra)

    def w(self, node: Node) -> float:
        """The chance of this node's edges, from any parent."""
        earlier = self.history[: self.history.index(node)]
        return math.fsum(self.arrival(node, parent).chance for parent in earlier)

    @property
    def probability(self) -> float:
        """The chance that the seed grows into this graph in this order."""
        return math.prod(map(self.w, self.free_nodes))

    @property
    def automorphisms(self) -> int:
        return round(math.exp(log_automorphisms(self.graph)))

    def exchanged(self, u: Node, v: Node) -> "Lesson":
        """The same graph, had u and v arrived in each other's places."""
        history = [{u: v, v: u}.get(node, node) for node in self.history]
        return Lesson(self.model, self.graph, history, {})

    def with_twin(self, node: Node, perfect: bool = True) -> "Lesson":
        """Add a last node ``TWIN`` with the neighbours of ``node``, or with one edge different."""
        joined = [u for u in self.history if u in self.graph[node]]
        if not perfect:
            joined = joined[1:] if joined else self.history[:1]
        graph = self.graph.copy()
        graph.add_node(TWIN)
        graph.add_edges_from((TWIN, u) for u in joined)
        return Lesson(self.model, graph, [*self.history, TWIN], self.parents | {TWIN: node})

    def question(self, number: int) -> tuple[Node, Node]:
        """A pair of non-seed nodes to guess, in alphabetical order. All come up in turn."""
        pairs = list(combinations(sorted(self.free_nodes, key=str), 2))
        return pairs[np.random.default_rng(0).permutation(len(pairs))[number % len(pairs)]]

    def path(self, method: str, number: int) -> list[PeelStep]:
        return peel_path(self.graph, self.model, self.seed_nodes, method, number)

    def claims(self, threshold: float) -> tuple[list[tuple[Node, Node]], list[tuple[Node, Node]]]:
        """The right and the wrong (older, younger) pairs among those above ``threshold``."""
        pairs, time = list(ordering.threshold_order(self.exact, threshold).pairs()), self.true_times
        right = [(u, v) for u, v in pairs if time[u] < time[v]]
        return right, [pair for pair in pairs if pair not in right]

    def expected(self, threshold: float) -> ordering.Score:
        return ordering.expected_score(ordering.threshold_order(self.exact, threshold), self.exact)


def make_lesson(p: float, r: float, rng: int) -> Lesson:
    """A graph whose nodes are named by ``LETTERS``, which tell nothing about their age.

    >>> lesson = make_lesson(0.6, 0.5, rng=0)
    >>> len(lesson.seed_nodes), len(lesson.free_nodes)
    (4, 8)
    """
    model = DuplicationDivergence(p, r)
    grown = generate(model, len(LETTERS), nx.diamond_graph(), rng)
    letter = dict(zip(grown.graph, LETTERS, strict=True))
    return Lesson(
        model,
        nx.relabel_nodes(grown.graph, letter),
        [letter[node] for node in sorted(grown.graph, key=grown.true_times.__getitem__)],
        {letter[child]: letter[parent] for child, parent in grown.parents.items()},
    )


def running_weights(path: list[PeelStep]) -> Floats:
    """A path's weight before its first removal and after each."""
    return np.cumprod([1.0, *(step.w / step.q for step in path)])


@dataclass(frozen=True, eq=False)
class Collapse:
    """Importance sampling and Gibbs on one graph, with equally many samples."""

    shares: Floats
    """Each sample path's share of the total weight, heaviest first."""
    runs: dict[str, Floats]
    """For each method, two rows: the p_uv of all non-seed pairs from two independent runs."""

    @property
    def effective_samples(self) -> float:
        return float(1 / np.square(self.shares).sum())

    def disagreement(self, method: str) -> float:
        """The mean distance between the two runs' p_uv."""
        return float(np.abs(np.diff(self.runs[method], axis=0)).mean())


def compare_samplers(model: DuplicationDivergence, n: int, samples: int, rng: int) -> Collapse:
    """Grow a graph of n nodes, weigh its sample paths, and run both methods twice."""
    grown = generate(model, n, nx.diamond_graph(), rng)
    problem = make_problem(grown.graph, model, seed_nodes=grown.seed_nodes, rng=rng)
    steps = peel_steps(problem, model, False, samples, problem.rng(0))
    log_weights = np.sum([step.log_w - step.log_q for step in steps], axis=0)
    free = np.flatnonzero(~problem.known.seed)
    u, v = free[np.array(np.triu_indices(len(free), 1))]

    def p_uv(method: str, run: int) -> Floats:
        estimate = infer_order(
            grown.graph, model, grown.seed_nodes, method=method, samples=samples, rng=run, workers=1
        )
        return estimate.p_uv[u, v]

    runs = {name: np.array([p_uv(name, 1), p_uv(name, 2)]) for name in ("local-unif", "gibbs")}
    return Collapse(np.sort(softmax(log_weights))[::-1], runs)
