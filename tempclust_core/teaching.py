"""Small worked examples that show how the method works, one idea at a time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import combinations

import networkx as nx
import numpy as np
from scipy.special import softmax

from tempclust_core import ordering
from tempclust_core.arrays import Floats, Node
from tempclust_core.estimators.importance import PeelStep, peel_path
from tempclust_core.estimators.peeling import peel_steps
from tempclust_core.estimators.problem import make_problem
from tempclust_core.inference import infer_order
from tempclust_core.io import Network
from tempclust_core.io.examples import load_example
from tempclust_core.models import DuplicationDivergence
from tempclust_core.models.generate import generate
from tempclust_core.ordering.diagrams import SPAN
from tempclust_core.results.estimate import Estimate
from tempclust_core.symmetry import log_automorphisms
from tempclust_core.truth import reveal_times

SEED_SIZE = 4
LETTERS = "ABCDEFGHJKLM"
TWIN = "T"
PAPERS = "Dated papers"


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

    @property
    def telling_arrival(self) -> Node:
        """The first of the nodes that show the most kinds of edge: kept, lost and extra."""
        arrivals = map(self.arrival, self.free_nodes)
        return max(
            arrivals, key=lambda each: sum(map(bool, (each.kept, each.lost, each.extra)))
        ).node

    @property
    def best_connected(self) -> Node:
        return max(self.free_nodes, key=self.graph.degree)

    def question(self, number: int) -> tuple[Node, Node]:
        """A pair of non-seed nodes to guess, in alphabetical order. All come up in turn.

        The first is the pair that differs most in degree, for which the clue is plainest.
        """
        pairs, degree = list(combinations(sorted(self.free_nodes, key=str), 2)), self.graph.degree
        pairs = [pairs[i] for i in np.random.default_rng(0).permutation(len(pairs))]
        plainest = max(pairs, key=lambda pair: abs(degree[pair[0]] - degree[pair[1]]))
        return pairs[(pairs.index(plainest) + number) % len(pairs)]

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

    ``rng`` alone fixes the names, the parents and a uniform draw for each pair. So a small change
    of p or r changes only a few edges, and the rest of the picture stays.

    >>> lesson = make_lesson(0.6, 0.5, rng=0)
    >>> len(lesson.seed_nodes), len(lesson.free_nodes)
    (4, 8)
    """
    generator = np.random.default_rng(rng)
    history: list[Node] = [LETTERS[i] for i in generator.permutation(len(LETTERS))]
    edges = {frozenset((history[u], history[v])) for u, v in nx.diamond_graph().edges}
    parents = {}
    for k, node in enumerate(history[SEED_SIZE:], SEED_SIZE):
        parent = parents[node] = history[generator.integers(k)]
        for other, draw in zip(history, generator.random(k), strict=False):
            if draw < (p if frozenset((parent, other)) in edges else r / k):
                edges.add(frozenset((node, other)))
    graph = nx.empty_graph(LETTERS)
    graph.add_edges_from(pair for pair in combinations(LETTERS, 2) if frozenset(pair) in edges)
    return Lesson(DuplicationDivergence(p, r), graph, history, parents)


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


@dataclass(frozen=True, eq=False)
class Move:
    """``node`` is lifted out of an order of the non-seed nodes, and put back."""

    node: Node
    others: list[Node]
    chances: Floats
    """Of each place, from before the first of the others to after the last."""
    start: int
    end: int

    def order(self, place: int) -> list[Node]:
        return [*self.others[:place], self.node, *self.others[place:]]


def gibbs_moves(lesson: Lesson) -> Iterator[Move]:
    """An endless chain, which lifts each node in turn.

    It starts from the true order but for the best-connected node, which is put last and lifted
    first: the move then has a mistake to mend.
    """
    rng, first = np.random.default_rng(0), lesson.best_connected
    turns = sorted(lesson.free_nodes, key=lambda node: (node != first, str(node)))
    order = [*(node for node in lesson.free_nodes if node != first), first]

    @cache
    def w(node: Node, earlier: frozenset[Node]) -> float:
        history = [*lesson.seed_nodes, *sorted(earlier, key=str), node]
        return replace(lesson, history=history).w(node)

    def probability(told: list[Node]) -> float:
        return math.prod(w(node, frozenset(told[:i])) for i, node in enumerate(told))

    while True:
        for node in turns:
            others = [other for other in order if other != node]
            orders = [[*others[:place], node, *others[place:]] for place in range(len(order))]
            chances = np.array([probability(each) for each in orders])
            chances /= chances.sum()
            end = int(rng.choice(len(order), p=chances))
            yield Move(node, others, chances, order.index(node), end)
            order = orders[end]


def share_before(moves: list[Move], u: Node, v: Node) -> float:
    """The estimate of p_uv: the share of the orders after each move that have u before v."""
    orders = [move.order(move.end) for move in moves]
    return sum(order.index(u) < order.index(v) for order in orders) / len(orders)


@dataclass(frozen=True, eq=False)
class DatedPapers:
    """Six clusters of a real citation network, made with a few of its true years."""

    estimate: Estimate
    order: ordering.PartialOrder
    true_times: dict[Node, float]

    @classmethod
    def of(cls, dates: int, arrows: bool) -> "DatedPapers":
        network = _papers()
        given = reveal_times(network.true_times, dates / len(network.true_times), rng=0)
        reading = "to-older" if arrows else "ignore"
        estimate = infer_order(
            network.edges, known_times=given or None, method="learned", arrows=reading, rng=0
        )
        order = ordering.bin_order(estimate, math.ceil(len(estimate.nodes) / 6), threshold=0.7)
        return cls(estimate, order, network.true_times)

    @property
    def true_spans(self) -> Floats:
        """For each cluster, the years between which 80% of its papers were published."""
        years = (
            [self.true_times[u] for u in each.nodes] for each in self.order.clusters().clusters
        )
        return np.array([np.quantile(each, SPAN) for each in years])


@cache
def _papers() -> Network:
    return load_example(PAPERS)
