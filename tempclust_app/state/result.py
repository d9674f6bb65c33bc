"""An estimate with all that it came from, the clusters read from it, and the history of runs."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from tempclust_app.state.dataset import Dataset
from tempclust_app.state.memo import Memo
from tempclust_app.state.order_choice import OPTIMAL, OrderChoice
from tempclust_app.state.settings import Facts, Limit, Settings
from tempclust_core import ordering
from tempclust_core.arguments.graph import WEIGHT
from tempclust_core.arrays import Node
from tempclust_core.estimators.calibration import verdict_of
from tempclust_core.ordering.bins import bin_curve
from tempclust_core.ordering.curves import THRESHOLDS
from tempclust_core.results.estimate import Estimate
from tempclust_core.results.trust import Verdict
from tempclust_core.views.layout import relative_ages
from tempclust_core.views.learning_curve import LearningPoint, learning_curve
from tempclust_core.views.live import History

DEFAULT_BINS = 8
MAX_RUNS = 20
MAX_THRESHOLD_CURVE_NODES = 100_000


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
    def verdict(self) -> Verdict:
        return self.memo("verdict", lambda: verdict_of(self.estimate, self.dataset.true_times))

    def bin_size(self, choice: OrderChoice) -> int:
        return choice.bin_size or max(1, -(-self.free // DEFAULT_BINS))

    def part(self, choice: OrderChoice) -> "Result":
        """What is clustered: the whole result, or that of one side of a two-mode network."""
        needs_whole = choice.algorithm in (*ordering.GREEDY_ALGORITHMS, *OPTIMAL)
        if choice.side == "both" or self.estimate.sides is None or needs_whole:
            return self
        side = self.estimate.side_names[int(choice.side)]
        return self.memo(
            ("side", side), lambda: replace(self, estimate=ordering.restrict(self.estimate, side))
        )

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
        """On a very large graph, it leaves out the paper's threshold, which takes minutes."""
        graph = self.dataset.edge_list if len(self.estimate.nodes) == self.dataset.n else None
        truth = self.dataset.true_times or None
        thresholds = THRESHOLDS if self.free <= MAX_THRESHOLD_CURVE_NODES else ()
        return self.memo(
            "curve", lambda: ordering.tradeoff(self.estimate, graph, truth, thresholds=thresholds)
        )

    def bin_curve(self, choice: OrderChoice) -> list[ordering.Point]:
        """The workbench's rule at each threshold, which is much quicker than ``curve``."""
        size, truth = self.bin_size(choice), self.dataset.true_times or None
        return self.memo(("bin curve", size), lambda: bin_curve(self.estimate, size, truth))

    def learning_curve(self, stop: threading.Event) -> Iterator[tuple[LearningPoint, ...]]:
        """The points so far. A whole curve on true times also serves the next runs."""
        dataset, settings = self.dataset, self.settings
        key, points = ("learning curve", settings.arrows, settings.weighted), []
        if key in dataset.memo:
            yield dataset.memo(key, tuple)
            return
        for point in learning_curve(
            dataset.edges_for(settings),
            self.estimate,
            dataset.true_times or None,
            arrows=settings.arrows,
            weight=WEIGHT if settings.weighted else None,
            stop=stop,
        ):
            points.append(point)
            yield tuple(points)
        if points and points[0].basis == "true" and not stop.is_set():
            dataset.memo(key, lambda: tuple(points))

    @property
    def held_out(self) -> float | None:
        """The precision of the method that answered, on known facts that it was not shown."""
        own = (each for each in self.estimate.comparison if each.method == self.estimate.method)
        return next((each.precision for each in own), None)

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
        if choice.algorithm == ordering.SURE_BINS:
            return ordering.bin_order(self.estimate, self.bin_size(choice), choice.threshold)
        if choice.algorithm == ordering.CLUSTER_DAG:
            goal, most = {choice.aim: getattr(choice, choice.aim)}, choice.max_clusters
            return self.memo(
                (*goal.items(), most),
                lambda: ordering.cluster_order(self.estimate, **goal, max_clusters=most),
            )
        if choice.algorithm == ordering.THRESHOLD:
            return ordering.threshold_order(self.estimate, choice.threshold)
        if choice.algorithm in ordering.GREEDY_ALGORITHMS:
            graph, seed = self.dataset.edge_list, self.facts.seed_nodes
            return ordering.greedy_order(graph, choice.algorithm, seed, choice.slack)
        return ordering.sort_by_sum(self.estimate, self.bin_size(choice))


@dataclass(frozen=True, eq=False)
class Run:
    number: int
    result: Result


class RunHistory:
    """The latest runs, oldest first. The tuple is only ever replaced, so any thread may read."""

    def __init__(self) -> None:
        self.runs: tuple[Run, ...] = ()
        self.next_number = 1

    def find(self, result: Result | None) -> Run | None:
        return next((run for run in self.runs if run.result is result), None)

    def before(self, result: Result) -> Run | None:
        """The last other run on that result's graph."""
        same = [run for run in self.runs if run.result.dataset.key == result.dataset.key]
        return next((run for run in reversed(same) if run.result is not result), None)

    def add(self, result: Result, instead_of: Result | None = None) -> None:
        """A result that continues another, or scores it anew, takes its place and number."""
        if self.find(result):
            return
        if old := self.find(instead_of):
            self.runs = tuple(replace(r, result=result) if r is old else r for r in self.runs)
        else:
            self.runs = (*self.runs, Run(self.next_number, result))[-MAX_RUNS:]
            self.next_number += 1

    def drop_oldest(self, but: Result | None) -> bool:
        """Tell whether there was one to drop."""
        old = next((run for run in self.runs if run.result is not but), None)
        self.runs = tuple(run for run in self.runs if run is not old)
        return old is not None
