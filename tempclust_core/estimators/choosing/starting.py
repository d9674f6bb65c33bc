"""From the name of a method to its estimator."""

from tempclust_core.estimators.base.sampler import Problem, Sampler
from tempclust_core.estimators.checks.model_check import CheckedSampler
from tempclust_core.estimators.choosing.posterior import (
    posterior_sampler,
    start_method,
)
from tempclust_core.estimators.choosing.selection import SelectingSampler, can_compare
from tempclust_core.estimators.methods.catalogue import CATALOGUE


def start_sampler(problem: Problem, method: str) -> Sampler:
    if method != "auto" and not CATALOGUE[method].is_posterior:
        return start_method(problem, method)
    if method == "auto" and can_compare(problem):
        return CheckedSampler(problem, SelectingSampler(problem))
    return CheckedSampler(problem, posterior_sampler(problem, method))
