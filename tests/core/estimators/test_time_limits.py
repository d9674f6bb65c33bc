"""What each method gives when time runs out before its first sample."""

from collections import deque

import numpy as np
import pytest

import tempclust_core as tc
from tempclust_core.estimators.budget import Watch
from tempclust_core.estimators.methods import posterior_sampler
from tempclust_core.estimators.problem import make_problem

MODEL = tc.DuplicationDivergence(0.6, 1)


def halt_at_once(watch, futures, *, overtime=False):
    watch.halt[0] = 1


@pytest.mark.slow(but_every=2)
@pytest.mark.parametrize("model", [MODEL, None])
@pytest.mark.parametrize(("method", "n"), [("exact", 16), ("gibbs", 60), ("high-prob", 300)])
def test_a_run_with_no_sample_says_so_keeps_the_facts_and_can_go_on(method, n, model, monkeypatch):
    grown = tc.generate(MODEL, n, rng=0)
    older, younger = sorted(grown.true_times, key=grown.true_times.get)[-2:]
    problem = make_problem(
        grown.graph, model, seed_nodes=grown.seed_nodes, known_pairs=[(older, younger)], rng=0
    )
    sampler = posterior_sampler(problem, method)
    with monkeypatch.context() as late:
        late.setattr(Watch, "overtime_left", 0.0)
        late.setattr(Watch, "wait", halt_at_once)
        (guess,) = sampler.snapshots(tc.Budget(seconds=1e-6, workers=1))
    assert guess.samples == 0 and not guess.converged and "only a guess" in guess.verdict
    assert guess.chance(older, younger) == 1 and set(guess.ranking[:10]) == set(grown.seed_nodes)
    np.testing.assert_allclose(guess.p_uv + guess.p_uv.T, 1 - np.eye(n))
    later = deque(sampler.snapshots(tc.Budget(samples=8)), 1)[0]
    assert later.method == method and (later.samples >= 8 or later.converged)
