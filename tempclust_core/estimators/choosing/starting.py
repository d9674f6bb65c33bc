"""From the name of a method to its estimator."""

from collections.abc import Iterator
from dataclasses import replace

from tempclust_core.estimators.base.sampler import Budget, Problem, Sampler
from tempclust_core.estimators.checks.model_check import CheckedSampler
from tempclust_core.estimators.choosing.auto import AutoSampler
from tempclust_core.estimators.choosing.posterior import (
    posterior_method,
    posterior_sampler,
    start_method,
)
from tempclust_core.estimators.methods.catalogue import CATALOGUE
from tempclust_core.estimators.methods.learned.ranker import LEARNED
from tempclust_core.estimators.methods.learned.verdict import expected_precision
from tempclust_core.results.estimate import Estimate

_STREAM = 95


def start_sampler(problem: Problem, method: str) -> Sampler:
    if method != "auto" and not CATALOGUE[method].is_posterior:
        return start_method(problem, method)
    if method == "auto" and problem.model is None:
        return _Annotated(problem, AutoSampler(problem))
    if method == "auto" and posterior_method(problem) is None:
        note = "The graph is too large for the posterior of this model, so the ranker answered."
        return _Annotated(problem, start_method(problem, LEARNED), note)
    return _Annotated(problem, CheckedSampler(problem, posterior_sampler(problem, method)))


class _Annotated:
    """Adds to a posterior what the ranker says by itself."""

    def __init__(self, problem: Problem, sampler: Sampler, *notes: str) -> None:
        self._problem, self._sampler, self._notes = problem, sampler, notes

    def snapshots(self, budget: Budget) -> Iterator[Estimate]:
        problem = self._problem
        given = {"arrows": problem.arrows != "ignore", "weights": problem.weighted}
        unused = " and ".join(name for name, used in given.items() if used)
        for estimate in self._sampler.snapshots(budget):
            notes, precision = (*self._notes, *estimate.notes), estimate.predicted_precision
            if estimate.method != LEARNED and unused:
                notes += (f"A growth model has no use for the {unused}, so they were left out.",)
            if precision is None and problem.known.has_facts:
                parts = estimate.chances, estimate.order, estimate.known
                precision = expected_precision(*parts, problem.rng(_STREAM))
            yield replace(estimate, notes=notes, predicted_precision=precision)
