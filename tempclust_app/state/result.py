"""An estimate with all that it came from, and the clusters that are read from it."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from tempclust_app.state.dataset import Dataset
from tempclust_app.state.inputs import Facts, Limit, OrderChoice, Settings
from tempclust_app.state.memo import Memo
from tempclust_core import ordering
from tempclust_core.arrays import Node
from tempclust_core.estimators.estimate import Estimate
from tempclust_core.estimators.sampler import Budget, Sampler
from tempclust_core.inference import start_inference
from tempclust_core.views.layout import relative_ages
from tempclust_core.views.race import exact_reference
from tempclust_core.views.traces import History

DEFAULT_CLUSTERS = 8


@dataclass(frozen=True, eq=False)
class Result:
    dataset: Dataset
    settings: Settings
    facts: Facts
    estimate: Estimate
    history: History = field(default_factory=History)
    exact: Estimate | None = None
    """The exact answer under the same model, on a graph small enough."""
    limit: Limit | None = None
    """The limit of the one whole run that made it; None after a stop or a continuation."""
    memo: Memo = field(default_factory=Memo, init=False)

    @property
    def free(self) -> int:
        """The number of non-seed nodes."""
        return int((~self.estimate.known.seed).sum())

    @property
    def default_bin_size(self) -> int:
        return max(1, -(-self.free // DEFAULT_CLUSTERS))

    @property
    def ages(self) -> dict[Node, float]:
        def compute() -> dict[Node, float]:
            ranks = self.estimate.mean_rank.round(8).tolist()
            return relative_ages(dict(zip(self.estimate.nodes, ranks, strict=True)))

        return self.memo("ages", compute)

    @property
    def ranking(self) -> ordering.Point:
        """The scores of the total order."""
        return self.memo("ranking", lambda: self.scored(ordering.sort_by_sum(self.estimate)))

    @property
    def curve(self) -> ordering.Tradeoff:
        graph, truth = self.dataset.graph, self.dataset.true_times or None
        return self.memo("curve", lambda: ordering.tradeoff(self.estimate, graph, truth))

    def scored(self, order: ordering.PartialOrder) -> ordering.Point:
        """Both scores leave out what the estimate was told, even if the order was not told it."""
        true = None
        if self.dataset.true_times:
            told = replace(order, known=self.estimate.known)
            true = ordering.score(told, self.dataset.true_times)
        expected = ordering.expected_score(order, self.estimate)
        return ordering.Point(order.algorithm, order.setting, expected, true)

    def order(self, choice: OrderChoice) -> ordering.PartialOrder:
        """It never samples. The integer programmes are slow, and are solved by a job instead."""
        if choice.algorithm == ordering.THRESHOLD:
            return ordering.threshold_order(self.estimate, choice.threshold)
        if choice.algorithm in ordering.GREEDY_ALGORITHMS:
            graph, seed = self.dataset.graph, self.facts.seed_nodes
            return ordering.greedy_order(graph, choice.algorithm, seed, choice.slack)
        return ordering.sort_by_sum(self.estimate, choice.bin_size or self.default_bin_size)


def inference_options(settings: Settings, facts: Facts) -> dict[str, Any]:
    """The keywords of ``start_inference``, apart from the method."""
    return {
        "seed_nodes": facts.seed_nodes or None,
        "known_pairs": facts.pairs,
        "known_times": facts.times or None,
        "seed_size": None if facts.seed_nodes else settings.seed_size or None,
        "rng": settings.rng,
    }


class EstimateRun:
    """The work of an estimating job. Submitted again, it continues where it stopped."""

    def __init__(self, dataset: Dataset, settings: Settings, limit: Limit) -> None:
        self.dataset, self.settings, self.limit = dataset, settings, limit
        self.watched: set[Node] = set()
        """Nodes that the user wants traced, which the page may change during the run."""
        self._sampler: Sampler | None = None
        self._facts, self._history = Facts(), History()
        self._exact: Estimate | None = None

    def __call__(self, stop: threading.Event) -> Iterator[Result]:
        limit, first = self.limit, self._sampler is None
        sampler = self._sampler or self._start(stop)
        budget = Budget(
            samples=limit.samples if limit.until == "samples" else None,
            seconds=limit.seconds if limit.until == "seconds" else None,
            stop=stop,
        )
        for estimate in sampler.snapshots(budget):
            watched = [estimate.index[node] for node in self.watched if node in estimate.index]
            self._history = self._history.after(estimate, watched)
            whole = limit if first and not stop.is_set() and estimate.progress >= 1 else None
            yield Result(
                self.dataset,
                self.settings,
                self._facts,
                estimate,
                self._history,
                self._exact,
                whole,
            )

    def _start(self, stop: threading.Event) -> Sampler:
        graph, settings = self.dataset.graph, self.settings
        model = None if settings.fitting else settings.build()
        self._facts = self.dataset.facts(settings)
        options = inference_options(settings, self._facts)
        self._sampler = start_inference(graph, model, method=settings.method, **options)
        if model is not None and settings.method not in ("auto", "exact", "learned"):
            self._exact = exact_reference(graph, model, stop, **options)
        return self._sampler
