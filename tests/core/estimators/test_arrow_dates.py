"""Dates along arrows, and dates that are not a random sample."""

import networkx as nx
import numpy as np
import pytest
from scipy.special import ndtri

import tempclust_core as tc
from tempclust_core.estimators.ranker.arrow_dates import oriented, travel
from tempclust_core.estimators.ranker.dating import Skew, atypical
from tempclust_core.graphs import EdgeList
from tempclust_core.known import index_known
from tempclust_core.results.dates import node_dates

GAP, SPREAD = 30, 6


def family(n=800, seed=0):
    """A tree of arrows from child to parent, which grows both up and down, and its birth years."""
    rng = np.random.default_rng(seed)
    name, born, arrows = rng.permutation(n), np.full(n, 1700.0), []
    for i in range(1, n):
        new, old, step = name[i], name[rng.integers(max(i - 40, 0), i)], rng.choice([-1, 1, 1])
        born[new] = born[old] + step * round(rng.normal(GAP, SPREAD))
        arrows.append((new, old)[::step])
    younger, older = np.array(arrows).T
    return older, younger, born


def citations(n=900, seed=0):
    rng = np.random.default_rng(seed)
    name, year = rng.permutation(n), np.empty(n)
    year[name] = 1960 + np.arange(n) * 50 // n
    cited = np.arange(n)[:, None] - 1 - rng.exponential(120, (n, 4)).astype(int)
    citing, column = np.nonzero(cited >= 0)
    return name[cited[citing, column]], name[citing], year


def infer(older, younger, given):
    graph = nx.DiGraph()
    graph.add_nodes_from(range(max(older.max(), younger.max()) + 1))
    graph.add_edges_from(zip(younger.tolist(), older.tolist(), strict=True))
    return tc.infer_order(graph, known_times=given, arrows="to-older", method="learned", rng=0)


def held(dates, truth):
    return ((dates.low - 0.5 <= truth) & (truth <= dates.high + 0.5))[np.isnan(dates.given)].mean()


def test_arrows_count_once_and_not_if_they_run_both_ways():
    edges = EdgeList(list("abc"), np.array([1, 1, 1, 2, 0]), np.array([0, 0, 2, 1, 0]), True)
    assert np.column_stack(oriented(edges, "to-older")).tolist() == [[0, 1]]


def test_on_a_tree_dates_come_to_rest_where_springs_would():
    older, younger, _ = family(120)
    tree = nx.DiGraph(zip(older.tolist(), younger.tolist(), strict=True))
    incidence = nx.incidence_matrix(tree, range(120), oriented=True).toarray().T
    born = np.linalg.lstsq(incidence, GAP + np.resize([-3.0, 3.0, 0.0], 119), rcond=None)[0]
    dated = np.arange(120) < 30
    found = travel(
        older, younger, np.where(dated, born, np.nan), np.zeros(120), np.random.default_rng(0)
    )
    free = incidence[:, ~dated]
    rest = np.linalg.lstsq(free, found.gap - incidence[:, dated] @ born[dated], rcond=None)[0]
    np.testing.assert_allclose(found.mean[~dated], rest, atol=0.1)  # It stops after a few sweeps.
    exact = found.spread**2 * np.linalg.inv(free.T @ free).diagonal()
    assert (found.variance[~dated] >= 0.999 * exact).all()
    assert np.median(found.variance[~dated] / exact) < 1.2  # The gap's own error adds a little.


def test_the_gap_is_learned_in_spite_of_wrong_dates_and_arrows():
    older, younger, born = family()
    rng = np.random.default_rng(0)
    given = np.where(np.arange(800) < 200, born, np.nan)
    given[:6] += 300
    older, younger = (np.r_[ends, rng.integers(800, size=6)] for ends in (older, younger))
    found = travel(older, younger, given, np.zeros(800), rng)
    assert found.gap == pytest.approx(GAP, abs=1.5) and found.spread == pytest.approx(SPREAD, abs=2)
    assert found.doubted[:6].sum() >= 5 and found.doubted[6:].sum() <= 3
    assert np.median(abs(found.mean - born)[200:]) < 1.5 * SPREAD


def test_a_family_tree_is_dated_by_generations():
    older, younger, born = family()
    estimate = infer(older, younger, dict(enumerate(born[:20])))
    dates = node_dates(estimate)
    assert np.median(abs(dates.date - born)) < GAP / 2 and held(dates, born) > 0.8
    assert np.corrcoef(np.argsort(estimate.order), dates.date.argsort().argsort())[0, 1] > 0.99
    assert "Dates travel along the arrows" in estimate.verdict


def test_no_paper_is_dated_before_a_dated_paper_that_it_cites():
    older, younger, year = citations()
    dates = node_dates(infer(older, younger, dict(enumerate(year[:180]))))
    assert not (dates.date[younger].round() < dates.given[older]).any()
    assert not (dates.date[older].round() > dates.given[younger]).any()
    assert (dates.low[younger].round() < dates.given[older]).mean() < 0.005
    assert 0.85 < held(dates, year) < 0.96
    assert ((dates.low <= dates.date) & (dates.date <= dates.high)).all()


def test_ranges_are_left_open_before_dates_that_are_all_recent():
    older, younger, year = citations()
    recent = np.flatnonzero(year >= 1985)[:50]
    estimate = infer(older, younger, dict(zip(recent.tolist(), year[recent], strict=True)))
    dates = node_dates(estimate)
    assert held(dates, year) > 0.8 and np.isfinite(dates.high).all()
    assert (
        np.isinf(dates.low[year < 1980]).mean()
        > 0.9
        > 0.3
        > np.isinf(dates.low[year > 2003]).mean()
    )
    assert "look younger than the others" in estimate.verdict
    table = tc.node_table(estimate, tc.sort_by_sum(estimate))
    assert table.date_low.isna().sum() == np.isinf(dates.low).sum() and table.date.notna().all()


def test_few_random_samples_are_taken_for_atypical_and_all_samples_of_hubs_are():
    rng = np.random.default_rng(0)
    score, degree = ndtri((np.arange(1000) + 0.5) / 1000), rng.zipf(2, 1000)

    def skew(nodes, sides=None):
        known = index_known(range(1000), known_times={v: v for v in nodes.tolist()})
        return atypical(known, score, degree, sides)

    found = [skew(rng.permutation(1000)[:50]) for _ in range(200)]
    assert sum(each.size > 0 for each in found) <= 3
    assert sum(each.open_end != 0 for each in found) <= 20
    hubs = np.argsort(-degree)[:50]
    assert skew(hubs).size > 0.9 and "more neighbours" in skew(hubs).note
    # Where only one side can have dates, the other is no yardstick.
    sides = (degree > 1).astype(int)
    one_side = np.flatnonzero(sides)[::8]
    assert skew(one_side).size > 0 and skew(one_side, sides) == Skew()
