"""Choose and start an estimator of a growth model's posterior."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace

from tempclust_core.errors import InputError
from tempclust_core.estimators.estimate import Estimate, Interval
from tempclust_core.estimators.exact import ExactSampler, exact_is_possible, exact_is_quick
from tempclust_core.estimators.gibbs.ensemble import FIT_START
from tempclust_core.estimators.gibbs.sampler import MAX_NODES, GibbsSampler, gibbs_is_possible
from tempclust_core.estimators.importance.sampler import MAX_NODES_ALL_CANDIDATES, ImportanceSampler
from tempclust_core.estimators.sampler import Budget, Problem, Sampler
from tempclust_core.estimators.uniform import UniformSampler, is_uniform
from tempclust_core.models import GrowthModel

POSTERIOR_METHODS = ("exact", "gibbs", "local-unif", "high-prob")
_FIT_WORK = 6e5


def posterior_method(problem: Problem) -> str | None:
    """What ``auto`` takes; None where the graph is too large for every method."""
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
    if method == "auto":
        method = workable or ("gibbs" if problem.graph.n > MAX_NODES else "local-unif")
    try:
        if method == "gibbs":
            return GibbsSampler(problem)
        if problem.model is None:
            return FitFirst(problem, method)
        return _with_model(problem, problem.model, method)
    except InputError as error:
        remedy = (
            f"Use the {workable} method."
            if workable
            else "Give some known pairs or dates and use the learned method, or with none, a "
            "greedy order such as peel-by-degree. A k-core of the graph may also be small enough."
        )
        raise InputError(f"{error} {remedy}") from None


def _with_model(problem: Problem, model: GrowthModel, method: str) -> Sampler:
    if method == "exact" and is_uniform(problem) and not exact_is_quick(problem):
        return UniformSampler(problem)
    if method == "exact":
        return ExactSampler(problem, model)
    return ImportanceSampler(problem, model, method)


class FitFirst:
    """Fit p and r by a short run of gibbs, then use another method with those values."""

    def __init__(self, problem: Problem, method: str) -> None:
        _with_model(problem, FIT_START, method)  # Refuse a graph that is too large before fitting.
        self._problem, self._method, self._fitter = problem, method, GibbsSampler(problem)
        self._sampler: Sampler | None = None
        self._fitted: dict[str, Interval] = {}

    def snapshots(self, budget: Budget) -> Iterator[Estimate]:
        if self._sampler is None:
            sweeps = max(int(_FIT_WORK / self._problem.graph.n**1.2), 40)
            half = budget.seconds and budget.seconds / 2
            last = deque(self._fitter.snapshots(replace(budget, samples=sweeps, seconds=half)), 1)
            fit = last[0] if last else None
            if fit is None or fit.model is None or budget.stop.is_set():
                return
            self._sampler, self._fitted = (
                _with_model(self._problem, fit.model, self._method),
                fit.fitted,
            )
            if budget.seconds and half:
                budget = replace(budget, seconds=max(budget.seconds - fit.seconds, half))
        for estimate in self._sampler.snapshots(budget):
            yield replace(estimate, fitted=self._fitted)
