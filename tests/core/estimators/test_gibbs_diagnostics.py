import copy
from collections import deque

import numpy as np
import pytest
from scipy.signal import lfilter

import tempclust_core as tc
from tempclust_core.estimators.gibbs.convergence import accuracy, r_hat
from tempclust_core.estimators.gibbs.duplication import Schedule
from tempclust_core.estimators.gibbs.ensemble import MAX_BATCHES, History, Watched
from tempclust_core.estimators.gibbs.sampler import GibbsSampler
from tempclust_core.estimators.problem import make_problem

MODEL = tc.DuplicationDivergence(0.6, 1)


def measure(draws):
    batched = draws.reshape(len(draws), 12, -1, draws.shape[-1])
    return accuracy(batched.mean(axis=2), (batched**2).mean(axis=2), batched.shape[2])


def start(n=60, rng=0, **facts):
    grown = tc.generate(MODEL, n, rng=1)
    problem = make_problem(grown.graph, MODEL, seed_nodes=grown.seed_nodes, rng=rng, **facts)
    return GibbsSampler(problem)


def finish(sampler, samples=6000):
    return deque(sampler.snapshots(tc.Budget(samples)), 1)[0]


@pytest.mark.parametrize("phi", [0.5, 0.9, 0.97])
def test_effective_size_and_error_match_autoregressive_theory(phi):
    noise = np.random.default_rng(0).normal(size=(4, 3400, 200))
    draws = lfilter([1], [1, -phi], noise, axis=1)[:, 1000:]
    result = measure(draws)
    theory = 4 * 2400 * (1 - phi) / (1 + phi)
    assert 0.6 * theory < np.median(result.effective_samples) < 1.15 * theory
    assert np.median(result.error) == pytest.approx(draws.mean(axis=(0, 1)).std(), rel=0.3)


@pytest.mark.parametrize("length", [100, 101])
def test_r_hat_matches_arviz(length):
    arviz = pytest.importorskip("arviz_stats.base").array_stats
    rng = np.random.default_rng(0)
    draws = rng.normal(size=(6, 4, length))
    draws[1, 0] += 1
    draws[2, 0] *= 4  # Only the folded half sees this one.
    draws[3] += np.linspace(0, 2, length)
    draws[4] = rng.standard_cauchy((4, length)) + 3 * (np.arange(4) == 0)[:, None]
    draws = (draws * [[[64]], [[64]], [[64]], [[64]], [[64]], [[1]]]).round()
    expected = [arviz.rhat(series, method="rank") for series in draws]
    np.testing.assert_allclose(r_hat(draws), expected, rtol=1e-6)
    assert (r_hat(draws) > 1.05).tolist() == [False, True, True, True, True, False]


@pytest.mark.slow
def test_a_converged_run_is_as_accurate_as_it_says():
    long, runs = finish(start(), 30_000), [finish(start(rng=rng), 9000) for rng in range(1, 5)]
    free = np.flatnonzero(~long.known.seed)
    gap = np.sqrt(np.mean([np.square(run.p_uv - long.p_uv)[np.ix_(free, free)] for run in runs]))
    claimed = np.hypot(np.mean([run.diagnosis.error for run in runs]), long.diagnosis.error)
    assert all(run.converged for run in runs) and gap == pytest.approx(claimed, rel=0.3)


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize("fault", ["all", "one", "all in one order"])
def test_stuck_chains_are_never_converged(fault):
    sampler = start()
    assert finish(sampler).converged
    walk, walkers = sampler.ensemble.walk, sampler.ensemble.walkers
    moving, idle = walk.run, copy.copy(walk)
    idle.schedule = Schedule(1, 0.0, 0.0, reinsert=False)
    if fault == "all in one order":
        for walker in walkers:
            walker.chain = copy.deepcopy(walkers[0].chain)
    stuck = [walker.chain for walker in walkers[: 1 if fault == "one" else None]]
    walk.run = lambda chain, *rest: (idle.run if any(chain is c for c in stuck) else moving)(
        chain, *rest
    )
    sampler.ensemble.end_warm_up()
    estimate = finish(sampler)
    assert not estimate.converged and estimate.diagnosis.remedy


def test_an_order_that_the_facts_fix_is_converged():
    times = tc.generate(MODEL, 60, rng=1).true_times
    assert finish(start(known_times=times), 800).converged


@pytest.mark.slow
def test_a_disputed_node_is_named_and_its_range_covers_every_chain():
    sampler = start(100)
    before, ensemble = finish(sampler, 8000), sampler.ensemble
    node = before.order[15]
    for draw in ensemble.walkers[0].history.draws[::3]:  # A third of one chain is under 5% of all.
        draw.ranks[node] = 99
    for draw in ensemble.walkers[0].history.draws[1::3]:
        draw.ranks[node] = before.rank_range[node, 1]
    after = ensemble.estimate()
    assert after.converged and after.diagnosis.disputed[0] == node
    assert f"({after.nodes[node]}" in after.diagnosis.verdict
    assert before.rank_range[node, 1] < 90 and after.rank_range[node, 1] == 99


def test_history_stays_bounded_and_sums_its_later_sweeps():
    rng = np.random.default_rng(0)
    ranks = rng.permuted(np.tile(np.arange(5, dtype=np.int16), (5003, 1)), axis=1)
    history = History(
        5, Watched(np.array([[0, 1]], np.uint32), np.arange(5), np.arange(3), 2, 2), 64, 0.25
    )
    for part in np.split(ranks, np.sort(rng.integers(0, 5003, 40))):
        history.add(part, part, np.zeros((len(part), 2)))
        assert len(history.draws) <= 64 and len(history.batches) < MAX_BATCHES
    total = history.total
    late = ranks[-total.count :]
    assert 0.7 < total.count / len(ranks) < 0.85
    assert (total.sums[:5] == late.sum(axis=0)).all()
    assert (total.before == (late[:, :, None] < late[:, None, :]).sum(axis=0)).all()
    assert (history.traced[1] == total.before[:3, :3] / total.count).all()
    assert (total.first == [(late == rank).sum(axis=0) for rank in (0, 2)]).all()
    assert all((draw.ranks == ranks[draw.sweep]).all() for draw in history.draws)
    assert len(set(np.diff([draw.sweep for draw in history.draws]))) == 1
