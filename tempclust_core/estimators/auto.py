"""``auto``: a growth model's posterior where the graph passes its tests, and else the ranker.

``AutoSampler._choose`` is the table under "How auto chooses" in docs/method.md.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import lambertw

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
    SummaryStatistics,
    check_model,
    measure,
    sample_size,
    seed_graphs,
)
from tempclust_core.estimators.problem import Problem
from tempclust_core.estimators.ranker.prior import constants
from tempclust_core.estimators.ranker.sampler import LearnedSampler
from tempclust_core.estimators.ranker.validation import MIN_TEST_PAIRS, PAIRS_PER_DATE
from tempclust_core.known import Known, dated_apart, dated_before
from tempclust_core.models import DuplicationDivergence, GrowthModel, PreferentialAttachment
from tempclust_core.models.preferential import MAX_EDGES_PER_NODE
from tempclust_core.models.simulate import AdjacencyLists, simulate
from tempclust_core.results.diagnosis import Diagnosis, Interval, ModelCheck
from tempclust_core.results.estimate import Candidate, Estimate

MAX_FITTED_NODES, MAX_EXPLAINED_EDGES = 200_000, 150_000
FEW_NODES = 100
"""In a smaller graph, copying may not show even where it took place."""
MANY_NODES = 1000
"""From this size, two chains are enough for a pilot run."""
NARROW_MISFIT, LONGER_PILOT = 2.0, 4
"""A large graph that fails narrowly gets a longer pilot: its parameters are slow to settle."""
LEAST_SHARE = 0.5
"""Of its claimed lead over a coin, even a pilot run keeps this much if the model is right."""
DISPUTE_SHARE = 0.15
"""Of a time limit: what the ranker may take to find the dates that the graph disputes."""
UNDECIDED = Diagnosis(
    False, "This is a first guess: no method has been chosen yet.", "Continue, or allow more time."
)
FIRST_TRIES, LATER_TRIES, KEPT = 16, 28, 5
NEAR, PLAUSIBLE, HOPELESS = 1.5, 2.5, 7.0
"""From a graph of the model, the nearest simulation is usually and nearly always within the first
two, and within the last after the first tries."""
COPYING = 0.15
"""With a lower p, the model is hardly to be told from a random graph that never grew."""
MOSTLY_COPIED, COPIED_SLOPE = 0.5, 0.35
"""From this p a young copy has about its parent's degree, so the ranker's log odds are scaled."""
COPIED_NOTE = (
    "The nodes look copied from one another, though not by a built-in model. Degrees then say "
    "little of age, so the claim was lowered."
)
MOST_TREE_SQUARES, MOST_TREE_CLUSTERING, MOST_TREE_DEGREE = 3.0, 0.08, 12
_PILOT_STREAM, _SCREEN_STREAM = 94, 96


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


@dataclass(frozen=True)
class Choice:
    """A sampler, and the fields that choosing it adds to each of its estimates."""

    sampler: Sampler
    fields: dict[str, Any]


class _InterruptedError(Exception):
    """The budget ended before the choice. The next one skips the tests that were finished."""


class AutoSampler:
    """For a problem that names no model. ``Budget.samples`` limits only the posterior."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._ranker = problem, LearnedSampler(problem)
        self._guess: Estimate | None = None
        self._choice: Choice | None = None
        self._fits = rough_fits(problem)
        self._fit: RoughFit | None = None
        self._failed: dict[Callable[[Problem], Walk], ModelCheck | None] = {}

    def snapshots(self, budget: Budget) -> Iterator[Estimate]:
        """The ranker's first guess at once, and then those of the method that is chosen."""
        self._watch = Watch(budget)
        self._guess = guess = self._guess or next(self._ranker.snapshots(budget), None)
        if guess and not self._choice:
            yield replace(guess, diagnosis=UNDECIDED, progress=0.0)
            try:
                self._choice = self._choose(guess)
            except _InterruptedError:
                yield replace(guess, diagnosis=UNDECIDED, progress=1.0, **self._fitted())
        if self._choice:
            for estimate in self._choice.sampler.snapshots(self._left()):
                yield replace(estimate, **self._choice.fields)

    def _choose(self, guess: Estimate) -> Choice:
        problem = self._problem
        has_arrows = problem.arrows.startswith("to-") or guess.arrows_read.startswith("to-")
        two_mode = guess.sides is not None and not problem.known.seed.any()

        if has_arrows or problem.graph.n > MAX_NODES:
            return self._take_ranker()
        if problem.graph.n < MIN_NODES:
            return self._take_posterior(DuplicationWalk(problem))
        if two_mode:
            return self._take_ranker()
        if (model := attachment_by_count(problem)) and (
            passed := self._pilot(AttachmentWalk, model)
        ):
            return passed
        if may_hide_a_tree(problem) and (passed := self._pilot(TreeWalk)):
            return passed
        if self._may_copy():
            return self._pilot(DuplicationWalk) or self._take_near_miss(guess)
        return self._take_ranker()

    def _may_copy(self) -> bool:
        fit, problem = self._fit_roughly(), self._problem
        hidden = problem.graph.n < FEW_NODES and not problem.known.has_facts
        return fit.plausible and (fit.shows_copying or hidden)

    def _pilot(
        self, make_walk: Callable[[Problem], Walk], model: GrowthModel | None = None
    ) -> Choice | None:
        """A short run that is told no facts. It must pass the model check, and then the facts."""
        if make_walk in self._failed:
            return None
        problem, known = replace(self._problem, model=model), self._problem.known
        try:
            walk = make_walk(problem)
            walk.draw_start(problem.rng(_PILOT_STREAM), np.zeros(1, np.uint8))
        except InputError:  # The model cannot have grown the graph, or not with these facts.
            return None
        no_facts = replace(Known.nothing(known.n), seed=known.seed)
        for length in (1, LONGER_PILOT):
            pilot = self._run_briefly(make_walk(replace(problem, known=no_facts)), length)
            check = pilot.model_check
            if not (check and 1 < (check.misfit or 0) < NARROW_MISFIT and known.n >= MANY_NODES):
                break
        self._failed[make_walk] = None if check and check.fits else check
        if not (check and check.fits):
            return None
        fields: dict[str, Any] = {"model_check": check}
        if test := _test_on_facts(pilot, known, problem.rng(_PILOT_STREAM, 1)):
            score, claimed = test
            if score.precision + 2 * score.error - 0.5 < LEAST_SHARE * (claimed - 0.5):
                return None
            fields |= {"comparison": (score,), "tested": score.precision - 2 * score.error > 0.5}
        if model:
            fields["fitted"] = {name: Interval(x, x, x) for name, x in model.parameters.items()}
        return self._take_posterior(walk, **fields)

    def _run_briefly(self, walk: Walk, length: int) -> Estimate:
        """Just long enough for the parameters to settle, and checked."""
        with self._watch.paused():
            walk.compile()
        chains = 2 if walk.problem.graph.n >= MANY_NODES else 4
        sampler = CheckedSampler(walk.problem, GibbsSampler(walk.problem, walk, chains))
        budget = replace(self._left(), samples=length * settling_samples(chains))
        last = deque(sampler.snapshots(budget), 1)
        if (
            not last
            or budget.stop.is_set()
            or (self._watch.must_halt() and not last[0].model_check)
        ):
            raise _InterruptedError
        return last[0]

    def _take_posterior(self, walk: Walk, **fields: Any) -> Choice:
        """The ranker still gives its notes, and the dates that the graph disputes."""
        ranked = self._guess
        if self._problem.known.level.max() > 0:
            ranked = [ranked, *self._ranker.snapshots(self._left(DISPUTE_SHARE))][-1]
        assert ranked
        fields |= {"notes": ranked.notes, "disputes": ranked.disputes}
        return Choice(GibbsSampler(walk.problem, walk), fields)

    def _take_ranker(self) -> Choice:
        """Where it is cheap, the result shows how duplication-divergence misfits."""
        problem, n = self._problem, self._problem.graph.n
        if not problem.known.has_facts and n <= MAX_FITTED_NODES:
            self._fit_roughly()
        misfit = self._failed.get(DuplicationWalk)
        quick = MIN_NODES <= n <= MAX_NODES and problem.graph.edge_count <= MAX_EXPLAINED_EDGES
        if self._fit and quick and not misfit:
            # This only explains the choice. It can miss what the screen saw, where p is near 1.
            check = check_model(problem, self._fit.model, seconds=self._watch.overtime_left)
            misfit = check if check and (self._fit.plausible or not check.fits) else None
        return Choice(self._ranker, {"model_check": misfit, **self._fitted()})

    def _take_near_miss(self, guess: Estimate) -> Choice:
        """The ranker, which claims less where most edges were copied and no facts can test it."""
        choice, learned = self._take_ranker(), constants()
        if self._problem.known.has_facts or self._fit_roughly().model.p < MOSTLY_COPIED:
            return choice
        learned = replace(learned, slopes=[COPIED_SLOPE * slope for slope in learned.slopes])
        notes = (*guess.notes, COPIED_NOTE)
        return Choice(LearnedSampler(self._problem, learned), choice.fields | {"notes": notes})

    def _fit_roughly(self) -> RoughFit:
        while not self._watch.must_halt(overtime=True):
            if (fit := next(self._fits, None)) is None:
                assert self._fit
                return self._fit
            self._fit = fit
        raise _InterruptedError

    def _fitted(self) -> dict[str, Any]:
        """With no facts, callers may rely on ``model`` and ``fitted``. The ranker uses neither."""
        if not self._fit or self._problem.known.has_facts:
            return {}
        return {"model": self._fit.model, "fitted": self._fit.fitted}

    def _left(self, share: float = 1.0) -> Budget:
        budget = self._watch.budget
        seconds = budget.seconds and max(share * (budget.seconds - self._watch.elapsed), 1e-3)
        return replace(budget, seconds=seconds)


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
    """Whether the graph is connected and sparse, with hubs and hardly any short cycles.

    With many extra edges and no hubs, the model is an Erdos-Renyi graph, which has no history.
    So degrees must vary more than a Poisson variable without its zeros, by three standard errors.
    """
    graph, mean = problem.graph, problem.graph.degree.mean()
    if mean > MOST_TREE_DEGREE or graph.components.any():
        return False
    by_chance = mean * (1 + lambertw(-mean * np.exp(-mean)).real)
    if graph.degree.var() < by_chance * (1 + 3 * math.sqrt(2 / graph.n)):
        return False
    found = measure(
        AdjacencyLists.of(graph), sample_size(graph.degree), problem.rng(_SCREEN_STREAM, 1)
    )
    triangles = found.clustering - 3 * found.mean_degree / graph.n
    return found.squares <= MOST_TREE_SQUARES and triangles <= MOST_TREE_CLUSTERING


def rough_fits(problem: Problem) -> Iterator[RoughFit]:
    """The fit of duplication-divergence after each simulation: approximate Bayesian computation.

    It ends as soon as the model is plainly worth fitting properly, or plainly not.
    """
    graph, rng = problem.graph, problem.rng(_SCREEN_STREAM)
    size = sample_size(graph.degree)
    seeds = seed_graphs(problem, DuplicationDivergence(0.5, 1), rng)
    observed = _evened(measure(AdjacencyLists.of(graph), size, rng), graph.n)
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


def _evened(m: SummaryStatistics, n: int) -> Floats:
    """In units of about what graphs from one model differ by."""
    logs = np.log(np.array([m.mean_degree, m.spread, m.squares, m.likeness]) + 0.05)
    shares = np.sqrt([m.clustering, m.twins])
    return np.append(logs / [0.3, 0.15, 0.3, 0.12], shares / (0.04 + 0.5 / np.sqrt(n)))
