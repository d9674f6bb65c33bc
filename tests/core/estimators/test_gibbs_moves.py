"""One harness for every move: run it, and compare p_uv with the exact sum."""

import networkx as nx
import numpy as np
import pytest
from scipy import integrate

import tempclust_core as tc
from tempclust_core.estimators.base.problem import make_problem
from tempclust_core.estimators.base.sampler import Budget
from tempclust_core.estimators.methods.exact import ExactSampler
from tempclust_core.estimators.methods.gibbs.state import (
    EXTRA,
    KEPT,
    LOST,
    exponentiate,
    locate,
)
from tempclust_core.estimators.methods.gibbs.sweep import (
    ALL_MOVES,
    EXCHANGE,
    R_PRIOR_MEAN,
    REGRAFT,
    REINSERT,
)
from tempclust_core.estimators.methods.gibbs.walks import make_walk
from tests import brute_force

MOVES = {"reinsert": REINSERT, "exchange": EXCHANGE, "regraft": REGRAFT, "all": ALL_MOVES}
RUNNING = np.zeros(1, np.uint8)
SCENES = {
    "plain": (0.6, 1, True, False),
    "known pairs and dates": (0.6, 1, True, True),
    "unknown seed": (0.6, 1, False, False),
    "r = 0": (0.7, 0, True, False),
    "p = 1": (1, 0.5, True, False),
    "p = 0": (0, 1.5, True, False),
    "r above the seed size": (0.6, 3.5, True, False),
    "r = 0, unknown seed, known pairs": (0.7, 0, False, True),
    "p = 1, unknown seed": (1, 0.5, False, False),
}


def scene(name, n=9):
    p, r, seed_known, has_facts = SCENES[name]
    model = tc.DuplicationDivergence(p, r)
    grown = tc.generate(model, n, nx.complete_graph(3), rng=5)
    by_age = sorted(grown.true_times, key=grown.true_times.get)
    facts = {
        "known_pairs": [(by_age[3], by_age[6])],
        "known_times": {by_age[4]: 1, by_age[5]: 1, by_age[7]: 2},
    }
    seed = grown.seed_nodes if seed_known else None
    return make_problem(
        grown.graph, model, seed_nodes=seed, seed_size=3, rng=0, **(facts if has_facts else {})
    )


def run_chain(problem, powers, moves=ALL_MOVES):
    walk, rng = make_walk(problem), np.random.default_rng(0)
    walk.moves = moves
    chain = walk.place(walk.draw_start(rng, RUNNING), rng)
    return chain, walk.run(chain, powers, False, rng, RUNNING).ranks


def error(problem, ranks, exact):
    free = np.flatnonzero(~problem.known.seed)
    sampled = (ranks[:, free, None] < ranks[:, None, free]).mean(axis=0)
    return np.abs(sampled - exact.p_uv[np.ix_(free, free)]).max()


@pytest.mark.parametrize("name", SCENES)
@pytest.mark.parametrize("move", MOVES)
def test_move_keeps_the_exact_posterior(move, name):
    """Chains start from exact draws, since one move alone need not reach every order."""
    problem = scene(name)
    sampler, budget = ExactSampler(problem, problem.model), Budget()
    exact = next(sampler.snapshots(budget))
    walk, rng, ranks = make_walk(problem), np.random.default_rng(0), []
    walk.moves = MOVES[move]
    for order in sampler.sampled_orders:
        ranks.append(walk.run(walk.place(order, rng), np.ones(12), False, rng, RUNNING).ranks[4:])
    starts = np.argsort(sampler.sampled_orders, axis=1)
    assert (np.array(ranks)[:, -1] != starts).any()
    assert error(problem, np.concatenate(ranks), exact) < 0.03


@pytest.mark.parametrize("name", SCENES)
def test_one_chain_reaches_the_exact_posterior(name):
    problem = scene(name)
    ranks = run_chain(problem, np.ones(60_000))[1]
    exact = next(ExactSampler(problem, problem.model).snapshots(Budget()))
    assert error(problem, ranks, exact) < 0.02


@pytest.mark.parametrize("name", SCENES)
@pytest.mark.parametrize("move", MOVES)
def test_move_keeps_its_counts_right(move, name):
    problem = scene(name, n=90)
    neighbours = [set(x) for x in problem.graph.neighbour_lists()]
    chain = run_chain(problem, np.full(3, 0.3), MOVES[move])[0]
    assert (chain.position[chain.order] == np.arange(90)).all() and not chain.mark.any()
    for k in range(3, 90):
        earlier, z = set(chain.order[:k].tolist()), chain.order[k]
        own, inherited = neighbours[z] & earlier, neighbours[chain.parent[z]] & earlier
        assert chain.parent[z] in earlier
        expected = [len(own & inherited), len(inherited - own), len(own - inherited)]
        assert chain.counts[k, [KEPT, LOST, EXTRA]].tolist() == expected


def test_fitted_p_and_r_match_their_integrated_posterior():
    grown = tc.generate(tc.DuplicationDivergence(0.7, 1), 7, nx.cycle_graph(4), rng=4)
    p, r = np.linspace(0, 1, 21), np.linspace(0, 12, 61)

    def density(p, r):
        model = tc.DuplicationDivergence(p, r)
        weights = brute_force.order_weights(grown.graph, model, grown.seed_nodes)
        return sum(weights.values()) * np.exp(-r / R_PRIOR_MEAN)

    grid = np.array([[density(x, y) for y in r] for x in p])
    total, p_sum, r_sum = (
        integrate.simpson(integrate.simpson(grid * factor)) for factor in (1, p[:, None], r)
    )
    estimate = tc.infer_order(
        grown.graph, None, grown.seed_nodes, method="gibbs", samples=400_000, rng=0
    )
    assert estimate.fitted["p"].value == pytest.approx(p_sum / total, abs=0.01)
    assert estimate.fitted["r"].value == pytest.approx(r_sum / total, abs=0.04)


def test_drawing_from_log_weights_matches_numpy():
    log_weights = np.random.default_rng(0).normal(0, 8, 300)
    weights, expected = log_weights.copy(), np.exp(0.7 * (log_weights - log_weights.max()))
    total = exponentiate(weights, log_weights.max(), 0.7)
    np.testing.assert_allclose(weights, expected, rtol=0, atol=1e-12)
    for left in np.linspace(1e-9, total - 1e-9, 200):
        assert locate(weights, left) == np.searchsorted(weights.cumsum(), left, side="right")
