"""``auto``: a growth model's posterior where the graph passes its tests, and else the ranker.

``AutoSampler._choose`` is the table under "How auto chooses" in docs/method.md.
"""

import math
from collections import deque
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeAlias, TypeVar

import numpy as np

from tempclust_core.arrays import Floats
from tempclust_core.errors import InputError
from tempclust_core.estimators.budget import Budget, Sampler, Watch
from tempclust_core.estimators.gibbs.attachment import AttachmentWalk
from tempclust_core.estimators.gibbs.duplication import DuplicationWalk
from tempclust_core.estimators.gibbs.sampler import MAX_NODES, GibbsSampler, settling_samples
from tempclust_core.estimators.gibbs.tree import TreeWalk
from tempclust_core.estimators.gibbs.walk import Walk
from tempclust_core.estimators.model_check import (
    MIN_NODES,
    CheckedSampler,
    Measures,
    check_model,
    measure,
    sample_size,
    seed_graphs,
)
from tempclust_core.estimators.problem import Problem
from tempclust_core.estimators.ranker.sampler import LearnedSampler
from tempclust_core.known import Known, dated_apart, dated_before
from tempclust_core.models import DuplicationDivergence, GrowthModel, PreferentialAttachment
from tempclust_core.models.preferential import MAX_EDGES_PER_NODE
from tempclust_core.models.simulate import Lists, simulate
from tempclust_core.results.diagnosis import Diagnosis, Interval, ModelCheck
from tempclust_core.results.estimate import Candidate, Estimate

MAX_FITTED_NODES, MAX_EXPLAINED_EDGES = 200_000, 150_000
FEW_NODES = 100
"""In a smaller graph, copying may not show even where it took place."""
MANY_NODES = 1000
"""From this size, two chains are enough for a pilot run."""
MIN_TEST_PAIRS, PAIRS_PER_DATE = 20, 2
"""A date tests a ranking about as well as this many independent pairs."""
LEAST_SHARE = 0.5
"""Of its claimed lead over a coin, even a pilot run keeps this much if the model is right."""
DISPUTE_SHARE = 0.15
"""Of a time limit: what the ranker may take to find the dates that the graph disputes."""
UNDECIDED = Diagnosis(
    False, "This is a first guess: no method has been chosen yet.", "Continue, or allow more time."
)
_STREAM = 94

T = TypeVar("T")
Steps: TypeAlias = Generator[None, None, T]
"""Work that yields wherever it may be paused."""


@dataclass(frozen=True)
class Choice:
    """A sampler, and the fields that choosing it adds to each of its estimates."""

    sampler: Sampler
    fields: dict[str, Any]


class AutoSampler:
    """For a problem that names no model. ``Budget.samples`` limits only the posterior."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._ranker = problem, LearnedSampler(problem)
        self._guess: Estimate | None = None
        self._choosing = self._choose()
        self._choice: Choice | None = None
        self._fit: RoughFit | None = None
        self._misfit: ModelCheck | None = None

    def snapshots(self, budget: Budget) -> Iterator[Estimate]:
        """The ranker's first guess at once, and then those of the method that is chosen."""
        self._watch = watch = Watch(budget)
        self._guess = self._guess or next(self._ranker.snapshots(budget), None)
        if self._guess and not self._choice:
            yield replace(self._guess, diagnosis=UNDECIDED, progress=0.0)
            try:
                while not watch.must_halt(overtime=True):
                    next(self._choosing)
                yield replace(self._guess, diagnosis=UNDECIDED, progress=1.0, **self._rough_fit())
            except StopIteration as finished:
                self._choice = finished.value
        if self._choice:
            for estimate in self._choice.sampler.snapshots(self._left()):
                yield replace(estimate, **self._choice.fields)

    def _choose(self) -> Steps[Choice]:
        problem, read = self._problem, self._guess.arrows_read if self._guess else ""
        if (
            problem.arrows.startswith("to-")
            or read.startswith("to-")
            or problem.graph.n > MAX_NODES
        ):
            return (yield from self._take_ranker())
        if problem.graph.n < MIN_NODES:
            return self._take(DuplicationWalk(problem))
        if model := attachment_by_count(problem):
            fitted = {"m": Interval(model.m, model.m, model.m)}
            if choice := (yield from self._try(AttachmentWalk, model, fitted=fitted)):
                return choice
        if may_hide_a_tree(problem) and (choice := (yield from self._try(TreeWalk))):
            return choice
        if (yield from self._may_copy()) and (choice := (yield from self._try(DuplicationWalk))):
            return choice
        return (yield from self._take_ranker())

    def _may_copy(self) -> Steps[bool]:
        problem, two_mode = self._problem, self._guess and self._guess.sides is not None
        if two_mode and not problem.known.seed.any():
            return False
        fit = yield from self._fit_roughly()
        hidden = problem.graph.n < FEW_NODES and not problem.known.has_facts
        return fit.plausible and (fit.shows_copying or hidden)

    def _try(
        self, make_walk: Callable[[Problem], Walk], model: GrowthModel | None = None, **fields: Any
    ) -> Steps[Choice | None]:
        """A short pilot run is told no facts. It must pass the model check, and then the facts."""
        problem, known = replace(self._problem, model=model), self._problem.known
        try:
            walk = make_walk(problem)
            walk.draw_start(problem.rng(_STREAM), np.zeros(1, np.uint8))
        except InputError:  # The model cannot have grown the graph, or not with these facts.
            return None
        blind = make_walk(replace(problem, known=replace(Known.nothing(known.n), seed=known.seed)))
        with self._watch.paused():
            blind.compile()
        while not (pilot := _pilot_run(blind, self._left())):
            yield
        if not (pilot.model_check and pilot.model_check.fits):
            self._misfit = pilot.model_check if make_walk is DuplicationWalk else None
            return None
        if test := _test_on_facts(pilot, known, problem.rng(_STREAM, 1)):
            score, claimed = test
            if score.precision + 2 * score.error - 0.5 < LEAST_SHARE * (claimed - 0.5):
                return None
            fields |= {"comparison": (score,), "tested": score.precision - 2 * score.error > 0.5}
        return self._take(walk, model_check=pilot.model_check, **fields)

    def _take(self, walk: Walk, **fields: Any) -> Choice:
        ranked = self._guess
        if self._problem.known.level.max() > 0:
            ranked = [ranked, *self._ranker.snapshots(self._left(DISPUTE_SHARE))][-1]
        assert ranked
        fields |= {"notes": ranked.notes, "disputes": ranked.disputes}
        return Choice(GibbsSampler(walk.problem, walk), fields)

    def _take_ranker(self) -> Steps[Choice]:
        problem, n = self._problem, self._problem.graph.n
        if not self._fit and not problem.known.has_facts and n <= MAX_FITTED_NODES:
            yield from self._fit_roughly()
        quick = MIN_NODES <= n <= MAX_NODES and problem.graph.edge_count <= MAX_EXPLAINED_EDGES
        if self._fit and quick and not self._misfit:
            # This only explains the choice. It can miss what the screen saw, where p is near 1.
            check = check_model(problem, self._fit.model, seconds=self._watch.overtime_left)
            self._misfit = check if check and (self._fit.plausible or not check.fits) else None
        return Choice(self._ranker, {"model_check": self._misfit, **self._rough_fit()})

    def _fit_roughly(self) -> Steps["RoughFit"]:
        for fit in rough_fits(self._problem):
            self._fit = fit
            yield
        return fit

    def _rough_fit(self) -> dict[str, Any]:
        """With no facts, callers may rely on ``model`` and ``fitted``. The ranker uses neither."""
        if not self._fit or self._problem.known.has_facts:
            return {}
        return {"model": self._fit.model, "fitted": self._fit.fitted}

    def _left(self, share: float = 1.0) -> Budget:
        budget = self._watch.budget
        seconds = budget.seconds and max(share * (budget.seconds - self._watch.elapsed), 1e-3)
        return replace(budget, seconds=seconds)


def _pilot_run(walk: Walk, budget: Budget) -> Estimate | None:
    """Just long enough for the parameters to settle, and checked. None if it is cut short."""
    chains = 2 if walk.problem.graph.n >= MANY_NODES else 4
    sampler = CheckedSampler(walk.problem, GibbsSampler(walk.problem, walk, chains))
    watch, samples = Watch(budget), settling_samples(walk.problem, chains)
    last = deque(sampler.snapshots(replace(budget, samples=samples)), 1)
    done = last and not budget.stop.is_set() and (last[0].model_check or not watch.must_halt())
    return last[0] if done else None


def _test_on_facts(
    pilot: Estimate, known: Known, rng: np.random.Generator
) -> tuple[Candidate, float] | None:
    """Its precision on the facts that it was not told, and its claim. None if they are too few."""
    pairs = known.pairs[~(known.seed[known.pairs].any(axis=1) | dated_apart(known, *known.pairs.T))]
    dated = np.flatnonzero((known.level >= 0) & ~known.seed)
    u, v = rng.choice(dated, (2, 60 * len(dated)))
    by_date = np.column_stack([u, v])[dated_before(known, u, v)]
    counts = np.array([len(pairs), len(by_date)])
    # Pairs that share nodes err together, so they are worth no more than dates of those nodes.
    worth = np.minimum(counts, PAIRS_PER_DATE * np.array([len(np.unique(pairs)), len(dated)]))
    if worth.sum() < MIN_TEST_PAIRS:
        return None
    weight = np.repeat(worth / np.maximum(counts, 1), counts)
    older, younger = np.concatenate([pairs, by_date]).T
    p_uv, rank = pilot.chances.pairs(older, younger), pilot.mean_rank
    precision = float(np.average((1 + np.sign(rank[younger] - rank[older])) / 2, weights=weight))
    error = math.sqrt(precision * (1 - precision) * worth.sum() + 0.25) / float(worth.sum())
    claimed = float(np.average(np.maximum(p_uv, 1 - p_uv), weights=weight))
    return Candidate("gibbs", precision, error), claimed


FIRST_TRIES, LATER_TRIES, KEPT = 16, 28, 5
NEAR, PLAUSIBLE, HOPELESS = 1.5, 2.5, 7.0
"""From a graph of the model, the nearest simulation is usually and nearly always within the first
two, and within the last after the first tries."""
COPYING = 0.15
"""With a lower p, the model is hardly to be told from a random graph that never grew."""
MOST_TREE_SQUARES, MOST_TREE_CLUSTERING, MOST_TREE_DEGREE = 3.0, 0.08, 12
_SCREEN_STREAM = 96


@dataclass(frozen=True)
class RoughFit:
    fitted: dict[str, Interval]
    """The nearest simulations' median, least and greatest."""
    distance: float

    @property
    def model(self) -> DuplicationDivergence:
        return DuplicationDivergence(*(each.value for each in self.fitted.values()))

    @property
    def plausible(self) -> bool:
        return self.distance <= PLAUSIBLE

    @property
    def shows_copying(self) -> bool:
        return self.fitted["p"].value >= COPYING


def attachment_by_count(problem: Problem) -> PreferentialAttachment | None:
    """Preferential attachment with the m that leaves a possible number of edges for the seed."""
    graph, size = problem.graph, problem.seed_size
    m = min(graph.edge_count // (graph.n - size), np.sort(graph.degree)[size], MAX_EDGES_PER_NODE)
    in_seed = graph.edge_count - m * (graph.n - size)
    nearly_a_tree = m == 1 and in_seed < 1.4 * size  # That is left to the attachment tree.
    if m < 1 or in_seed > size * (size - 1) // 2 or nearly_a_tree:
        return None
    return PreferentialAttachment(int(m))


def may_hide_a_tree(problem: Problem) -> bool:
    """Whether the graph is connected and sparse, with hardly more short cycles than by chance."""
    graph = problem.graph
    if graph.degree.mean() > MOST_TREE_DEGREE or graph.components.any():
        return False
    found = measure(Lists.of(graph), sample_size(graph.degree), problem.rng(_SCREEN_STREAM, 1))
    triangles = found.clustering - 3 * found.mean_degree / graph.n
    return found.squares <= MOST_TREE_SQUARES and triangles <= MOST_TREE_CLUSTERING


def rough_fits(problem: Problem) -> Iterator[RoughFit]:
    """The fit of duplication-divergence after each simulation.

    It ends as soon as the model is plainly worth fitting properly, or plainly not.
    """
    graph, rng = problem.graph, problem.rng(_SCREEN_STREAM)
    size = sample_size(graph.degree)
    seeds = seed_graphs(problem, DuplicationDivergence(0.5, 1), rng)
    observed = _evened(measure(Lists.of(graph), size, rng), graph.n)
    most_edges = 2 * graph.edge_count + 500
    tries: list[tuple[float, float, float, float]] = []
    for turn in range(FIRST_TRIES + LATER_TRIES):
        seed = next(seeds)
        if turn < FIRST_TRIES:
            p, link = ((9 + 7 * turn) % FIRST_TRIES + 0.5) / FIRST_TRIES, (0, 0.4, 0, 0.9)[turn % 4]
            r = max(_matching_r(p, len(seed), problem) - link, 0.1 if link else 0.3)
        else:
            _, p, r, link = sorted(tries)[turn % 3]
            p, r = np.clip(p + rng.normal(0, 0.04), 0.01, 0.99), r * rng.lognormal(0, 0.5)
            if turn % 2:  # Trade extra edges for links.
                shift = np.clip(rng.normal(0, 0.3), -link, 1 - link)
                r, link = max(r - shift, r / 3), min(link + shift, 1)
        model = DuplicationDivergence(float(p), float(r), float(link) or None)
        grown = simulate(model, problem.seed_size, seed, graph.n, most_edges, rng)
        distance = np.linalg.norm(_evened(measure(grown, size, rng), graph.n) - observed)
        tries.append((float(distance), float(p), float(r), float(link)))
        if distance <= NEAR and p >= 3 * COPYING:
            yield _nearest(tries[-1:])
            return
        yield _nearest(tries)
        if turn >= FIRST_TRIES - 1 and min(tries)[0] > HOPELESS:
            return


def _nearest(tries: list[tuple[float, float, float, float]]) -> RoughFit:
    nearest = np.array(sorted(tries)[:KEPT])
    ranges = np.quantile(nearest[:, 1:], [0.5, 0, 1], axis=0).T.tolist()
    p, r, link = (Interval(*row) for row in ranges)
    return RoughFit({"p": p, "r": r} | ({"link": link} if link.value else {}), float(nearest[0, 0]))


def _matching_r(p: float, seed_edges: int, problem: Problem) -> float:
    """With k nodes and e edges, an arrival adds about 2 p e / k + r. Solve that for r."""
    k = np.arange(problem.seed_size, problem.graph.n)
    growth = np.cumprod((1 + 2 * p / k)[::-1])
    r = (problem.graph.edge_count - seed_edges * growth[-1]) / (1 + growth[:-1].sum())
    return float(r)


def _evened(m: Measures, n: int) -> Floats:
    """In units of about what graphs from one model differ by."""
    logs = np.log(np.array([m.mean_degree, m.spread, m.squares, m.likeness]) + 0.05)
    shares = np.sqrt([m.clustering, m.twins])
    return np.append(logs / [0.3, 0.15, 0.3, 0.12], shares / (0.04 + 0.5 / np.sqrt(n)))
