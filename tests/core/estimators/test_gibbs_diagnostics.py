import numpy as np
import pytest
from scipy.signal import lfilter

from tempclust_core.estimators.methods.gibbs.diagnostics import agreement, diagnose
from tempclust_core.estimators.methods.gibbs.history import MAX_BATCHES, History, Watched


def measure(draws):
    batched = draws.reshape(len(draws), 12, -1, draws.shape[-1])
    return agreement(batched.mean(axis=2), (batched**2).mean(axis=2), batched.shape[2])


@pytest.mark.parametrize("phi", [0.5, 0.9, 0.97])
def test_effective_size_and_error_match_autoregressive_theory(phi):
    noise = np.random.default_rng(0).normal(size=(4, 3400, 200))
    draws = lfilter([1], [1, -phi], noise, axis=1)[:, 1000:]
    result = measure(draws)
    theory = 4 * 2400 * (1 - phi) / (1 + phi)
    assert 0.6 * theory < np.median(result.effective_samples) < 1.15 * theory
    assert np.median(result.error) == pytest.approx(draws.mean(axis=(0, 1)).std(), rel=0.3)


@pytest.mark.parametrize("fault", ["none", "one chain apart", "all drifting", "each stuck"])
def test_chains_that_disagree_on_one_node_are_not_converged(fault):
    draws = np.random.default_rng(0).normal(size=(4, 1200, 50))
    draws[..., 1] = 7  # A node that can only be in one place is no disagreement.
    if fault == "one chain apart":
        draws[0, :, 0] += 1
    elif fault == "all drifting":
        draws[:, :, 0] += np.linspace(0, 2, 1200)
    elif fault == "each stuck":
        draws[:, :, 0] = np.arange(4)[:, None]
    diagnosis = diagnose(measure(draws), measure(draws[..., 2:4]), 0.001, 4)
    assert diagnosis.converged == (fault == "none")
    assert ("disagree on the age of 1 of 50" in diagnosis.verdict) == (fault != "none")
    assert bool(diagnosis.remedy) == (fault != "none")


def test_history_stays_bounded_and_sums_its_later_sweeps():
    rng = np.random.default_rng(0)
    ranks = rng.permuted(np.tile(np.arange(5, dtype=np.int16), (5003, 1)), axis=1)
    history = History(5, Watched(np.array([[0, 1]], np.uint32), np.arange(5), 2), 64)
    for part in np.split(ranks, np.sort(rng.integers(0, 5003, 40))):
        history.add(part, part, np.zeros((len(part), 2)))
        assert len(history.draws) <= 64 and len(history.batches) < MAX_BATCHES
    total = history.total
    late = ranks[-total.count :]
    assert 0.7 < total.count / len(ranks) < 0.85
    assert (total.sums[:5] == late.sum(axis=0)).all()
    assert (total.before == (late[:, :, None] < late[:, None, :]).sum(axis=0)).all()
    assert (total.first == (late == 2).sum(axis=0)).all()
    assert all((draw.ranks == ranks[draw.sweep]).all() for draw in history.draws)
    assert len(set(np.diff([draw.sweep for draw in history.draws]))) == 1
