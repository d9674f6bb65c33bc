"""Dates out, where dates went in."""

from dataclasses import replace
from datetime import date, timedelta
from io import BytesIO

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import tempclust_core as tc
from tempclust_core import io
from tempclust_core.arguments.times import as_times
from tempclust_core.known import index_known
from tempclust_core.results.dates import disputed_dates, node_dates, stray_dates
from tempclust_core.results.diagnosis import Interval
from tempclust_core.results.estimate import Dispute
from tempclust_core.truth import reveal_times
from tests import brute_force


def dated(grown, spell, share=0.1, draw=0):
    given = {node: spell(t) for node, t in reveal_times(grown.true_times, share, rng=draw).items()}
    return tc.infer_order(grown.graph, known_times=given, method="learned", rng=0), given


@pytest.mark.slow(but_every=2)
@pytest.mark.parametrize("share", [0.025, 0.1])
def test_ranges_hold_nine_dates_in_ten_on_an_uneven_calendar(drifting, share):
    truth = np.array([drifting.true_times[node] for node in drifting.graph]) ** 2
    held, errors = [], []
    for draw in range(round(0.25 / share)):  # Few dates make ranges hold or fail together.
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


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize("method", ["exact", "local-unif", "high-prob", "gibbs"])
@pytest.mark.parametrize(
    "model", [tc.DuplicationDivergence(0.6, 1), tc.PreferentialAttachment(1)], ids=repr
)
def test_ranges_bind_as_the_pairs_that_they_imply(model, method):
    grown = tc.generate(model, 8, nx.path_graph(3), rng=1)
    a, b, c, d = sorted(grown.true_times, key=grown.true_times.get)[3:7]
    times = {a: "1800-1860", b: "1851-1900", c: pd.Interval(1855, 1870), d: "after 1880"}
    estimate = tc.infer_order(
        grown.graph, model, grown.seed_nodes, (), times, method, samples=30_000, rng=0
    )
    expected = brute_force.p_uv(grown.graph, model, grown.seed_nodes, [(a, d), (c, d)])
    np.testing.assert_allclose(estimate.p_uv, expected, atol=0.02)
    table = tc.node_table(estimate, tc.sort_by_sum(estimate)).set_index("node")
    assert 1800 <= table.date_low[a] <= table.date[a] <= table.date_high[a] <= 1860
    assert table.date[d] > 1880 and table.date_given[d] == "after 1880"


def test_the_graph_places_a_node_inside_its_range(drifting):
    truth = {node: 1500 + t for node, t in drifting.true_times.items()}
    given = {node: f"{truth[node] // 100 + 1}th century" for node in range(80) if truth[node] % 100}
    given |= {node: truth[node] for node in range(80, 100)}
    estimate = tc.infer_order(drifting.graph, known_times=given, method="learned", rng=0)
    dates, ranged = node_dates(estimate), [v for v in given if v < 80]
    start, true = dates.bounds[ranged, 0], np.array([truth[v] for v in ranged])
    assert ((start <= dates.low[ranged]) & (dates.high[ranged] <= start + 99)).all()
    assert abs(dates.date[ranged] - true).mean() < 0.8 * abs(start + 50 - true).mean()
    same = [v for v in ranged if given[v] == "17th century"]
    assert 0 < estimate.chance(*same[:2]) < 1


@pytest.mark.parametrize(
    ("spell", "pattern"),
    [
        (lambda t: f"{450 - t} BC" if t < 450 else f"AD {t}", r"\d+ BC|AD \d+"),
        (lambda t: f"{(500 - t) / 4} Ma", r"[\d.]+ Ma"),
        (lambda t: f"{9500 - 10 * t} BP", r"\d+ BP"),
    ],
)
def test_eras_and_ages_come_out_as_they_went_in(drifting, spell, pattern):
    estimate, given = dated(drifting, spell)
    table = tc.node_table(estimate, tc.sort_by_sum(estimate))
    assert table.date.str.fullmatch(pattern).all()
    first, last = (float(date.split()[0]) for date in table.date.iloc[[0, -1]])
    assert first > 1.5 * last
    assert table.date_given.notna().sum() == len(given)


def test_a_frame_may_have_a_column_each_for_from_and_to():
    frame = pd.DataFrame(
        {"site": list("abc"), "from": [1200, None, 1400], "to": [1250, 1100, 1400]}
    )
    assert index_known("abc", known_times=frame).spelled(np.arange(3)) == [
        "1200 to 1250",
        "by 1100",
        1400,
    ]
    ages = pd.DataFrame({"max_ma": [72.1, 23], "min_ma": [66, 5.3]}, list("ab"))
    assert index_known("ab", known_times=ages).spelled(np.arange(1)) == ["72.1 Ma to 66 Ma"]


@pytest.mark.parametrize("slip", [19994, 199])
def test_a_mistyped_year_is_pointed_out_and_stretches_no_range(drifting, slip):
    right, given = dated(drifting, lambda t: 1980 + t // 20)
    node = next(iter(given))
    wrong = tc.infer_order(drifting.graph, known_times=given | {node: slip}, rng=0)
    assert f"mistyped: {slip} for '{node}'" in wrong.verdict and "mistyped" not in right.verdict
    dates = node_dates(wrong)
    others = np.delete([dates.date, dates.low, dates.high], wrong.index[node], axis=1)
    assert 1970 < others.min() < others.max() < 2010


def test_dates_that_thin_out_are_not_taken_for_slips():
    for times in ([650, 252, 66, 5.3, 0.78, 0.012], 2.0 ** np.arange(30), [1, 2, 3, 900, 901, 902]):
        assert not stray_dates(index_known(range(30), known_times=dict(enumerate(times)))).any()


def test_ranges_and_dates_are_saved(drifting):
    given = {0: pd.Interval(1851, 1900), 1: "1920s", 2: 1800, 3: "before 1850"}
    estimate = tc.infer_order(drifting.graph, known_times=given, method="learned", rng=0)
    spans = as_times(given, drifting.graph)
    analysis = io.Analysis(drifting.graph, spans, known_times=given, estimate=estimate)
    io.save_analysis(analysis, file := BytesIO())
    opened = io.open_analysis(file.getvalue())
    assert opened.known_times == given and opened.true_times == spans
    assert opened.true_times[1].high == 1929
    rows = estimate.order
    assert node_dates(opened.estimate).columns(rows) == node_dates(estimate).columns(rows)
