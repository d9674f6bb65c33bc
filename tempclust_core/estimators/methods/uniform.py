"""The exact answer, at any size, where every order is equally likely."""

from collections.abc import Iterator

import numpy as np

from tempclust_core.estimators.base.sampler import Budget, Problem
from tempclust_core.estimators.base.summary import make_estimate, tied_seed_ranks
from tempclust_core.models import ErdosRenyi
from tempclust_core.results.diagnosis import Diagnosis
from tempclust_core.results.estimate import RANGE_QUANTILES, Estimate


def is_uniform(problem: Problem) -> bool:
    model = problem.model
    return type(model) is ErdosRenyi and 0 < model.q < 1 and not problem.known.has_facts


class UniformSampler:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    def snapshots(self, budget: Budget) -> Iterator[Estimate]:
        problem, known = self._problem, self._problem.known
        seeds, free = int(known.seed.sum()), int((~known.seed).sum())
        plausible = seeds + np.ceil(np.multiply(RANGE_QUANTILES, free) - 1e-9).astype(int) - 1
        yield make_estimate(
            problem,
            tied_seed_ranks(known, np.ones((known.n, 1), int)),
            np.full(known.n, seeds + (free - 1) / 2),
            method="exact",
            model=problem.model,
            rank_range=np.where(known.seed[:, None], [0, seeds - 1], plausible),
            first_arrival=~known.seed / free,
            diagnosis=Diagnosis(True, "Exact: every order is equally likely.", error=0.0),
        )
