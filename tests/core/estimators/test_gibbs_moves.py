"""One harness for every move: run it, and compare p_uv with the exact sum."""

from functools import cache
from unittest import mock

import networkx as nx
import numpy as np
import pytest
from scipy import integrate

import tempclust_core as tc
from tempclust_core.estimators.budget import Budget
from tempclust_core.estimators.exact import ExactSampler
from tempclust_core.estimators.gibbs.duplication import (
    LINK_PRIOR,
    R_PRIOR_MEAN,
    DuplicationWalk,
    Schedule,
)
from tempclust_core.estimators.gibbs.duplication_moves import EXTRA, KEPT, LINKED, LOST
from tempclust_core.estimators.gibbs.walk import exponentiate, locate
from tempclust_core.estimators.problem import make_problem
from tests import brute_force

MOVES = {
    "reinsert": Schedule(1, 0.0, 0.0),
    "exchange": Schedule(1, 0.0, 0.7, reinsert=False),
    "regraft": Schedule(1, 1.0, 0.0, reinsert=False),
}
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
    "link": (0.5, 0.5, 0.7, True, False),
    "link, unknown seed, known pairs": (0.5, 0.5, 0.7, False, True),
    "link, r = 0": (0.6, 0, 0.5, True, False),
    "link = 1": (0.4, 0.5, 1, False, False),
    "link = 0": (0.6, 1, 0, True, False),
}


def scene(name, n=9):
    *parameters, seed_known, has_facts = SCENES[name]
    model = tc.DuplicationDivergence(*parameters)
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


def run_chain(problem, powers):
    walk, rng = DuplicationWalk(problem), np.random.default_rng(0)
    chain = walk.place(walk.draw_start(rng, RUNNING), rng)
    return chain, walk.run(chain, powers, False, rng, RUNNING).ranks


def error(problem, ranks, exact):
    free = np.flatnonzero(~problem.known.seed)
    sampled = (ranks[:, free, None] < ranks[:, None, free]).mean(axis=0)
    return np.abs(sampled - exact.p_uv[np.ix_(free, free)]).max()


@cache
def solved(name):
    """A scene, its exact estimate, and orders drawn from that."""
    problem = scene(name)
    sampler = ExactSampler(problem, problem.model)
    with mock.patch("tempclust_core.estimators.exact.PARENT_ORDERS", 4500):  # 0.03 is 4 errors.
        return problem, next(sampler.snapshots(Budget(workers=1))), sampler.sampled_orders


@pytest.mark.slow(but_every=6)
@pytest.mark.parametrize("name", SCENES)
@pytest.mark.parametrize("move", MOVES)
def test_move_keeps_the_exact_posterior(move, name):
    """Chains start from exact draws, since one move alone need not reach every order."""
    problem, exact, orders = solved(name)
    walk, rng, ranks = DuplicationWalk(problem), np.random.default_rng(0), []
    walk.schedule = MOVES[move]
    starts, chain = np.argsort(orders, axis=1), walk.place(orders[0], rng)
    for order, position in zip(orders, starts, strict=True):
        chain.order[:], chain.position[:], chain.parent[:] = order, position, len(order)
        ranks.append(walk.run(chain, np.ones(5), False, rng, RUNNING).ranks[1:])
    assert (np.array(ranks)[:, -1] != starts).any()
    assert error(problem, np.concatenate(ranks), exact) < 0.03


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize("name", SCENES)
def test_one_chain_reaches_the_exact_posterior(name):
    problem, exact, _ = solved(name)
    assert error(problem, run_chain(problem, np.ones(40_000))[1], exact) < 0.02


@pytest.mark.parametrize("link", [None, 0.6])
@pytest.mark.parametrize("moves", ["reinsert", "regraft"])
def test_the_short_cuts_for_large_graphs_are_exact(moves, link):
    model = tc.DuplicationDivergence(0.5, 0.6, link)
    grown = tc.generate(model, 12, nx.complete_graph(3), rng=1)
    problem = make_problem(grown.graph, model, seed_size=3, rng=0)
    walk, rng = DuplicationWalk(problem), np.random.default_rng(0)
    walk.schedule = MOVES[moves]._replace(exchange=0.7)
    chain = walk.place(walk.draw_start(rng, RUNNING), rng)
    chain.grid[:], chain.parameters[3] = 0, 3
    chain = chain._replace(class_size=3)
    ranks = walk.run(chain, np.ones(40_000), False, rng, RUNNING).ranks
    assert error(problem, ranks, next(ExactSampler(problem, model).snapshots(Budget()))) < 0.025


@pytest.mark.parametrize("name", SCENES)
def test_moves_keep_their_counts_right(name):
    problem = scene(name, n=90)
    neighbours = [set(x) for x in problem.graph.neighbour_lists()]
    chain = run_chain(problem, np.full(6, 0.3))[0]
    assert (chain.position[chain.order] == np.arange(90)).all() and not chain.mark.any()
    for k in range(3, 90):
        earlier, z = set(chain.order[:k].tolist()), chain.order[k]
        own, inherited = neighbours[z] & earlier, neighbours[chain.parent[z]] & earlier
        assert chain.parent[z] in earlier
        expected = [len(own & inherited), len(inherited - own), len(own - inherited)]
        assert chain.counts[z, [KEPT, LOST, EXTRA, LINKED]].tolist() == [
            *expected,
            chain.parent[z] in own,
        ]


def test_fitted_parameters_match_their_integrated_posterior():
    grown = tc.generate(tc.DuplicationDivergence(0.7, 1, 0.9), 7, nx.cycle_graph(4), rng=4)
    p, r = np.linspace(0, 1, 11), np.linspace(0, 12, 37)

    def moments(link):
        models = (tc.DuplicationDivergence(x, y, link) for x in p for y in r)
        weights = (brute_force.order_weights(grown.graph, m, grown.seed_nodes) for m in models)
        grid = np.reshape([sum(each.values()) for each in weights], (len(p), len(r)))
        grid *= np.exp(-r / R_PRIOR_MEAN)
        return [integrate.simpson(integrate.simpson(grid * f)) for f in (1, p[:, None], r)]

    # Three arrivals make the likelihood a cubic in the link, so Simpson's rule is exact.
    linked = LINK_PRIOR * integrate.simpson([moments(x) for x in (0, 0.5, 1)], dx=0.5, axis=0)
    total, p_sum, r_sum = linked + (1 - LINK_PRIOR) * np.array(moments(None))
    problem = make_problem(grown.graph, seed_nodes=grown.seed_nodes, rng=0)
    walk, rng = DuplicationWalk(problem), np.random.default_rng(0)
    chain = walk.place(walk.draw_start(rng, RUNNING), rng)
    draws = walk.run(chain, np.ones(100_000), True, rng, RUNNING).parameters
    assert draws[:, 0].mean() == pytest.approx(p_sum / total, abs=0.01)
    assert draws[:, 1].mean() == pytest.approx(r_sum / total, abs=0.04)
    assert (draws[:, 2] >= 0).mean() == pytest.approx(linked[0] / total, abs=0.01)


def test_drawing_from_log_weights_matches_numpy():
    log_weights = np.random.default_rng(0).normal(0, 8, 300)
    weights, expected = log_weights.copy(), np.exp(0.7 * (log_weights - log_weights.max()))
    total = exponentiate(weights, log_weights.max(), 0.7)
    np.testing.assert_allclose(weights, expected, rtol=0, atol=1e-12)
    for left in np.linspace(1e-9, total - 1e-9, 200):
        assert locate(weights, left) == np.searchsorted(weights.cumsum(), left, side="right")
