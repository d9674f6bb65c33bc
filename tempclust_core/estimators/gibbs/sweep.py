"""A sweep: every move once over the whole graph."""

import math

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.estimators.gibbs.draw_parents import draw_parents
from tempclust_core.estimators.gibbs.exchange import exchange
from tempclust_core.estimators.gibbs.reinsert import reinsert
from tempclust_core.estimators.gibbs.state import (
    EXTRA,
    KEPT,
    LOST,
    Chain,
    Setting,
    accepts,
    set_rates,
)
from tempclust_core.jit import as_int, kernel
from tempclust_core.models.duplication_kernels import safe_log

REINSERT, EXCHANGE, FIT = 1, 2, 4
"""Flags that choose the moves."""
R_PRIOR_MEAN = 2.0
"""When fitted, r has an exponential prior and p a uniform one."""


@kernel
def run_sweeps(
    setting: Setting,
    chain: Chain,
    moves: int,
    powers: Floats,
    rng: np.random.Generator,
    halt: Ints,
    ranks: Ints,
    parents: Ints,
    parameters: Floats,
) -> int:
    """One sweep for each of ``powers``, recorded in a row of the last three. Returns how many."""
    n = len(chain.order)
    for sweep in range(len(powers)):
        power = powers[sweep]
        draw_parents(setting, chain, power, rng, halt)
        for i in range(n):
            if halt[0]:
                return sweep
            j = i + int(rng.random() * (n - i))
            x = as_int(chain.queue[j])
            chain.queue[j], chain.queue[i] = chain.queue[i], x
            if moves & REINSERT:
                reinsert(setting, chain, x, power, rng)
            if moves & EXCHANGE:
                exchange(setting, chain, int(rng.random() * n), power, rng)
        if moves & FIT:
            _draw_parameters(setting, chain, rng)
        for x in range(n):
            ranks[sweep, x] = chain.position[x]
            parents[sweep, x] = chain.parent[x] if chain.position[x] >= setting.seed_size else -1
        parameters[sweep, 0], parameters[sweep, 1] = chain.parameters[0], chain.parameters[1]
    return len(powers)


@kernel
def _draw_parameters(setting: Setting, chain: Chain, rng: np.random.Generator) -> None:
    """p from its conditional; r by Metropolis-Hastings from the Poisson limit of its own."""
    counts, r = chain.counts, chain.parameters[1]
    kept, lost, extra, exposure = 0.0, 0.0, 0.0, 0.0
    for k in range(setting.seed_size, len(counts)):
        kept, lost, extra = kept + counts[k, KEPT], lost + counts[k, LOST], extra + counts[k, EXTRA]
        exposure += (k - counts[k, KEPT] - counts[k, LOST] - counts[k, EXTRA]) / k
    successes, failures = rng.standard_gamma(kept + 1), rng.standard_gamma(lost + 1)
    chain.parameters[0] = successes / (successes + failures)

    proposal = rng.standard_gamma(extra + 1) / (exposure + 1 / R_PRIOR_MEAN)
    log_ratio = (proposal - r) * exposure
    for k in range(setting.seed_size, len(counts)):
        neither = k - counts[k, KEPT] - counts[k, LOST] - counts[k, EXTRA]
        log_ratio += neither * (safe_log(1 - proposal / k) - safe_log(1 - r / k))
        if k < max(r, proposal):
            log_ratio += counts[k, EXTRA] * math.log(min(k / proposal, 1.0) / min(k / r, 1.0))
    if accepts(log_ratio, rng):
        chain.parameters[1] = proposal
    set_rates(setting, chain)
