"""The table of estimators."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from tempclust_core.estimators.base.sampler import Problem, Sampler
from tempclust_core.estimators.methods.exact import (
    ExactSampler,
    UniformSampler,
    exact_is_quick,
    is_uniform,
)
from tempclust_core.estimators.methods.gibbs.sampler import GibbsSampler
from tempclust_core.estimators.methods.importance import ImportanceSampler
from tempclust_core.estimators.methods.learned.sampler import LearnedSampler
from tempclust_core.models import GrowthModel


@dataclass(frozen=True)
class Method:
    """It starts from the problem alone, or else needs a model with its parameters set."""

    start: Callable[[Problem], Sampler] | None = None
    start_with_model: Callable[[Problem, GrowthModel], Sampler] | None = None
    is_posterior: bool = True
    """Whether its result rests on a growth model, which is then checked against the graph."""


def _exact(problem: Problem, model: GrowthModel) -> Sampler:
    if is_uniform(problem) and not exact_is_quick(problem):
        return UniformSampler(problem)
    return ExactSampler(problem, model)


CATALOGUE = {
    "exact": Method(start_with_model=_exact),
    "gibbs": Method(GibbsSampler),
    "local-unif": Method(
        start_with_model=partial(ImportanceSampler, method="local-unif"),
    ),
    "high-prob": Method(start_with_model=partial(ImportanceSampler, method="high-prob")),
    "learned": Method(LearnedSampler, is_posterior=False),
}
