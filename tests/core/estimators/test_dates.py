"""Dates out, where dates went in."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

import tempclust_core as tc
from tempclust_core.results.dates import disputed_dates, node_dates
from tempclust_core.results.diagnosis import Interval
from tempclust_core.results.estimate import Dispute
from tempclust_core.truth import reveal_times


def dated(grown, spell, share=0.1, draw=0):
    given = {node: spell(t) for node, t in reveal_times(grown.true_times, share, rng=draw).items()}
    return tc.infer_order(grown.graph, known_times=given, rng=0), given


@pytest.mark.parametrize("share", [0.025, 0.1])
def test_ranges_hold_nine_dates_in_ten_on_an_uneven_calendar(drifting, share):
    truth = np.array([drifting.true_times[node] for node in drifting.graph]) ** 2
    held, errors = [], []
    for draw in range(4):
        dates = node_dates(dated(drifting, lambda t: t**2, share, draw)[0])
        rest = np.isnan(dates.given)
        held.append(((dates.low <= truth) & (truth <= dates.high))[rest].mean())
        errors.append(abs(dates.date - truth)[rest].mean() / abs(np.median(truth) - truth).mean())
    assert 0.85 < np.mean(held) < 0.995 and np.mean(errors) < 0.55


@pytest.mark.parametrize(
    "spell", [lambda t: 1990 + t // 20, lambda t: date(2020, 1, 1) + timedelta(t)]
)
def test_dates_come_back_as_given_and_follow_the_ranking(drifting, spell):
    estimate, given = dated(drifting, spell)
    columns = node_dates(estimate).columns(estimate.order)
    assert columns["date"] == sorted(columns["date"])
    assert columns["date_given"] == [given.get(node) for node in estimate.ranking]
    for middle, low, high, own in zip(*columns.values(), strict=True):
        assert type(middle) is type(spell(0)) and low <= middle <= high and own in (None, middle)


def test_one_date_gives_no_calendar(drifting):
    estimate = tc.infer_order(drifting.graph, known_times={0: 1999}, rng=0)
    assert node_dates(estimate) is None and disputed_dates(estimate).empty


def test_a_wrong_date_is_the_most_disputed(drifting):
    given = reveal_times(drifting.true_times, 0.2, rng=0)
    slip = sorted(given, key=given.get)[10]
    given[slip] += 300
    worst = disputed_dates(tc.infer_order(drifting.graph, known_times=given, rng=0)).iloc[0]
    assert worst.node == slip and worst.date_high < worst.date_given and worst.chance < 0.01
    assert worst.date_low <= drifting.true_times[slip] <= worst.date_high


def test_a_date_in_the_range_shown_beside_it_is_not_disputed(drifting):
    estimate, given = dated(drifting, lambda t: 1990 + t // 40)
    last = estimate.nodes.index(max(given, key=given.get))
    for high, listed in ((399, 0), (250, 1)):
        disputed = replace(estimate, disputes=(Dispute(last, Interval(200, 100, high), 0.01),))
        assert len(disputed_dates(disputed)) == listed
