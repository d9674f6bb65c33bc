"""The corpus of real networks, and trials on it that use none of tempclust's own scoring."""

import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tempclust_core.arrays import Floats, Ints
from tempclust_core.estimators.problem import Problem, make_problem
from tempclust_core.graphs import EdgeList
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
    time_kind: str
    edges: EdgeList
    times: Floats
    """NaN for a node without one."""

    @property
    def n(self) -> int:
        return len(self.times)

    def draw(self, dates: int, draw: int, hubs: bool = False) -> tuple[dict[str, Any], Ints]:
        """The arguments of a run with that many dates, and (older, younger) of the other nodes."""
        rng = np.random.default_rng([zlib.crc32(self.name.encode()), dates, draw])
        nodes = rng.permutation(np.flatnonzero(~np.isnan(self.times)))
        if hubs:
            nodes = nodes[np.argsort(-self.edges.simple.degree[nodes], kind="stable")]
        u, v = rng.choice(nodes[dates:], (PAIRS, 2)).T
        pairs = np.where(self.times[u] < self.times[v], [u, v], [v, u])
        known = {int(node): float(self.times[node]) for node in nodes[:dates]}
        arguments = {"known_times": known, "arrows": "auto", "weight": "weight", "rng": 1}
        return arguments, pairs[:, self.times[u] != self.times[v]]

    def problem(self, arguments: dict[str, Any]) -> Problem:
        return make_problem(self.edges, **arguments)


def read_corpus(folder: Path) -> Iterator[Sample]:
    for row in pd.read_csv(folder / "index.csv").to_dict("records"):
        timed = pd.read_csv(folder / f"{row['name']}.times.csv.gz").to_numpy(float)
        table = pd.read_csv(folder / f"{row['name']}.edges.csv.gz").to_numpy(float)
        times, (source, target) = np.full(row["nodes"], np.nan), table[:, :2].T.astype(np.int64)
        times[timed[:, 0].astype(np.int64)] = timed[:, 1]
        edges = EdgeList(list(range(len(times))), source, target, row["directed"], table[:, 2])
        about = (row[column] for column in ("name", "family", "domain", "time_kind"))
        yield Sample(*about, edges=edges, times=times)  # type: ignore[misc]


def scores(sample: Sample, estimate: Estimate, pairs: Ints) -> dict[str, Any]:
    older, younger = pairs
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
    }


def by_family(trials: Iterable[dict[str, Any]] | pd.DataFrame) -> pd.Series:
    """Means that count each family of networks once."""
    networks = pd.DataFrame(trials).groupby(["family", "name"]).mean(numeric_only=True)
    return networks.groupby("family").mean().mean()
