from datetime import UTC, datetime

import pytest

from tempclust_core import io
from tempclust_core.errors import InputError

MOMENTS = [datetime(2024, 1, 31, 14, 30), datetime(2023, 3, 2, 0, 5), datetime(1999, 12, 1, 12, 0)]


def times_of(cells, **options):
    rows = "".join(f"n{i}\tm{i}\t{cell}\n" for i, cell in enumerate(cells))
    times = io.read_network(f"source\ttarget\ttime\n{rows}".encode(), **options).true_times
    return [times.get(f"n{i}") for i in range(len(cells))]


@pytest.mark.parametrize("clock", ["", " %H:%M", " %I:%M:%S %p", "T%H:%M:%S.000Z"])
@pytest.mark.parametrize(
    "day",
    [
        "%Y-%m-%d",
        "%Y/%m/%d",
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%d.%m.%y",
        "%m/%d/%y",
        "%d-%b-%y",
        "%B %d, %Y",
        "%a, %d %b %Y",
    ],
)
def test_date_spellings(day, clock):
    moments = [m if clock else m.replace(hour=0, minute=0) for m in MOMENTS]
    expected = [moment.replace(tzinfo=UTC).timestamp() for moment in moments]
    assert times_of([moment.strftime(day + clock) for moment in moments]) == expected


@pytest.mark.parametrize(
    "cell",
    [
        "2024-03-01T02:00:00+02:00",
        "Thu Feb 29 19:00:00 -0500 2024",
        "1st March 2024",
        "1. März 2024",
        "2024年3月1日",
        "Mar 2024",
        "2024-03",
    ],
)
def test_more_spellings_of_one_moment(cell):
    assert times_of([cell]) == [datetime(2024, 3, 1, tzinfo=UTC).timestamp()]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,5", "2"], [1.5, 2]),
        (["1,234.5", "1e3", "\u22123"], [1234.5, 1000, -3]),
        (["1.234,5", "7"], [1234.5, 7]),
        (["1999", "", "n/a"], [1999, None, None]),
        (["0.125", "1.250", "7"], [0.125, 1.25, 7]),
    ],
)
def test_number_spellings(cells, expected):
    assert times_of(cells) == expected


def test_day_or_month_first_is_asked_only_when_the_order_depends_on_it():
    cells = ["01/02/2024", "02/01/2024"]
    with pytest.raises(io.AmbiguousInput, match="01/02/2024") as caught:
        times_of(cells)
    assert caught.value.choices == ("day-first", "month-first")
    assert times_of(cells, date_order="month-first") == times_of(["2024-01-02", "2024-02-01"])
    assert times_of(cells, date_order="day-first") == times_of(["2024-02-01", "2024-01-02"])
    harmless = io.read_network(b"a,b,01/02/2020\nc,d,03/04/2021\n")
    assert "Both give one order" in " ".join(harmless.report.notes)


def test_the_graph_alone_needs_no_choice_of_dates():
    assert io.read_graph(b"a,b,01/02/2024\nb,c,02/01/2024\n").size() == 2


def test_thousands_or_decimals_is_asked():
    with pytest.raises(io.AmbiguousInput, match="decimal"):
        times_of(["1,200", "900"])
    assert times_of(["1,200", "900"], decimal=".") == [1200, 900]


def test_weight_or_time_is_never_guessed():
    data = b"1,2,20\n1,2,10\n2,3,40\n"
    unsure = io.read_network(data)
    assert (unsure.true_times, unsure.report.time_candidates) == ({}, ("3",))
    assert "weights or times" in " ".join(unsure.report.notes)
    assert io.read_network(data, time_column=3).true_times == {"1": 10, "2": 10, "3": 40}
    assert io.read_network(b"from,to,weight\n" + data).report.time_candidates == ()
    assert io.read_network(b"from,to,w\n" + data).report.time_candidates == ("w",)


@pytest.mark.parametrize(
    "data",
    [b"1 2 1082040961\n", b"% sym unweighted\n1 2 1 1082040961\n", b"1 2 2004-04-15 14:56:01\n"],
)
def test_plain_times_need_no_header_and_stay_out_of_the_graph(data):
    network = io.read_network(data)
    assert network.true_times == {"1": 1082040961, "2": 1082040961}
    assert network.graph.edges["1", "2"] == network.graph.nodes["1"] == network.graph.graph == {}


def test_an_unreadable_time_stops_only_when_the_column_was_chosen():
    data = b"from,to,date\na,b,2024-01-31\nb,c,soon\n"
    assert "'soon' is not a number or a date" in " ".join(io.read_network(data).report.notes)
    with pytest.raises(InputError, match="'soon'"):
        io.read_network(data, time_column="date")
    with pytest.raises(InputError, match="like the others"):
        times_of(["31/01/2024", "01/31/2024"], time_column="time")
