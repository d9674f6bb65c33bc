"""Choose and start an estimator of a growth model's posterior."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from tempclust_core.errors import InputError
from tempclust_core.estimators.base.sampler import Budget, Problem, Sampler
from tempclust_core.estimators.methods.catalogue import CATALOGUE
from tempclust_core.estimators.methods.exact import exact_is_possible, exact_is_quick, is_uniform
from tempclust_core.estimators.methods.gibbs.duplication import FIT_START
from tempclust_core.estimators.methods.gibbs.sampler import (
    MAX_NODES,
    GibbsSampler,
    gibbs_is_possible,
    settling_samples,
)
from tempclust_core.estimators.methods.importance import (
    MAX_NODES_ALL_CANDIDATES,
)
from tempclust_core.estimators.methods.peeling.attachment import AttachmentPeeler
from tempclust_core.models import AttachmentTree, GrowthModel, PreferentialAttachment
from tempclust_core.results.estimate import Estimate

_FIT_WORK = 6e5


def posterior_method(problem: Problem) -> str | None:
    """What ``auto`` takes; None where the graph is too large for every method."""
    if isinstance(problem.model, AttachmentTree):
        return "gibbs" if gibbs_is_possible(problem) else None
    if is_uniform(problem) or (problem.model is not None and exact_is_quick(problem)):
        return "exact"
    if gibbs_is_possible(problem):
        return "gibbs"
    if problem.model is not None and exact_is_possible(problem):
        return "exact"
    return "local-unif" if problem.graph.n <= MAX_NODES_ALL_CANDIDATES else None


def posterior_sampler(problem: Problem, method: str = "auto") -> Sampler:
    """Refuses at once where the method cannot work, and names one that will."""
    workable = posterior_method(problem)
    if type(problem.model) is PreferentialAttachment:
        peeler = AttachmentPeeler(problem, problem.model)  # It refuses what counting rules out.
        if workable and (problem.known.seed.any() or not exact_is_possible(problem)):
            peeler.order(problem.rng(0), np.zeros(1, np.uint8))
    if method == "auto":
        method = workable or ("gibbs" if problem.graph.n > MAX_NODES else "local-unif")
    try:
        return start_method(problem, method)
    except InputError as error:
        remedy = (
            f"Use the {workable} method."
            if workable
            else 'Use `method="auto"` with no model, which takes the learned ranker for a graph '
            "of this size."
        )
        raise InputError(f"{error} {remedy}") from None


def start_method(problem: Problem, name: str) -> Sampler:
    method = CATALOGUE[name]
    if method.start_with_model is None:
        assert method.start
        return method.start(problem)
    if isinstance(problem.model, AttachmentTree):
        raise InputError(AttachmentTree.gibbs_only)
    if problem.model is None:
        return FitFirst(problem, method.start_with_model)
    return method.start_with_model(problem, problem.model)


class FitFirst:
    """Fit p and r by a short run of gibbs, then use another method with those values."""

    def __init__(self, problem: Problem, start: Callable[[Problem, GrowthModel], Sampler]) -> None:
        start(problem, FIT_START)  # Refuse a graph that is too large before fitting.
        self._problem, self._start, self._fitter = problem, start, GibbsSampler(problem)
        self._sampler: Sampler | None = None
        self._fit: Estimate | None = None

    def snapshots(self, budget: Budget) -> Iterator[Estimate]:
        problem = self._problem
        if self._sampler is None:
            sweeps = max(int(_FIT_WORK / problem.graph.n**1.2), settling_samples(problem))
            before = self._fit.seconds if self._fit else 0.0
            half = budget.seconds and budget.seconds / 2
            last = deque(self._fitter.snapshots(replace(budget, samples=sweeps, seconds=half)), 1)
            if not last or budget.stop.is_set():
                return
            self._fit = last[0]
            if self._fit.model is None:  # Not one sweep was done in time.
                yield self._fit
                return
            self._sampler = self._start(problem, self._fit.model)
            if budget.seconds:
                left = budget.seconds - (self._fit.seconds - before)
                budget = replace(budget, seconds=max(left, 1e-3))
        assert self._fit
        for estimate in self._sampler.snapshots(budget):
            yield replace(
                estimate,
                fitted=self._fit.fitted,
                diagnosis=replace(estimate.diagnosis, settled=self._fit.diagnosis.settled),
                seconds=self._fit.seconds + estimate.seconds,
            )
