"""The figures that Turowski, Sreedharan and Szpankowski print, to show beside measured ones."""

from typing import NamedTuple

from tempclust_core.experiments.network import RealNetwork
from tempclust_core.experiments.study import Row
from tempclust_core.ordering import GREEDY_ALGORITHMS, THRESHOLD
from tempclust_core.ordering import SORT_BY_SUM as SUM

_TABLE_SETTINGS = {"method": "local-unif", "n": 50, "r": 1, "n0": 10, "p0": 0.6}
SEMI_SUPERVISED = {
    # (algorithm, bin size or threshold, alpha): {p: (density, precision)}
    (SUM, 1, 0.001): {0.3: (1.0, 0.598), 0.6: (1.0, 0.613)},
    (SUM, 1, 0.01): {0.3: (1.0, 0.643), 0.6: (1.0, 0.650)},
    (SUM, 1, 0.1): {0.3: (1.0, 0.836), 0.6: (1.0, 0.832)},
    (SUM, 10, 0.001): {0.3: (0.769, 0.605), 0.6: (0.769, 0.626)},
    (SUM, 10, 0.01): {0.3: (0.768, 0.661), 0.6: (0.767, 0.660)},
    (SUM, 10, 0.1): {0.3: (0.758, 0.864), 0.6: (0.759, 0.859)},
    (THRESHOLD, 0.5, 0.001): {0.3: (1.0, 0.604), 0.6: (1.0, 0.617)},
    (THRESHOLD, 0.5, 0.01): {0.3: (1.0, 0.637), 0.6: (1.0, 0.649)},
    (THRESHOLD, 0.5, 0.1): {0.3: (1.0, 0.829), 0.6: (1.0, 0.823)},
    (THRESHOLD, 0.9, 0.001): {0.3: (0.010, 0.906), 0.6: (0.028, 0.871)},
    (THRESHOLD, 0.9, 0.01): {0.3: (0.020, 0.951), 0.6: (0.090, 0.907)},
    (THRESHOLD, 0.9, 0.1): {0.3: (0.521, 0.966), 0.6: (0.559, 0.960)},
}

TRENDS = {
    # (algorithm, the column that grows): what (density, precision) do
    (SUM, "setting"): ("falls", "stays"),
    (SUM, "alpha"): ("stays", "rises"),
    (THRESHOLD, "setting"): ("falls", "rises"),
    (THRESHOLD, "alpha"): ("rises", "rises"),
}


class PaperNetwork(NamedTuple):
    name: str
    log_automorphisms: float
    p: float
    r: float
    greedy: tuple[tuple[float, float], ...]
    """(density, precision), in the order of ``GREEDY_ALGORITHMS``."""


NETWORKS = {
    # By their numbers of nodes and undirected edges.
    (7_464, 115_932): PaperNetwork(
        "arXiv", 12.59, 0.72, 1.0, ((0.98, 0.47), (0.98, 0.46), (0.0001, 0.51), (0.13, 0.50))
    ),
    (10_000, 150_525): PaperNetwork(
        "Wikipedia", 1018.94, 0.66, 0.5, ((0.96, 0.59), (0.96, 0.59), (0.03, 0.60), (0.80, 0.593))
    ),
    (1_893, 13_835): PaperNetwork(
        "CollegeMsg", 231.54, 0.65, 0.45, ((0.92, 0.63), (0.92, 0.63), (0.01, 0.78), (0.75, 0.61))
    ),
}


def paper_network(network: RealNetwork | None) -> PaperNetwork | None:
    return NETWORKS.get(network.size) if network else None


def semi_supervised(row: Row, network: RealNetwork | None) -> Row:
    cell = SEMI_SUPERVISED.get((row["algorithm"], row["setting"], row["alpha"]), {}).get(row["p"])
    alike = _TABLE_SETTINGS.items() <= row.items()
    return _scores(cell) if cell and alike else {}


def greedy(row: Row, network: RealNetwork | None) -> Row:
    printed = paper_network(network)
    if printed is None or row["algorithm"] not in GREEDY_ALGORITHMS:
        return {}
    return _scores(printed.greedy[GREEDY_ALGORITHMS.index(row["algorithm"])])


def parameters(row: Row, network: RealNetwork | None) -> Row:
    printed = paper_network(network)
    return {name: getattr(printed, name) for name in ("log_automorphisms", "p", "r") if printed}


def _scores(cell: tuple[float, float]) -> Row:
    return dict(zip(("density", "precision"), cell, strict=True))
