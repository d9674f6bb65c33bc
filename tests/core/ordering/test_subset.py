from dataclasses import replace

import numpy as np
import pytest

from tempclust_core import InputError, ordering
from tempclust_core.ordering import restrict, subset
from tests.core.ordering.examples import random_estimate, slow_expected

GRAVES = list(range(0, 30, 2))


def two_mode(**facts):
    estimate = random_estimate(30, 0, noise=0, **facts)
    sides = np.array(estimate.nodes) % 2
    return replace(estimate, sides=sides, side_names=("grave", "find"), predicted_precision=0.7)


@pytest.mark.parametrize("recounted", [0, 100])
def test_one_side_keeps_its_p_uv_and_counts_its_own_ranks(monkeypatch, recounted):
    monkeypatch.setattr(subset, "MAX_RECOUNTED_NODES", recounted)
    whole = two_mode(seeds=3, pairs=8)
    graves = restrict(whole, "grave")
    assert graves.ranking == [node for node in whole.ranking if node in GRAVES]
    assert all(graves.chance(u, v) == whole.chance(u, v) for u in GRAVES for v in GRAVES)
    assert graves.mean_rank == pytest.approx(graves.p_uv.sum(axis=0), abs=0 if recounted else 1.5)
    assert graves.rank_range.min() >= 0 and graves.rank_range.max() < 15


@pytest.mark.parametrize(
    ("rule", "setting"),
    [(ordering.bin_order, 4), (ordering.threshold_order, 0.7), (ordering.cluster_order, 0.7)],
)
def test_every_rule_clusters_and_scores_one_side(rule, setting):
    graves = restrict(two_mode(seeds=3, pairs=8, dates=6), "grave")
    order = rule(graves, setting)
    assert sorted(ordering.node_table(graves, order).node) == GRAVES
    expected = ordering.expected_score(order, graves)
    assert (expected.precision, expected.density) == pytest.approx(
        slow_expected(order.pairs(), graves)
    )
    assert ordering.score(order, {u: u for u in range(30)}).precision > 0.95


def test_dates_on_the_other_side_still_date_this_one():
    whole = two_mode(dates=6)
    undated = [node for node in whole.nodes if whole.known.level[whole.index[node]] < 0]
    part = restrict(whole, undated)
    ours, all_of = (ordering.node_table(e, ordering.sort_by_sum(e)) for e in (part, whole))
    assert ours.date.tolist() == all_of[all_of.node.isin(undated)].date.tolist()


def test_nodes_of_like_age_are_predicted_to_be_harder_to_order():
    whole = two_mode()
    assert restrict(whole, range(10, 15)).predicted_precision < 0.6
    assert restrict(whole, [0, 1, 28, 29]).predicted_precision > 0.7
    assert restrict(whole, whole.nodes).predicted_precision == pytest.approx(0.7)


@pytest.mark.parametrize(
    ("nodes", "message"), [("pot", "no side 'pot'"), ([], "no nodes"), ([99], "99"), (3, "a list")]
)
def test_bad_nodes(nodes, message):
    with pytest.raises(InputError, match=message):
        restrict(two_mode(), nodes)


def test_a_network_with_one_kind_of_node_has_no_side():
    with pytest.raises(InputError, match="does not have two sides"):
        restrict(random_estimate(5, 0), "grave")


def test_a_part_does_not_claim_to_hold_the_first_node():
    whole = replace(random_estimate(6, 0), first_chances=np.full(6, 1 / 6))
    assert len(whole.root_set(0.8)) == 5
    with pytest.raises(InputError, match="cannot say"):
        restrict(whole, [0, 1]).root_set(0.8)
