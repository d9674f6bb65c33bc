"""The ranker's learning curve: its precision against the number of dates that it is given."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from tempclust_core.arguments.graph import GraphLike
from tempclust_core.arguments.times import TimesLike
from tempclust_core.estimators.budget import Budget
from tempclust_core.estimators.problem import make_problem
from tempclust_core.estimators.ranker.prior import constants
from tempclust_core.estimators.ranker.sampler import LearnedSampler
from tempclust_core.known import dated_before
from tempclust_core.results.estimate import Estimate

DATES = (0, 3, 10, 30, 100)
DRAWS, PAIRS = 3, 20_000
LEAST_SCORED = 6


@dataclass(frozen=True)
class LearningPoint:
    dates: int
    precision: float
    error: float
    basis: Literal["true", "held-out", "typical"]
    """Scored on true times; on given dates that were hidden; or expected from other networks."""


def learning_curve(
    graph: GraphLike,
    estimate: Estimate,
    true_times: TimesLike | None = None,
    *,
    arrows: str = "ignore",
    weight: str | None = None,
    stop: threading.Event | None = None,
) -> Iterator[LearningPoint]:
    """Run the ranker on ever more dates, drawn at random, and score it on the other dated nodes.

    The dates come from ``true_times``, or else from those that ``estimate`` was given.
    """
    problem = make_problem(graph, known_times=true_times, arrows=arrows, weight=weight, rng=0)
    known = problem.known if problem.known.has_facts else estimate.known
    known = replace(known, seed=np.zeros(known.n, bool), pairs=known.pairs[:0])
    pool, rng = np.flatnonzero(known.level >= 0), np.random.default_rng(0)
    if len(pool) < 3 + LEAST_SCORED or not known.has_facts:
        yield from _typical(estimate)
        return
    budget = Budget(stop=stop or threading.Event())
    for dates in (count for count in DATES if count + max(count / 2, LEAST_SCORED) <= len(pool)):
        scores = []
        for _ in range(DRAWS if dates else 1):
            hidden = rng.permutation(pool)[dates:]
            shown = known.without(np.isin(np.arange(known.n), hidden))
            runs = list(LearnedSampler(replace(problem, known=shown)).snapshots(budget))
            if budget.stop.is_set():
                return
            u, v = rng.choice(hidden, (2, PAIRS))
            rank, ordered = np.argsort(runs[-1].order), dated_before(known, u, v)
            scores.append((rank[u] < rank[v])[ordered].mean() if ordered.any() else 0.5)
        # The second term is the variance of Kendall's tau over a sample of the nodes.
        error = np.sqrt(np.var(scores) / len(scores) + 1 / (9 * len(hidden)))
        yield LearningPoint(
            dates,
            float(np.mean(scores)),
            float(error),
            "true" if problem.known.has_facts else "held-out",
        )


def _typical(estimate: Estimate) -> Iterator[LearningPoint]:
    claim, learned = estimate.predicted_precision, constants()
    dates = int((estimate.known.level >= 0).sum())
    if claim is not None:
        yield LearningPoint(dates, claim, learned.spread, "typical")
        start = estimate.axis.precision if estimate.axis else claim
        gain = learned.gain_from_ten_dates * (1 - dates / 10)
        if gain > 0:
            yield LearningPoint(10, min(start + gain, 1.0), learned.spread, "typical")
