"""Times come back as they were written."""

from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from tempclust_core.errors import InputError
from tempclust_core.timescale import TimeScale, read_times
from tempclust_core.timescale.dates import is_date, is_time

DAY = 86400.0


def parse_times(*cells_and_order, **options):
    column = read_times(*cells_and_order, **options)
    return column.times, column.scale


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


INF = np.inf


@pytest.mark.parametrize(
    ("cell", "low", "high"),
    [
        *((f"1851{joint}1900", 1851, 1900) for joint in ("-", "\u2013", " - ", "/", "..", " to ")),
        ("between 1851 and 1900", 1851, 1900),
        ("BET 1851 AND 1900", 1851, 1900),
        ("1900-1851", 1851, 1900),
        ("1914-18", 1914, 1918),
        ("1699/00", 1699, 1700),
        ("-500 to -450", -500, -450),
        ("-500--450", -500, -450),
        ("[1851, 1900]", 1851, 1900),
        ("(1850, 1900]", 1851, 1900),
        ("1850 ± 20", 1830, 1870),
        ("1920s", 1920, 1929),
        ("1920's", 1920, 1929),
        ("192X", 1920, 1929),
        ("[18--]", 1800, 1899),
        ("1800s", 1800, 1899),
        ("late 1920s", 1926, 1929),
        ("1920s-1930s", 1920, 1939),
        ("12th century", 1101, 1200),
        ("12th c.", 1101, 1200),
        ("mid-12th century", 1131, 1170),
        ("second half of the 12th century", 1151, 1200),
        ("12th-13th centuries", 1101, 1300),
        ("late 12th to early 13th century", 1161, 1240),
        ("5th century BC", -500, -401),
        ("early 5th century BC", -500, -461),
        ("2nd millennium BCE", -2000, -1001),
        ("500-450 BC", -500, -450),
        ("27 BC - AD 14", -27, 14),
        ("AD 50-100", 50, 100),
        ("15 March 44 BC", -44, -44),
        ("[1850]", 1850, 1850),
        *((cell, 1840, 1860) for cell in ("c. 1850", "ca 1850", "ABT 1850", "1850?", "~1850")),
        ("c. 1850-1860", 1840, 1870),
        ("c. 500 BC", -510, -490),
        *((cell, -INF, 1849) for cell in ("before 1850", "BEF 1850", "pre-1850", "<1850")),
        *((cell, -INF, 1850) for cell in ("by 1850", "../1850", "<=1850", "not after 1850")),
        *((cell, 1850, INF) for cell in ("1850-", "1850/..", "1850+", "1850 or later")),
        ("after 1850", 1851, INF),
        ("after the 1920s", 1930, INF),
        ("before 500 BC", -INF, -501),
        ("9200 BP", -7250, -7250),
        ("9200 ± 50 BP", -7300, -7200),
        ("<[2001, 2010]>", 2001, 2001),
    ],
)
def test_ranges_and_eras_among_years(cell, low, high):
    _, bounds, scale = read_times(["44 BC", "AD 5", cell] if "BP" in cell else ["1066", cell])
    assert scale.closed(bounds)[-1].tolist() == [low, high]
    again = read_times(["1066", *map(str, scale.spell_given(bounds))]).bounds
    assert scale.closed(again)[-1].tolist() == [low, high]


@pytest.mark.parametrize(
    ("cell", "oldest", "youngest"),
    [
        ("72.1-66 Ma", 72.1, 66),
        ("66 to 72.1 mya", 72.1, 66),
        ("2 Ma to 500 ka", 2, 0.5),
        (">66 Ma", INF, 66),
        ("before 66 Ma", INF, 66),
        ("<66 Ma", 66, -INF),
        ("c. 100 Ma", 105, 95),
        ("3.5 billion years ago", 3500, 3500),
        ("66", 66, 66),
    ],
)
def test_ages_count_backwards(cell, oldest, youngest):
    bounds = read_times(["5 Ma", cell]).bounds[1]
    assert (1950 - bounds) / 1e6 == pytest.approx([oldest, youngest])


@pytest.mark.parametrize(
    "cells",
    [
        ["500 BC", "AD 79"],
        ["44 BCE", "350 CE"],
        ["500 B.C.", "1066"],
        ["1200 cal BC"],
        ["12 ka", "780 ka", "5.3 Ma", "66 Ma"],
        ["9200 BP", "150 BP"],
        ["9200 cal BP"],
        ["300 years ago"],
    ],
)
def test_eras_and_ages_come_back_as_written(cells):
    times, scale = parse_times(cells)
    assert scale.spell(times) == cells


@pytest.mark.parametrize(
    ("cell", "given"),
    [
        ("2003", "2003-01-01 to 2003-12-31"),
        ("Feb 2004", "2004-02-01 to 2004-02-29"),
        ("1920s", "1920-01-01 to 1929-12-31"),
        ("2001-02-03/2001-04-05", "2001-02-03 to 2001-04-05"),
        ("before 1850", "before 1850-01-01"),
        ("AFT 1850", "after 1850-12-31"),
        ("742", "0742-01-01 to 0742-12-31"),
        ("43861", "2020-01-31"),
        ("n.d.", None),
    ],
)
def test_ranges_among_full_dates(cell, given):
    _, bounds, scale = read_times(["1999-12-24", cell])
    assert scale.spell_given(bounds) == ["1999-12-24", given]


def test_the_other_cells_settle_what_a_short_form_means():
    assert read_times(["1901-02", "1914-18"]).bounds[0].tolist() == [1901, 1902]
    assert read_times(["1901-02", "1914-11"]).scale.pattern == "%Y-%m"
    assert read_times(["1900s", "1910s"]).bounds[0].tolist() == [1900, 1909]
    assert read_times(["72-66", "66-56", "5"]).bounds.tolist() == [[-72, -66], [-66, -56], [-5, -5]]
    times, _ = parse_times(["7/29/37", "1932-01-05", "1/2/05"], "month-first")
    assert TimeScale("date").spell(times[[0, 2]]) == [date(1937, 7, 29), date(1905, 1, 2)]
    with pytest.raises(InputError, match="'7' has no unit"):
        read_times(["5 Ma", "12 ka", "7"])


@pytest.mark.parametrize("cell", ["Ma", "1850-1900-1950", "to", "3 ad hoc", "10.0.0.1"])
def test_names_are_not_taken_for_times(cell):
    assert not is_time(cell) and not is_date(cell)


def test_a_birth_is_its_date():
    assert read_times(["(born 1949)", "b. 1850", "*1700"]).times.tolist() == [1949, 1850, 1700]
