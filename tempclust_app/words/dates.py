"""Times that are typed into a page. As in files, a date is held as seconds since 1970."""

from collections.abc import Collection
from datetime import datetime, timedelta

from tempclust_core import io
from tempclust_core.errors import InputError

_SECONDS_FROM = 1e8
"""No year or count is this large, and few dates are this near 1970."""
_YEARS = range(1000, 3000)


def parse_time(text: str, others: Collection[float]) -> float:
    """Read by the reader of files, so that typed and uploaded dates are on one scale.

    >>> parse_time("1970-01-02", []), parse_time("1987", [1990])
    (86400.0, 1987.0)
    """
    table = f"node\ttime\nnode\t{' '.join(text.split())}\n".encode()
    try:
        read = io.read_node_times(table, separator="\t", header=True, unknown_time="none")
        time = read.times["node"]
    except (InputError, KeyError):
        raise InputError(
            f"{text!r} is not clearly a date or a number. Write it as 2019-05-31, or as 1987."
        ) from None
    times = [time, *others]
    if any(int(t) in _YEARS for t in times) and any(abs(t) > _SECONDS_FROM for t in times):
        raise InputError(
            "Years and full dates cannot be mixed. Write this one in the same way as the others."
        )
    return time


def time_text(time: float) -> str:
    """A time as the user would have written it.

    >>> time_text(1559260800.0), time_text(1987.0)
    ('2019-05-31', '1987')
    """
    if not _SECONDS_FROM < abs(time) < 3e10:
        return f"{time:.15g}"
    return str(datetime(1970, 1, 1) + timedelta(seconds=time)).removesuffix(" 00:00:00")
