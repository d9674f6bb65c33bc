"""The ranker's parts, each against a slow and obvious twin."""

from itertools import permutations

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import expit, ndtr
from scipy.stats import gamma, multivariate_normal
from threadpoolctl import threadpool_info

from tempclust_core.estimators.problem import make_problem
from tempclust_core.estimators.ranker import ranker, regression
from tempclust_core.estimators.ranker.evidence import Belief, Evidence
from tempclust_core.estimators.ranker.gaussian_process import (
    CONCENTRATION,
    fit_variances,
)
from tempclust_core.estimators.ranker.kernels import KERNELS, kernels_of
from tempclust_core.estimators.ranker.prior import constants, first_guess, shape_of
from tempclust_core.estimators.ranker.ranks import latent_chances
from tempclust_core.estimators.ranker.sampler import serial_blas
from tempclust_core.estimators.ranker.signs import SIGNS, normal_scores, signs_of_age
from tempclust_core.estimators.ranker.sparse_product import sum_neighbours
from tempclust_core.estimators.ranker.validation import Folds, fit_link
from tempclust_core.graphs import IndexedGraph
from tempclust_core.known import index_known
from tempclust_core.results.chances import log_odds
from tempclust_core.truth import reveal_pairs

NORMAL_LINK = (1.47, 0.21)


def rng(seed=0):
    return np.random.default_rng(seed)


def posterior(known):
    return Evidence(known, rng()).update(Belief.flat(known.n))


@pytest.fixture(scope="module")
def described():
    graph = IndexedGraph.from_networkx(nx.powerlaw_cluster_graph(120, 3, 0.5, seed=1))
    return graph, kernels_of(graph, signs_of_age(graph, graph.adjacency), np.arange(120), rng())


@pytest.mark.parametrize("seed", range(5))
def test_pairs_alone_give_the_mean_rank_over_all_agreeing_orders(seed):
    pairs = reveal_pairs({i: i for i in range(7)}, 0.3, rng=seed)
    ranks = np.array(list(permutations(range(7))))
    agreeing = ranks[np.all([ranks[:, u] < ranks[:, v] for u, v in pairs], axis=0)]
    quantile = posterior(index_known(range(7), known_pairs=pairs)).quantile
    assert 8 * quantile - 1 == pytest.approx(agreeing.mean(axis=0), abs=0.25)


def test_dates_give_order_statistics_and_ties_share_theirs():
    dates = {0: 1, 1: 2, 2: 2, 3: 2, 4: 3, 5: 4, 6: 4}
    quantile = posterior(index_known(range(8), known_times=dates)).quantile
    assert quantile == pytest.approx(np.array([1, 3, 3, 3, 5, 6.5, 6.5, 4]) / 8, abs=0.02)


@pytest.mark.parametrize("seed", range(4))
def test_exactly_the_implied_pairs_are_certain(seed):
    n, generator = 150, rng(seed)
    times = dict(enumerate(generator.integers(1, 40, n)))
    seeds = range(5 * (seed % 2))
    pairs = reveal_pairs(times, 0.01, seeds, rng=seed)
    dates = {node: times[node] for node in range(10, 10 + 15 * (seed // 2))}
    facts = nx.DiGraph(pairs)
    facts.add_nodes_from(range(n))
    facts.add_edges_from((u, v) for u in dates for v in dates if dates[u] < dates[v])
    facts.add_edges_from((u, v) for u in seeds for v in range(n) if v not in seeds)
    implied = nx.to_numpy_array(nx.transitive_closure_dag(facts), range(n)) > 0

    misleading = Belief(generator.normal(0, 3, n), np.full(n, 0.01))
    chances = latent_chances(misleading, NORMAL_LINK, index_known(range(n), seeds, pairs, dates))
    p_uv = chances.block(np.arange(n), np.arange(n))
    assert np.array_equal(p_uv == 1, implied)
    assert p_uv + p_uv.T == pytest.approx(1 - np.eye(n))
    u, v = generator.integers(n, size=(2, 40))
    assert np.array_equal(chances.pairs(u, v), p_uv[u, v])


def test_the_link_starts_normal_and_follows_the_held_out_pairs():
    grid = np.linspace(-3, 3, 25)
    assert expit(log_odds(grid, *NORMAL_LINK)) == pytest.approx(ndtr(grid), abs=0.01)
    margins = rng().normal(0, 2, 20_000)
    right = rng(1).random(len(margins)) < ndtr(margins / 2)
    link = fit_link(NORMAL_LINK, np.where(right, margins, -margins), np.ones(len(margins)))
    assert expit(log_odds(grid, *link)) == pytest.approx(ndtr(grid / 2), abs=0.02)


def test_shared_neighbours_and_similar_nodes_match_dense_algebra(described):
    graph = described[0]
    shared, similar = regression.compare_neighbourhoods(graph, rng())
    adjacency = graph.adjacency.toarray().astype(float)
    assert np.array_equal(shared, (adjacency @ adjacency)[adjacency > 0])
    rows = (adjacency + np.eye(graph.n)) * (graph.degree + 1) ** -0.25
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    best = np.sort((rows @ rows.T - np.eye(graph.n)) ** 2)[:, -regression.SIMILAR_NODES :]
    assert np.sort(similar.toarray())[:, -regression.SIMILAR_NODES :] == pytest.approx(best, 1e-4)


def test_walks_through_hubs_are_dropped_when_too_many(monkeypatch):
    monkeypatch.setattr(regression, "MAX_WALKS", 1_000)
    wheel = IndexedGraph.from_networkx(nx.wheel_graph(60))
    shared, _ = regression.compare_neighbourhoods(wheel, rng())
    assert (shared[:59] == 2).all()
    assert not shared[59:][wheel.indices[59:] > 0].any()


def test_the_kernel_of_short_walks_is_their_overlap(described):
    graph, kernels = described
    matrices = kernels.among(np.arange(graph.n))
    assert np.einsum("kii->k", matrices) / graph.n == pytest.approx([1] * len(KERNELS), rel=0.15)
    step = graph.adjacency.toarray() + np.eye(graph.n)
    rows = step / (graph.degree + 1) @ step
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    deviation = np.sqrt(matrices[-1].diagonal())
    assert matrices[-1] / np.outer(deviation, deviation) == pytest.approx(rows @ rows.T, abs=1e-4)


def test_the_solver_finds_the_mean_of_the_gaussian_process(described):
    graph, kernels = described
    variances, nodes = np.array([0.2, 0.1, 0.1, 0.3]), np.arange(graph.n)
    root = (rng().random((graph.n, 2)) < 0.5).astype(np.float32)
    target = rng(1).standard_normal((graph.n, 1), np.float32)
    x = kernels.solve(variances, nodes, root, target, np.zeros_like(root), 40)
    mean = sum(kernels.times(variances, nodes, x))
    matrix = np.tensordot(variances, kernels.among(nodes), 1)
    for column, seen in enumerate(root.T > 0):
        solved = np.linalg.solve(matrix[seen][:, seen] + np.eye(seen.sum()), target[seen, 0])
        assert mean[:, column] == pytest.approx(matrix[:, seen] @ solved, abs=1e-3)


def test_the_variances_are_the_mode_of_their_posterior(described):
    matrices, usual, noise = described[1].among(np.arange(30)), np.full(5, 0.2), np.full(30, 0.1)
    residuals = rng().normal(0, [[0.5], [1.5]], (2, 30))

    def loss(logs, residual):
        variances, shape = np.exp(logs), CONCENTRATION / 5
        covariance = np.tensordot(variances[:-1], matrices, 1) + np.diag(noise + variances[-1])
        prior = gamma.logpdf(variances, shape, scale=usual / shape) + logs
        return -multivariate_normal(cov=covariance).logpdf(residual) - prior.sum()

    best = [minimize(loss, np.log(usual), args=(residual,)) for residual in residuals]
    found, fit = fit_variances(matrices, residuals, noise, np.array([usual, usual]))
    assert found == pytest.approx(np.exp([each.x for each in best]), rel=0.02)
    assert fit[0] - fit[1] == pytest.approx(best[1].fun - best[0].fun, abs=0.01)


@pytest.mark.parametrize("kernel", ["signs", "long walks", "short walks"])
@pytest.mark.parametrize("draw", range(3))
def test_the_kernel_that_made_the_times_gains_most_weight(kernel, draw):
    graph = IndexedGraph.from_networkx(nx.random_geometric_graph(600, 0.07, seed=1))
    nodes, planted = np.arange(200), KERNELS.index(kernel)
    matrices = kernels_of(graph, signs_of_age(graph, graph.adjacency), nodes, rng()).among(nodes)
    noise = np.full(200, 0.05)
    times = np.linalg.cholesky(matrices[planted] + np.diag(noise)) @ rng(draw).normal(size=200)
    assert fit_variances(matrices, times[None], noise, np.full((1, 5), 0.2))[0].argmax() == planted


@pytest.mark.parametrize("width", [1, 16, 23, 48])
def test_sums_over_neighbours_match_scipy(width):
    links = nx.to_scipy_sparse_array(nx.gnm_random_graph(50, 60, seed=0), dtype=float)
    links.data, factor = rng().random(links.nnz), rng(1).random(50)
    x = rng(2).normal(size=(50, width))
    for given in (x, x.astype(np.float32), np.asfortranarray(x, np.float32)):
        found = sum_neighbours(links, given, factor)
        assert found == pytest.approx(factor[:, None] * (links @ x), abs=1e-5)


def test_core_numbers_match_networkx():
    graph = nx.gnm_random_graph(80, 200, seed=0)
    signs = signs_of_age(indexed := IndexedGraph.from_networkx(graph), indexed.adjacency)
    cores = np.array([nx.core_number(graph)[node] for node in graph])
    assert signs[:, SIGNS.index("core number")] == pytest.approx(normal_scores(cores))


def test_leave_one_out_equals_refitting(monkeypatch):
    monkeypatch.setattr(regression, "PENALTIES", np.array([2.0]))
    basis, target = rng().standard_normal((30, 5), np.float32), rng(1).normal(size=30)
    weight = rng(2).random(30) * (np.arange(30) > 4)
    found = regression.leave_one_out(basis, target, weight, rng())
    for row in range(30):
        weighted = basis.T * weight * (np.arange(30) != row)
        refit = np.linalg.solve(weighted @ basis + 2 * np.eye(5), weighted @ target)
        assert found[row] == pytest.approx(basis[row] @ refit, abs=1e-4)


@pytest.mark.parametrize("regression_from", [0, 1000])
def test_a_prior_learned_from_noise_does_not_echo_it(described, regression_from, monkeypatch):
    monkeypatch.setattr(ranker, "MIN_REGRESSION_DATES", regression_from)
    dates = dict(enumerate(rng().permutation(120)))
    problem = make_problem(nx.Graph(described[0].adjacency), known_times=dates, rng=0)
    prior = first_guess(shape_of(problem, rng()), "ignore", constants())
    trainer = ranker.Trainer.of(problem, prior, constants(), rng())
    learned = next(trainer.rounds(problem.known, Evidence(problem.known, rng()), rng())).expected
    assert np.cov(learned.mean, posterior(problem.known).mean)[0, 1] < 0.05
    assert learned.variance.min() > 0.75


def test_pairs_that_crowd_on_a_few_nodes_are_hidden_with_their_nodes():
    known = index_known(range(300), known_pairs=reveal_pairs({i: i for i in range(15)}, 1.0))
    folds = Folds(known, rng())
    for fold in range(folds.count):
        test, shown = folds.test(fold, rng()), folds.without(fold).pairs
        assert (np.isin(test.older, shown) | np.isin(test.younger, shown)).mean() < 0.2


def test_folds_hide_each_pair_once_and_dated_nodes_whole():
    times = {i: i // 3 for i in range(200)}
    pairs = reveal_pairs(times, 0.02, rng=0)
    known = index_known(range(200), [0, 1, 2], pairs, {i: times[i] for i in range(4, 200, 4)})
    folds, hidden_nodes, weight = Folds(known, rng()), [], 0
    for fold in range(folds.count):
        test, rest = folds.test(fold, rng()), folds.without(fold)
        hidden_nodes += np.flatnonzero((known.level >= 0) & (rest.level < 0)).tolist()
        assert (test.older // 3 < test.younger // 3).all()
        assert not known.seed[test.older].any()
        assert ((rest.level[test.older] < 0) | (rest.level[test.younger] < 0)).all()
        assert not set(zip(test.older, test.younger, strict=True)) & set(map(tuple, rest.pairs))
        weight += test.weight.sum()
    assert sorted(hidden_nodes) == list(range(4, 200, 4))
    assert weight == pytest.approx(folds.worth)


def test_blas_threads_come_back_after_overlapping_users():
    def threads():
        return [pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"]

    before, first, second = threads(), serial_blas(), serial_blas()
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    assert set(threads()) <= {1}
    second.__exit__(None, None, None)
    assert threads() == before
