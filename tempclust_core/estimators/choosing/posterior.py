"""Choose and start an estimator of a growth model's posterior."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace

from tempclust_core.errors import InputError
from tempclust_core.estimators.base.sampler import Budget, Problem, Sampler
from tempclust_core.estimators.methods.catalogue import CATALOGUE
from tempclust_core.estimators.methods.exact import exact_is_possible, exact_is_quick
from tempclust_core.estimators.methods.gibbs.ensemble import FIT_START
from tempclust_core.estimators.methods.gibbs.sampler import (
    MAX_NODES,
    GibbsSampler,
    gibbs_is_possible,
)
from tempclust_core.estimators.methods.importance.sampler import (
    MAX_NODES_ALL_CANDIDATES,
)
from tempclust_core.estimators.methods.uniform import is_uniform
from tempclust_core.models import GrowthModel
from tempclust_core.results.diagnosis import Interval
from tempclust_core.results.estimate import Estimate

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
        return start_method(problem, method)
    except InputError as error:
        remedy = (
            f"Use the {workable} method."
            if workable
            else "Give some known pairs or dates and use the learned method, or with none, a "
            "greedy order such as peel-by-degree. A k-core of the graph may also be small enough."
        )
        raise InputError(f"{error} {remedy}") from None


def start_method(problem: Problem, name: str) -> Sampler:
    method = CATALOGUE[name]
    if method.start_with_model is None:
        assert method.start
        return method.start(problem)
    if problem.model is None:
        return FitFirst(problem, method.start_with_model)
    return method.start_with_model(problem, problem.model)


class FitFirst:
    """Fit p and r by a short run of gibbs, then use another method with those values."""

    def __init__(self, problem: Problem, start: Callable[[Problem, GrowthModel], Sampler]) -> None:
        start(problem, FIT_START)  # Refuse a graph that is too large before fitting.
        self._problem, self._start, self._fitter = problem, start, GibbsSampler(problem)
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
            self._sampler, self._fitted = self._start(self._problem, fit.model), fit.fitted
            if budget.seconds and half:
                budget = replace(budget, seconds=max(budget.seconds - fit.seconds, half))
        for estimate in self._sampler.snapshots(budget):
            yield replace(estimate, fitted=self._fitted)
