"""A map of duplication-divergence over p and r, for one graph.

Fits come first, for up to half of the time, since simulating is quicker. Posteriors follow, best
fit first, for as long as there is time.
"""

import math
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from tempclust_core.arrays import Ints, Node
from tempclust_core.errors import InputError
from tempclust_core.estimators.budget import Budget
from tempclust_core.estimators.calibration import verdict_of
from tempclust_core.estimators.gibbs.sampler import MAX_NODES
from tempclust_core.estimators.methods import posterior_sampler
from tempclust_core.estimators.model_check import MIN_NODES, check_model
from tempclust_core.estimators.problem import Problem
from tempclust_core.estimators.ranker.validation import Folds, mean_and_error
from tempclust_core.known import Known
from tempclust_core.models import DuplicationDivergence
from tempclust_core.ordering import score
from tempclust_core.ordering.pairs import free_nodes
from tempclust_core.results.diagnosis import ModelCheck
from tempclust_core.results.estimate import Estimate
from tempclust_core.results.trust import Level

P_STEPS, R_STEPS = 6, 5
LEAST_SWEEPS = 20
"""Over all chains. With fewer, a cell would show little but where its chains began."""
_STREAM = 94


@dataclass(frozen=True)
class Cell:
    """One setting. A figure is None until it is worked out, or where it cannot be."""

    p: float
    r: float
    check: ModelCheck | None = None
    precision: float | None = None
    """Of the whole ranking: true, or else held out."""
    error: float | None = None
    """The standard error of a held-out precision."""
    change: float | None = None
    """The share of the pairs that are ordered otherwise than by the reference."""
    level: Level | None = None
    problem: str = ""
    """Why it has no order."""
    checked: bool = False

    @property
    def done(self) -> bool:
        return self.level is not None or bool(self.problem)

    @property
    def misfit(self) -> float | None:
        """The number that decides: the model fits where it is at most 1."""
        return self.check.misfit if self.check else None


def axes(p: tuple[float, float], r: tuple[float, float]) -> tuple[list[float], list[float]]:
    """Even steps of p, and even ratios of r, rounded to what a person would type.

    >>> axes((0.15, 0.9), (0.1, 10))
    ([0.15, 0.3, 0.45, 0.6, 0.75, 0.9], [0.1, 0.32, 1.0, 3.2, 10.0])
    """
    ps = {round(float(each), 2) for each in np.linspace(*p, P_STEPS)}
    return sorted(ps), sorted({float(f"{each:.2g}") for each in np.geomspace(*r, R_STEPS)})


class GridSearch:
    """``reference`` is what orders are compared with; by default the first cell's to be ordered."""

    def __init__(
        self,
        problem: Problem,
        ps: Sequence[float],
        rs: Sequence[float],
        true_times: Mapping[Node, float] | None = None,
        reference: Estimate | None = None,
    ) -> None:
        self._problem, self._truth, self._reference = problem, true_times, reference
        self.cells = tuple(Cell(p, r) for r in rs for p in ps)
        self._held_out = None
        if not true_times and problem.known.has_facts:
            rng = problem.rng(_STREAM)
            folds = Folds(problem.known, rng)
            tests = [folds.test(fold, rng) for fold in range(folds.count)]
            self._held_out = [test for test in tests if len(test.weight)]

    @property
    def has_held_out(self) -> bool:
        return bool(self._held_out)

    def fill(self, seconds: float, stop: threading.Event) -> Iterator[float]:
        """Add to ``cells`` for about that long, yielding the progress. A later call continues."""
        began = time.monotonic()

        def left() -> float:
            return 0 if stop.is_set() else seconds - (time.monotonic() - began)

        while left() > 0:
            before = self.cells
            for _ in chain(self._check(left, stop), self._order(left, stop)):
                done = sum(cell.done for cell in self.cells) / len(self.cells)
                yield max(1 - left() / seconds, done)
            if self.cells is before:
                return

    def _check(self, left: Callable[[], float], stop: threading.Event) -> Iterator[None]:
        """By rising p: a high one grows dense graphs, which take far longer to measure."""
        spared = left() / 2
        for i in sorted(range(len(self.cells)), key=lambda i: self.cells[i].p):
            if not (cell := self.cells[i]).checked and left() > spared:
                check = check_model(self._problem, DuplicationDivergence(cell.p, cell.r), stop)
                self._put(i, replace(cell, check=check, checked=not stop.is_set()))
                yield

    def _order(self, left: Callable[[], float], stop: threading.Event) -> Iterator[None]:
        waiting = [i for i, cell in enumerate(self.cells) if cell.checked and not cell.done]
        least = min(self.least_seconds, left())
        for i in sorted(waiting, key=lambda i: self.cells[i].misfit or math.inf):
            if (seconds := left()) <= max(least / 2, 0):
                return
            share = seconds / sum(not cell.done for cell in self.cells)
            cell = self._ordered(self.cells[i], min(max(share, least), seconds), stop)
            if cell.done:
                self._put(i, cell)
                yield

    @property
    def least_seconds(self) -> float:
        """Roughly what it takes to order one cell."""
        graph = self._problem.graph
        if graph.n > MAX_NODES:
            return 0.0
        sweep = (
            1e-6 * graph.n + 4e-9 * graph.n**2 + 2e-9 * np.square(graph.degree, dtype=float).sum()
        )
        return float(LEAST_SWEEPS * sweep * (2 if self._held_out else 1))

    def _put(self, i: int, cell: Cell) -> None:
        self.cells = (*self.cells[:i], cell, *self.cells[i + 1 :])

    def _ordered(self, cell: Cell, seconds: float, stop: threading.Event) -> Cell:
        """The cell as it was, if the time was too short for a single sweep."""
        problem = replace(self._problem, model=DuplicationDivergence(cell.p, cell.r))
        if problem.graph.n > MAX_NODES:
            return replace(cell, problem=f"The model orders up to {MAX_NODES:,} nodes.")
        seconds /= 2 if self._held_out else 1
        try:
            if (estimate := _posterior(problem, seconds, stop)) is None:
                return cell
            if self._held_out:
                known = replace(Known.nothing(problem.graph.n), seed=problem.known.seed)
                if (blind := _posterior(replace(problem, known=known), seconds, stop)) is None:
                    return cell
                hits = np.concatenate([t.hits(blind.order.argsort()) for t in self._held_out])
                mean, error = mean_and_error(
                    hits, np.concatenate([t.weight for t in self._held_out])
                )
                cell = replace(cell, precision=mean, error=error)
        except InputError as refusal:
            return replace(cell, problem=str(refusal))
        if self._truth and not math.isnan(true := score(estimate, self._truth).precision):
            cell = replace(cell, precision=true)
        if problem.graph.n >= MIN_NODES:
            estimate = replace(estimate, model_check=cell.check)
        self._reference = self._reference or estimate
        change = shifts(self._reference, estimate).reversed_share
        return replace(cell, change=change, level=verdict_of(estimate, self._truth).level)


def _posterior(problem: Problem, seconds: float, stop: threading.Event) -> Estimate | None:
    """It ends early once it has converged. None if it was stopped, or made no sweep."""
    last = None
    for last in posterior_sampler(problem).snapshots(Budget(seconds=seconds, stop=stop)):
        if last.converged:
            break
    return last if last and (last.samples or last.converged) and not stop.is_set() else None


@dataclass(frozen=True, eq=False)
class Shifts:
    """The nodes that both estimates order, and their ranks among those nodes, from 1."""

    nodes: list[Node]
    first: Ints
    second: Ints

    @property
    def reversed_share(self) -> float | None:
        """The share of the pairs that the two put in opposite orders."""
        from scipy.stats import kendalltau  # It is slow to import, and few users come here.

        if len(self.nodes) < 2:
            return None
        return max(float(1 - kendalltau(self.first, self.second).statistic) / 2, 0.0)

    def largest(self, count: int) -> Ints:
        """The places in ``nodes`` of those that moved most."""
        moves = np.abs(self.second - self.first)
        places = np.argsort(-moves, kind="stable")[:count]
        return places[moves[places] > 0]


def shifts(first: Estimate, second: Estimate) -> Shifts:
    """Nodes are matched by name. The seed nodes of either have no order, and are left out."""
    later = {node: place for place, node in enumerate(_free_ranking(second))}
    nodes = [node for node in _free_ranking(first) if node in later]
    places = np.array([later[node] for node in nodes], np.int64)
    return Shifts(nodes, np.arange(len(nodes)) + 1, places.argsort().argsort() + 1)


def _free_ranking(estimate: Estimate) -> list[Node]:
    return [estimate.nodes[i] for i in free_nodes(estimate).tolist()]
