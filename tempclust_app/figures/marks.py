"""How each ordering algorithm is marked, in every chart."""

from typing import NamedTuple

from tempclust_app.figures.theme import BLUE, GREEN, ORANGE, PINK
from tempclust_core import ordering


class Mark(NamedTuple):
    colour: str
    symbol: str
    setting: str
    """The name of the algorithm's setting."""


_GREEDY_SYMBOLS = ("square", "triangle-up", "cross", "x")

MARKS = {
    ordering.SORT_BY_SUM: Mark(BLUE, "circle", "bin size"),
    ordering.THRESHOLD: Mark(ORANGE, "diamond", "threshold"),
    ordering.IP_PARTIAL_ORDER: Mark(PINK, "star", "minimum density"),
    ordering.IP_CLUSTERS: Mark(PINK, "hexagram", "minimum density"),
} | {
    name: Mark(GREEN, symbol, "slack")
    for name, symbol in zip(ordering.GREEDY_ALGORITHMS, _GREEDY_SYMBOLS, strict=True)
}
