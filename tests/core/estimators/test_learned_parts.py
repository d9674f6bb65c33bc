"""The ranker's parts, each against a slow and obvious twin."""

from itertools import permutations

import networkx as nx
import numpy as np
import pytest
from scipy.special import expit, ndtr
from scipy.stats import multivariate_normal
from threadpoolctl import threadpool_info

from tempclust_core.estimators.methods.learned.evidence import Belief, Evidence
from tempclust_core.estimators.methods.learned.experience import experience
from tempclust_core.estimators.methods.learned.guessing.guess import first_guess
from tempclust_core.estimators.methods.learned.guessing.signs import (
    SIGNS,
    normal_scores,
    signs_of_age,
)
from tempclust_core.estimators.methods.learned.validation import fit_link
from tempclust_core.estimators.methods.learned.ranks import latent_chances
from tempclust_core.estimators.methods.learned.validation import Folds
from tempclust_core.estimators.methods.learned.steps import finish, serial_blas
from tempclust_core.estimators.methods.learned.training import mixture, prior, regression, structure
from tempclust_core.estimators.methods.learned.training.covariance import PARTS, emphasis
from tempclust_core.estimators.methods.learned.training.neighbours import sum_neighbours
from tempclust_core.estimators.methods.learned.training.prior import PriorLearner, find_likeness
from tempclust_core.estimators.methods.learned.training.walks import leading_axes
from tempclust_core.graphs import IndexedGraph
from tempclust_core.known import index_known
from tempclust_core.results.latent import log_odds
from tempclust_core.truth import reveal_pairs

NORMAL_LINK = (1.47, 0.21)


def rng(seed=0):
    return np.random.default_rng(seed)


def posterior(known):
    return finish(Evidence(known, rng()).update(Belief.flat(known.n)))


@pytest.fixture(scope="module")
def described():
    graph = IndexedGraph.from_networkx(nx.powerlaw_cluster_graph(120, 3, 0.5, seed=1))
    guess = first_guess(finish(signs_of_age(graph, None)), None, "ignore", experience())
    nobody = np.zeros(graph.n, bool)
    likeness = finish(find_likeness(graph, guess, nobody, ~nobody, rng()))
    return graph, likeness, mixture.usual_mixture(guess, experience())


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
    shared, similar = finish(structure.compare_neighbourhoods(graph, rng()))
    adjacency = graph.adjacency.toarray().astype(float)
    assert np.array_equal(shared, (adjacency @ adjacency)[adjacency > 0])
    rows = (adjacency + np.eye(graph.n)) * (graph.degree + 1) ** -0.25
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    best = np.sort((rows @ rows.T - np.eye(graph.n)) ** 2)[:, -structure.SIMILAR_NODES :]
    assert np.sort(similar.toarray())[:, -structure.SIMILAR_NODES :] == pytest.approx(best, 1e-4)


def test_walks_through_hubs_are_dropped_when_too_many(monkeypatch):
    monkeypatch.setattr(structure, "MAX_WALKS", 1_000)
    wheel = IndexedGraph.from_networkx(nx.wheel_graph(60))
    shared, _ = finish(structure.compare_neighbourhoods(wheel, rng()))
    assert (shared[:59] == 2).all()
    assert not shared[59:][wheel.indices[59:] > 0].any()


def test_the_covariance_is_the_overlap_of_walks(described):
    graph, likeness, _ = described
    identity, adjacency = np.eye(graph.n), graph.adjacency.toarray()
    step = adjacency / graph.degree
    walks = [adjacency + identity, step @ adjacency, step @ step @ adjacency]
    parts = finish(likeness.covariance.among(np.arange(graph.n)))
    assert len(parts) == len(PARTS)
    scale = (graph.degree + graph.degree.mean()) ** -0.5
    eigenvalues = np.linalg.eigvalsh(adjacency * np.outer(scale, scale))[:-10:-1]
    variances = [*emphasis(eigenvalues), 1, 1, 1]
    assert np.einsum("pii->p", parts) / graph.n == pytest.approx(variances, rel=0.3)
    for part, walk in zip(parts[-3:], walks, strict=True):
        rows = walk / np.linalg.norm(walk, axis=1, keepdims=True)
        deviation = np.sqrt(part.diagonal())
        assert part / np.outer(deviation, deviation) == pytest.approx(rows @ rows.T, abs=1e-4)


def test_the_solver_finds_the_mean_of_the_gaussian_process(described):
    graph, likeness, usual = described
    covariance, nodes = likeness.covariance, np.arange(graph.n)
    root = (rng().random((graph.n, 2)) < 0.5).astype(np.float32)
    target = rng(1).standard_normal((graph.n, 1), np.float32)
    x = finish(covariance.solve(usual.variances, nodes, root, target, np.zeros_like(root), 40))
    mean = sum(finish(covariance.times(usual.variances, nodes, x)))
    matrix = usual.matrix(finish(covariance.among(nodes)))
    for column, seen in enumerate(root.T > 0):
        solved = np.linalg.solve(matrix[seen][:, seen] + np.eye(seen.sum()), target[seen, 0])
        assert mean[:, column] == pytest.approx(matrix[:, seen] @ solved, abs=1e-3)


def test_readings_are_weighed_by_their_likelihood():
    """With no shared part and much noise, every draw is nearly the same normal distribution."""
    residuals, noise = rng().normal(0, 10, (3, 6)), np.full(6, 100.0)
    usual = mixture.Mixture(np.array([0.5, 0.3, 0.2]), np.full(len(PARTS), 0.001), 0.03)
    found = finish(mixture.weigh(usual, np.zeros((len(PARTS), 6, 6)), residuals, noise, rng()))
    chance = usual.readings * multivariate_normal(cov=np.diag(noise) + 0.3).pdf(residuals)
    assert found.readings == pytest.approx(chance / chance.sum(), abs=1e-3)


def test_the_part_that_explains_the_facts_gains_weight(described):
    _, likeness, usual = described
    part = PARTS.index("first axis")
    times = likeness.covariance.bases[part][likeness.sample[:20]].T
    parts = likeness.parts[:, :20, :20]
    draws, noise = rng(), np.full(20, 0.05)
    found = [finish(mixture.weigh(usual, parts, times, noise, draws)).variances for _ in range(10)]
    assert (sum(found) / usual.variances).argmax() == part


def test_the_first_axis_of_a_strip_is_its_length():
    graph = IndexedGraph.from_networkx(nx.grid_2d_graph(20, 5))
    along = [x for x, _ in graph.nodes]
    assert abs(np.corrcoef(finish(leading_axes(graph, rng()))[0][:, 0], along)[0, 1]) > 0.9


def test_an_axis_counts_for_more_in_a_graph_with_a_shape_than_in_a_random_one():
    def first_axis(graph):
        eigenvalues = finish(leading_axes(IndexedGraph.from_networkx(graph), rng()))[1]
        return emphasis(eigenvalues)[PARTS.index("first axis")]

    assert first_axis(nx.planted_partition_graph(2, 100, 0.3, 0.02, seed=0)) > 2
    assert first_axis(nx.gnp_random_graph(200, 0.16, seed=0)) < 0.5


def test_the_axes_have_the_eigenvalues_of_the_dense_matrix():
    graph = IndexedGraph.from_networkx(nx.karate_club_graph())
    scale = (graph.degree + graph.degree.mean()) ** -0.5
    exact = np.linalg.eigvalsh(graph.adjacency.toarray() * np.outer(scale, scale))[::-1]
    assert finish(leading_axes(graph, rng()))[1][:4] == pytest.approx(exact[:4], abs=1e-4)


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
    signs = finish(signs_of_age(IndexedGraph.from_networkx(graph), None))
    cores = np.array([nx.core_number(graph)[node] for node in graph])
    assert signs[:, SIGNS.index("core number")] == pytest.approx(normal_scores(cores))


def test_leave_one_out_equals_refitting(monkeypatch):
    monkeypatch.setattr(regression, "PENALTIES", np.array([2.0]))
    basis, target = rng().standard_normal((30, 5), np.float32), rng(1).normal(size=30)
    weight = rng(2).random(30) * (np.arange(30) > 4)
    found = finish(regression.leave_one_out(basis, target, weight, rng()))
    for row in range(30):
        weighted = basis.T * weight * (np.arange(30) != row)
        refit = np.linalg.solve(weighted @ basis + 2 * np.eye(5), weighted @ target)
        assert found[row] == pytest.approx(basis[row] @ refit, abs=1e-4)


@pytest.mark.parametrize("regression_from", [0, 1000])
def test_a_prior_learned_from_noise_does_not_echo_it(described, regression_from, monkeypatch):
    monkeypatch.setattr(prior, "MIN_REGRESSION_DATES", regression_from)
    graph, likeness, usual = described
    dates = rng().permutation(graph.n)
    known = index_known(range(graph.n), known_times=dict(enumerate(dates)))
    learned = finish(PriorLearner(likeness, usual, known.seed, rng()).learn(Evidence(known, rng())))
    assert np.cov(learned.mean, posterior(known).mean)[0, 1] < 0.05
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
