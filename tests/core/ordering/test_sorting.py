import numpy as np
import pytest

from tempclust_core.errors import InputError
from tempclust_core.ordering import expected_score, sort_by_sum
from tests.core.ordering.examples import estimate_of, given_pairs, random_estimate


def test_bins_follow_the_sums_of_p_uv_after_the_seed():
    estimate = random_estimate(13, 0, seeds=3)
    by_sum = [estimate.nodes[i] for i in np.argsort(-estimate.p_uv.sum(axis=1))]
    clusters = sort_by_sum(estimate, 4).clusters().clusters
    assert [cluster.number for cluster in clusters] == [1, 2, 3, 4]
    assert set(clusters[0].nodes) == {0, 1, 2}
    assert [cluster.nodes for cluster in clusters[1:]] == [by_sum[3:7], by_sum[7:11], by_sum[11:]]


def test_bins_of_ten_have_the_density_in_the_paper():
    estimate = random_estimate(50, 0, seeds=10)
    density = expected_score(sort_by_sum(estimate, 10), estimate).density
    assert density == pytest.approx(0.769, abs=5e-4)


@pytest.mark.parametrize("bin_size", [1, 2, 5.0, 10**30])
def test_known_relations_are_never_reversed(bin_size):
    estimate = random_estimate(20, 1, seeds=2, pairs=15, dates=6, noise=5)
    order = sort_by_sum(estimate, bin_size)
    assert not any(order.precedes(v, u) for u, v in given_pairs(estimate))
    assert order.precedes(0, 5) and not order.precedes(5, 0) and not order.precedes(0, 1)


def test_ties_follow_the_ranking_and_not_the_input():
    estimate = estimate_of(np.full((12, 12), 0.5))
    listed = [cluster.nodes[0] for cluster in sort_by_sum(estimate).clusters().clusters]
    assert listed == estimate.ranking != estimate.nodes


@pytest.mark.parametrize("bin_size", [0, -1, 1.5, "2", None, np.nan, np.inf])
def test_bad_bin_size(bin_size):
    with pytest.raises(InputError, match="bin size must be a whole number"):
        sort_by_sum(random_estimate(4, 0), bin_size)


def test_unknown_node():
    with pytest.raises(InputError, match="no node 'x'"):
        sort_by_sum(random_estimate(4, 0)).precedes(0, "x")
