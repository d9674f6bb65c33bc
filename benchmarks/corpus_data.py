"""The corpus of real networks, and trials on it that use none of tempclust's own scoring."""

import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tempclust_core.arrays import Floats, Ints
from tempclust_core.graphs import EdgeList
from tempclust_core.results.dates import node_dates
from tempclust_core.results.estimate import Estimate

FOLDERS = ("corpus", "historical")
USUAL_NODES = 8_000
PAIRS = 20_000


@dataclass(frozen=True, eq=False)
class Sample:
    """One network, whose nodes are numbered in the file's shuffled order."""

    name: str
    family: str
    domain: str
    edges: EdgeList
    times: Floats
    """NaN for a node without one."""

    @property
    def n(self) -> int:
        return len(self.times)

    def draw(self, count: int, draw: int, kind: str = "random") -> tuple[dict[str, Any], Ints]:
        """The arguments of a run with that many dates, and the other nodes that have a time.

        The dates are of any nodes, of "hubs", of "recent" nodes, or a tenth of them are "wrong".
        """
        times, rng = (
            self.times,
            np.random.default_rng([zlib.crc32(self.name.encode()), count, draw]),
        )
        nodes = rng.permutation(np.flatnonzero(~np.isnan(times)))
        first = {"hubs": -self.edges.simple.degree, "recent": times < np.nanmedian(times)}
        if kind in first:
            nodes = nodes[np.argsort(first[kind][nodes], kind="stable")]
        given, wrong = times[nodes[:count]], count // 10 * (kind == "wrong")
        given[:wrong] = times[nodes[::-1][:wrong]]
        known = dict(zip(nodes.tolist(), given.tolist(), strict=False))
        return {"known_times": known, "arrows": "auto", "weight": "weight", "rng": 1}, nodes[count:]

    def pairs(self, nodes: Ints) -> Ints:
        """Random (older, younger) among these nodes."""
        u, v = np.random.default_rng(0).choice(nodes, (2, PAIRS))
        return np.where(self.times[u] < self.times[v], [u, v], [v, u])[
            :, self.times[u] != self.times[v]
        ]


def read_corpus(folder: Path) -> Iterator[Sample]:
    for row in pd.read_csv(folder / "index.csv").to_dict("records"):
        timed = pd.read_csv(folder / f"{row['name']}.times.csv.gz").to_numpy(float)
        table = pd.read_csv(folder / f"{row['name']}.edges.csv.gz").to_numpy(float)
        times, (source, target) = np.full(row["nodes"], np.nan), table[:, :2].T.astype(np.int64)
        times[timed[:, 0].astype(np.int64)] = timed[:, 1]
        edges = EdgeList(list(range(len(times))), source, target, row["directed"], table[:, 2])
        about = (row[column] for column in ("name", "family", "domain"))
        yield Sample(*about, edges=edges, times=times)  # type: ignore[misc]


def scores(sample: Sample, estimate: Estimate, rest: Ints) -> dict[str, Any]:
    older, younger = sample.pairs(rest)
    rank, degree = np.argsort(estimate.order), sample.edges.simple.degree
    chance = estimate.chances.pairs(older, younger)
    precision, (low, high) = (
        np.mean(rank[older] < rank[younger]),
        estimate.predicted_range or (0, 1),
    )
    return {
        "name": sample.name,
        "family": sample.family,
        "precision": precision,
        "degree": np.mean(1 + np.sign(degree[older] - degree[younger])) / 2,
        "claimed": np.maximum(chance, 1 - chance).mean(),
        "brier": np.mean((1 - chance) ** 2),
        "sure": np.mean(abs(chance - 0.5) > 0.4),
        "sure and right": np.mean(chance > 0.9),
        "in range": float(low <= precision <= high),
    } | _date_scores(sample, estimate, rest)


def _date_scores(sample: Sample, estimate: Estimate, rest: Ints) -> dict[str, float]:
    """Of the dates as the node table shows them."""
    dates, times = node_dates(estimate), sample.times
    if dates is None:
        return {}
    shown, given = pd.DataFrame(dates.columns(np.arange(sample.n)), dtype=float), dates.given
    date, low, high = (shown[name].to_numpy() for name in ("date", "date_low", "date_high"))
    older, younger = sample.edges.source, sample.edges.target
    if np.nansum(np.sign(times[younger] - times[older])) < 0:
        older, younger = younger, older
    against = np.r_[younger[date[younger] < given[older]], older[date[older] > given[younger]]]
    return {
        "held": np.mean(~((times < low) | (high < times))[rest]),
        "open": np.isnan(high - low)[rest].mean(),
        "width": pd.Series(high - low)[rest].mean(),
        "against": np.isin(rest, against).mean(),
    }


def by_family(trials: Iterable[dict[str, Any]] | pd.DataFrame) -> pd.Series:
    """Means that count each family of networks once."""
    networks = pd.DataFrame(trials).groupby(["family", "name"]).mean(numeric_only=True)
    return networks.groupby("family").mean().mean()
