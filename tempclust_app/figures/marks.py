"""How each ordering algorithm is marked, in every chart."""

from typing import NamedTuple

from tempclust_app.figures.theme import BLUE, GREEN, ORANGE, PINK, SKY, VIOLET
from tempclust_core import ordering


class Mark(NamedTuple):
    colour: str
    symbol: str


_GREEDY_SYMBOLS = ("square", "triangle-up", "cross", "x")

MARKS = {
    ordering.SURE_BINS: Mark(BLUE, "circle"),
    ordering.CLUSTER_DAG: Mark(VIOLET, "hexagon"),
    ordering.SORT_BY_SUM: Mark(SKY, "circle"),
    ordering.THRESHOLD: Mark(ORANGE, "diamond"),
    ordering.IP_PARTIAL_ORDER: Mark(PINK, "star"),
    ordering.IP_CLUSTERS: Mark(PINK, "hexagram"),
} | {
    name: Mark(GREEN, symbol)
    for name, symbol in zip(ordering.GREEDY_ALGORITHMS, _GREEDY_SYMBOLS, strict=True)
}
