"""The given dates that the rest of the evidence speaks against."""

import numpy as np
from scipy.special import ndtr

from tempclust_core.estimators.methods.learned.beliefs import Belief, Evidence
from tempclust_core.estimators.methods.learned.judging.claims import NINETY
from tempclust_core.known import Known
from tempclust_core.results.diagnosis import Interval
from tempclust_core.results.estimate import Dispute

MOST = 20
NOTABLE = 0.1


def find_disputes(known: Known, prior: Belief, rng: np.random.Generator) -> tuple[Dispute, ...]:
    """``prior`` leaves out each node's own evidence."""
    dates = Evidence(Known(known.seed, known.pairs[:0], known.level), rng)
    nodes = np.flatnonzero(dates.informed & ~known.seed)
    noise, mean, variance = 1 / dates.weight[nodes], prior.mean[nodes], prior.variance[nodes]
    chance = 2 * ndtr(-abs(dates.shift[nodes] * noise - mean) / np.sqrt(variance + noise))
    worst = [i for i in np.argsort(chance)[:MOST] if chance[i] < NOTABLE]
    seeds, sides = known.seed.sum(), np.array([0, -NINETY, NINETY])

    def ranks(i: int) -> Interval:
        shares = ndtr(mean[i] + sides * np.sqrt(variance[i]))
        return Interval(*(seeds + shares * (known.n - seeds - 1)).tolist())

    return tuple(Dispute(int(nodes[i]), ranks(i), float(chance[i])) for i in worst)
