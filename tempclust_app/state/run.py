"""The work of a job or a command: an estimate, or a map over p and r."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from tempclust_app.state.dataset import Dataset
from tempclust_app.state.result import Result, Run
from tempclust_app.state.settings import Facts, Limit, Settings
from tempclust_core.arguments.graph import WEIGHT, as_edges
from tempclust_core.arrays import Node
from tempclust_core.contradictions import Contradiction
from tempclust_core.edge_order import infer_edge_order
from tempclust_core.errors import InputError
from tempclust_core.estimators.budget import Budget, Sampler
from tempclust_core.estimators.methods import obstacles
from tempclust_core.estimators.problem import make_problem
from tempclust_core.inference import METHODS, start_inference
from tempclust_core.results.estimate import Estimate
from tempclust_core.views.comparisons import exact_reference
from tempclust_core.views.live import History
from tempclust_core.views.tuning import Cell, GridSearch

MAX_QUICK_RANKED_EDGES, MAX_QUICK_SAMPLED_NODES = 500_000, 1000
_MAP_BASIS = ("true_seed", "seed_size", "alpha", "dated", "rng", "given")


def is_quick(dataset: Dataset, settings: Settings, limit: Limit | None = None) -> bool:
    """Whether a run can start, and should have something to show within seconds."""
    if limit and limit.until != "settled":
        return False
    if settings.method == "learned" or (settings.method == "auto" and settings.fitting):
        is_small = dataset.edges <= MAX_QUICK_RANKED_EDGES
    else:
        is_small = dataset.n <= MAX_QUICK_SAMPLED_NODES
    return is_small and settings.method not in method_obstacles(dataset, settings)


def method_obstacles(dataset: Dataset, settings: Settings) -> dict[str, str]:
    """Why each method that cannot take this graph or model cannot."""
    try:
        model = None if settings.fitting else settings.build()
    except InputError as error:
        return dict.fromkeys(METHODS, str(error))
    seed, given = dataset.seed_for(settings), settings.given
    revealed = dataset.true_times and (settings.alpha or settings.dated)
    has_facts = bool(given.pairs or given.times or revealed)
    asked = (model, seed or None, settings.seed_size or None, has_facts)
    return dataset.memo(("obstacles", *asked), lambda: obstacles(dataset.edge_list, *asked))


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
        self.progress = 0.0
        """The share of its limit that was spent before any stop."""
        self._sampler: Sampler | None = None
        self._facts, self._history = Facts(), History()
        self._exact: Estimate | None = None

    def __call__(self, stop: threading.Event) -> Iterator[Result]:
        if self.dataset.of_edges:
            yield self._order_edges()
            return
        limit, first = self.limit, self._sampler is None
        self.progress = 0.0
        sampler = self._sampler or self._start(stop)
        budget = Budget(
            samples=limit.samples if limit.until == "samples" else None,
            seconds=limit.seconds if limit.until == "seconds" else None,
            stop=stop,
        )
        for estimate in sampler.snapshots(budget):
            if not stop.is_set():
                self.progress = estimate.progress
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

    def _order_edges(self) -> Result:
        dataset, settings = self.dataset, self.settings
        facts, rows = dataset.facts(settings), pd.DataFrame(dataset.nodes, None, ["from", "to"])
        if facts.pairs or facts.seed_nodes:
            raise InputError("Edges are ordered from dates alone. Remove the other known facts.")
        if weighted := settings.weighted and WEIGHT in dataset.attributes:
            rows[WEIGHT] = [dataset.attributes[WEIGHT].get(edge) for edge in dataset.nodes]
        both_ways = any(edge in dataset.index for edge in zip(rows.to, rows["from"], strict=True))
        estimate = infer_edge_order(
            as_edges(rows, directed=both_ways or settings.arrows != "ignore"),
            facts.times or None,
            settings.rng,
            arrows=settings.arrows,
            weight=WEIGHT if weighted else None,
        )
        self.progress = 1.0
        return Result(dataset, settings, facts, estimate, limit=self.limit)

    def _start(self, stop: threading.Event) -> Sampler:
        graph, settings = self.dataset.edges_for(self.settings), self.settings
        model = None if settings.fitting else settings.build()
        self._facts = self.dataset.facts(settings)
        options = inference_options(settings, self._facts)
        try:
            self._sampler = start_inference(
                graph,
                model,
                method=settings.method,
                arrows=settings.arrows,
                weight=WEIGHT if settings.weighted else None,
                **options,
            )
        except Contradiction as error:
            if (self._facts.pairs, self._facts.times) == (
                settings.given.pairs,
                settings.given.times,
            ):
                raise
            raise InputError(
                f"{error.cause} Your own facts disagree with those revealed from the true times. "
                "Reveal none, or correct yours."
            ) from None
        is_sampled = settings.method not in ("auto", "exact", "learned")
        if model is not None and is_sampled:
            self._exact = exact_reference(self.dataset.graph, model, stop, **options)
        return self._sampler


@dataclass(eq=False)
class MapRun:
    """The work of mapping p and r. Submitted again, it goes on with the cells that are left."""

    dataset: Dataset
    settings: Settings
    ps: list[float]
    rs: list[float]
    seconds: float
    reference: Run | None
    done: tuple[Cell, ...] = ()
    """The cells of a map that was read from disk."""
    _mapper: GridSearch | None = field(default=None, init=False)

    @property
    def cells(self) -> tuple[Cell, ...]:
        """Row by row, a row for each r."""
        if self._mapper:
            return self._mapper.cells
        return self.done or tuple(Cell(p, r) for r in self.rs for p in self.ps)

    @property
    def has_held_out(self) -> bool:
        if self._mapper:
            return self._mapper.has_held_out
        return any(cell.error is not None for cell in self.done)

    @property
    def seconds_each(self) -> float:
        return self._mapper.least_seconds if self._mapper else 0.0

    def stands_for(self, dataset: Dataset, settings: Settings) -> bool:
        """Whether the graph and what is known of it are still the same."""
        same = all(getattr(settings, name) == getattr(self.settings, name) for name in _MAP_BASIS)
        return same and dataset is self.dataset

    def __call__(self, stop: threading.Event) -> Iterator[float]:
        if self._mapper is None:
            dataset, settings = self.dataset, self.settings
            options = inference_options(settings, dataset.facts(settings))
            problem = make_problem(dataset.edge_list, **options)
            reference = self.reference.result.estimate if self.reference else None
            self._mapper = GridSearch(problem, self.ps, self.rs, dataset.true_times, reference)
            self._mapper.cells = self.done or self._mapper.cells
        yield 0.0
        yield from self._mapper.fill(self.seconds, stop)
