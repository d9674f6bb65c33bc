"""A sweep: every move once over the whole graph."""

import math

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.estimators.methods.gibbs.draw_parents import draw_parents
from tempclust_core.estimators.methods.gibbs.exchange import exchange
from tempclust_core.estimators.methods.gibbs.regraft import regraft
from tempclust_core.estimators.methods.gibbs.reinsert import reinsert
from tempclust_core.estimators.methods.gibbs.state import (
    EXTRA,
    KEPT,
    LOST,
    Chain,
    Setting,
    set_rates,
)
from tempclust_core.jit import as_int, kernel, leaf_kernel
from tempclust_core.models.duplication_kernels import safe_log

REINSERT, EXCHANGE, REGRAFT, FIT = 1, 2, 4, 8
"""Flags that choose the moves."""
ALL_MOVES = REINSERT | EXCHANGE | REGRAFT
REGRAFT_SHARE = 0.25
EXCHANGES = 2
"""How often those two are tried in a sweep, for each node."""
R_PRIOR_MEAN = 2.0
"""When fitted, r has an exponential prior and p a uniform one."""
_SLICE_WIDTH = 2.0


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
            if moves & REGRAFT and rng.random() < REGRAFT_SHARE:
                regraft(setting, chain, x, power, rng)
            for _ in range(EXCHANGES if moves & EXCHANGE else 0):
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
    """p from its Beta conditional, and ln r by a step of slice sampling."""
    kept, lost = 0.0, 0.0
    for k in range(setting.seed_size, len(chain.counts)):
        kept, lost = kept + chain.counts[k, KEPT], lost + chain.counts[k, LOST]
    successes, failures = rng.standard_gamma(kept + 1), rng.standard_gamma(lost + 1)
    chain.parameters[0] = successes / (successes + failures)

    current = math.log(chain.parameters[1])
    floor = _log_density(setting, chain, current) + math.log(1 - rng.random())
    low = current - _SLICE_WIDTH * rng.random()
    high = low + _SLICE_WIDTH
    while high - low > 1e-9:
        trial = low + (high - low) * rng.random()
        if _log_density(setting, chain, trial) >= floor:
            chain.parameters[1] = math.exp(trial)
            break
        low, high = (trial, high) if trial < current else (low, trial)
    set_rates(setting, chain)


@leaf_kernel
def _log_density(setting: Setting, chain: Chain, log_r: float) -> float:
    """Of ln r, given the order and the parents, up to a constant."""
    counts, r = chain.counts, math.exp(log_r)
    total = log_r - r / R_PRIOR_MEAN
    for k in range(setting.seed_size, len(counts)):
        neither = k - counts[k, KEPT] - counts[k, LOST] - counts[k, EXTRA]
        total += counts[k, EXTRA] * (log_r if r < k else math.log(k))
        total += neither * safe_log(1 - r / k)
    return total
