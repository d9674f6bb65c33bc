"""Times come back as they were written."""

from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from tempclust_core.errors import InputError
from tempclust_core.timescale import TimeScale, parse_times

DAY = 86400.0


@pytest.mark.parametrize(
    "cells",
    [
        ["2024-01-31", "1999-12-01"],
        ["0476-09-04", "1066-10-14"],
        ["2024-01-31 14:30", "1999-12-01 00:05"],
        ["2024-01-31T14:30:05Z", "1999-12-01T00:05:00Z"],
        ["2024-01-31T14:30:05.250+00:00", "1999-12-01T00:05:00.125+00:00"],
        ["9/1/2019", "10/21/2020"],
        ["1/31/2024 2:30 PM", "12/1/1999 12:05 AM"],
        ["31.01.24", "01.12.99"],
        ["31-Jan-24", "01-May-99", "02-May-99"],
        ["January 31, 2024", "May 1, 1999"],
        ["Wed, 31 Jan 2024", "Wed, 01 Dec 1999"],
        ["Thu Feb 29 19:00:00 +0000 2024"],
        ["1. März 2024", "24. Dezember 1999"],
        ["2024年3月1日", "1999年12月24日"],
        ["2024-03", "1999-12"],
        ["Mar 2024", "Dec 1999"],
        ["03/2024", "12/1999"],
        ["20240131", "19991201"],
        ["202401", "199912"],
        ["09:30", "17:05"],
    ],
)
def test_dates_come_back_as_written(cells):
    times, scale = parse_times(cells)
    assert scale.spell(times) == cells


@pytest.mark.parametrize(
    ("cells", "between"),
    [
        (["1990", "2000.0"], 1993),
        (["0.5", "10.25"], 3.42),
        (["1,5", "11,5"], 4.5),
        (["20231231", "20240110"], "20240103"),
        (["2024-01", "2024-04"], "2024-02"),
        (["2003", "2003-04-11"], "2003-01-31"),
    ],
)
def test_an_estimate_is_the_nearest_that_could_have_been_written(cells, between):
    (early, late), scale = parse_times(cells)
    [spelled] = scale.spell(np.array([early + 0.3 * (late - early)]))
    assert spelled == pytest.approx(between, abs=0.011) and type(spelled) is type(between)


def test_times_out_of_range():
    far = np.array([-1e30, 1e30, np.inf])
    assert TimeScale("text").spell(far) == ["0001-01-01", "9999-12-31", None]
    assert TimeScale("text", pattern="%Y-%m").spell(far)[:2] == ["0001-01", "9999-12"]
    assert TimeScale("date").spell(far)[:2] == [date.min, date.max]
    assert [t.year for t in TimeScale("datetime", zone="+14:00").spell(far[:2])] == [1, 9999]
    assert TimeScale("text", pattern="%d.%m.%y").spell(np.array([-3652 * DAY])) == ["02.01.1960"]


def test_datetimes_keep_their_zone_and_step():
    zone = ZoneInfo("Asia/Tokyo")
    time = np.array([datetime(2020, 5, 1, 23, tzinfo=zone).timestamp()])
    [moment] = TimeScale("datetime", zone="Asia/Tokyo", step=86400).spell(time)
    assert (moment, moment.tzinfo) == (datetime(2020, 5, 2, tzinfo=zone), zone)
    assert TimeScale("datetime").spell(time) == [datetime(2020, 5, 1, 14)]


def test_eras_follow_the_order_given():
    cells = ["Mammalia", "eukaryota", "", "Primates"]
    times, scale = parse_times(cells, eras="Eukaryota, Metazoa, Mammalia, Primates")
    assert scale.spell(times - 0.7) == ["Metazoa", "Eukaryota", None, "Mammalia"]
    with pytest.raises(InputError, match=r"`eras` with all of these.*'Primates'"):
        parse_times(cells)
    with pytest.raises(InputError, match="'Primates' is not among"):
        parse_times(cells, eras=["Eukaryota", "Mammalia"])


def test_bounds_lie_beyond_the_value_that_they_name():
    times, scale = parse_times([">4290", "4290", "<5", "5", "~70", "c. 80", "90+"])
    assert list(np.argsort(times)) == [2, 3, 4, 5, 6, 1, 0]
    assert scale.spell(times) == [4290, 4290, 5, 5, 70, 80, 90]


@pytest.mark.parametrize("seed", range(4))
def test_plain_columns_read_as_any_other(seed):
    """A space around one cell takes a column off the quick way."""
    rng = np.random.default_rng(seed)
    moments = [datetime.fromtimestamp(t, UTC) for t in rng.integers(2e9, size=20).tolist()]
    for cells in (
        [f"{x:.{seed}f}" for x in rng.normal(0, 5000, 20)],
        [moment.strftime("%Y-%m-%dT%H:%M:%SZ"[: (8, 14, 17, 18)[seed]]) for moment in moments],
    ):
        quick, careful = parse_times([*cells, ""]), parse_times([*cells, " "])
        assert np.array_equal(quick[0], careful[0], equal_nan=True) and quick[1] == careful[1]
