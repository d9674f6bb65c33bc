"""Precision on real networks with some of the truth revealed, and the worth of suggested dates."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.networks import Network, load_network
from benchmarks.report import Options, Row
from tempclust_core.arrays import Floats, Node
from tempclust_core.estimators.ranker.evidence import Belief, Evidence
from tempclust_core.estimators.suggest import suggest_nodes
from tempclust_core.inference import infer_order
from tempclust_core.ordering import score
from tempclust_core.results.estimate import Estimate, rank_nodes
from tempclust_core.truth import reveal_pairs, reveal_times

SECONDS = 30
DRAWS = 5
FIRST_DRAW = 1000
"""Draws with lower random seeds are for development."""


@dataclass(frozen=True)
class Case:
    network: str
    alpha: float = 0
    dated: float = 0
    target: float | None = None

    def __str__(self) -> str:
        known = f"{self.dated:.0%} dated" if self.dated else f"alpha {self.alpha:g}"
        return f"{self.network}, {known}"

    def draw(self, folder: Path, draw: int) -> tuple[Network, dict[str, Any]]:
        """The network, shuffled afresh, and the arguments that say what is known of it."""
        draw += FIRST_DRAW
        network = load_network(folder, self.network, rng=draw)
        return network, {
            "seed_nodes": network.seed_nodes,
            "known_pairs": reveal_pairs(network.true_times, self.alpha, rng=draw),
            "known_times": reveal_times(network.true_times, self.dated, rng=draw),
            "rng": draw,
        }


CASES = (
    Case("CollegeMsg", alpha=0.001, target=0.80),
    Case("CollegeMsg", alpha=0.01, target=0.95),
    Case("arXiv", alpha=0.0001, target=0.82),
    Case("arXiv", alpha=0.001, target=0.91),
    Case("Wikipedia", alpha=0.001, target=0.91),
    Case("arXiv", dated=0.05, target=0.77),
    Case("c-elegans", alpha=0.001),
)
SUGGESTION_CASES = (
    (Case("CollegeMsg", dated=0.02), 50),
    (Case("CollegeMsg", alpha=0.001), 50),
    (Case("arXiv", dated=0.01), 100),
)


def run(options: Options) -> Iterator[Row]:
    if options.data is None:
        return
    draws = range(1 if options.quick else DRAWS)
    for case in CASES[: 1 if options.quick else None]:
        yield from _precision_rows(case, np.array([_measure(case, options.data, d) for d in draws]))
    gains = []
    for case, count in SUGGESTION_CASES[: 1 if options.quick else None]:
        gains.append([_gain(case, count, options.data, draw) for draw in range(2 * len(draws))])
        yield Row(f"{case}: gain of {count} suggested dates over random ones", _spread(gains[-1]))
    yield Row(
        "Gain of suggested dates over random ones, all cases",
        _spread(np.ravel(gains)),
        "above 0",
        bool(np.mean(gains) > 0),
    )


def _spread(gains: Floats | list[float]) -> str:
    error = np.std(gains, ddof=1) / np.sqrt(len(gains))
    return f"{np.mean(gains):+.4f} (standard error {error:.4f}, {len(gains)} draws)"


def _measure(case: Case, folder: Path, draw: int) -> list[float]:
    network, known = case.draw(folder, draw)
    start = time.perf_counter()
    estimate = infer_order(network.graph, seconds=SECONDS, **known)
    seconds = time.perf_counter() - start
    rest = _without(network.true_times, known["known_times"])
    alone = _known_facts_alone(estimate)
    return [
        score(estimate, rest).precision,
        score(alone, rest).precision,
        score(estimate, network.true_times).precision,
        estimate.predicted_precision or np.nan,
        seconds,
    ]


def _precision_rows(case: Case, measured: Floats) -> Iterator[Row]:
    precision, alone, unrevealed, predicted, seconds = measured.T
    yield Row(
        f"{case}: precision",
        f"{precision.mean():.4f}, in {seconds.mean():.0f} s",
        f"{case.target:.2f}" if case.target else "",
        bool(precision.mean() >= case.target) if case.target else None,
    )
    lead = precision - alone
    yield Row(
        f"{case}: lead over the known facts alone",
        f"{lead.mean():+.3f}, at worst {lead.min():+.3f}",
        "-0.005",
        bool(lead.min() >= -0.005),
    )
    miss = predicted - unrevealed
    yield Row(
        f"{case}: error of the predicted precision",
        f"{miss.mean():+.3f}, at worst {miss[abs(miss).argmax()]:+.3f}",
        "within 0.03",
        bool(abs(miss.mean()) <= 0.03),
    )


def _known_facts_alone(estimate: Estimate) -> Estimate:
    known, rng = estimate.known, np.random.default_rng(0)
    belief = Evidence(known, rng).update(Belief.flat(known.n))
    return replace(estimate, order=rank_nodes(belief.quantile, known, rng))


def _gain(case: Case, count: int, folder: Path, draw: int) -> float:
    """Precision with suggested dates less that with random ones, on the nodes undated before."""
    network, known = case.draw(folder, draw)
    graph, times, dated = network.graph, network.true_times, known.pop("known_times")

    def learn(nodes: list[Node]) -> Estimate:
        dates = dated | {node: times[node] for node in nodes}
        return infer_order(graph, known_times=dates, method="learned", **known)

    undated = _without(times, dated)
    suggested = suggest_nodes(graph, learn([]), count, draw)
    random = list(reveal_times(undated, count / len(undated), rng=2 * FIRST_DRAW + draw))
    return score(learn(suggested), undated).precision - score(learn(random), undated).precision


def _without(times: dict[Node, float], dated: dict[Node, float]) -> dict[Node, float]:
    return {node: when for node, when in times.items() if node not in dated}
