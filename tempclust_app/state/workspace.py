"""One analysis: a graph, what is known of it, and its runs."""

import secrets
import threading
from collections.abc import Callable
from copy import copy
from dataclasses import replace
from typing import Any

from tempclust_app.state.dataset import Dataset
from tempclust_app.state.example import example_dataset
from tempclust_app.state.jobs import Job, Work
from tempclust_app.state.order_choice import OPTIMAL, WORKBENCH, OrderChoice
from tempclust_app.state.result import Result, RunHistory
from tempclust_app.state.run import EstimateRun, MapRun
from tempclust_app.state.serialization import (
    saved_clusters,
    saved_dataset,
    saved_result,
    saved_settings,
)
from tempclust_app.state.settings import Facts, Limit, Recipe, Settings
from tempclust_app.state.upload import Upload
from tempclust_app.state.view import View
from tempclust_core import io, ordering
from tempclust_core.arrays import Node
from tempclust_core.models import DuplicationDivergence

MIN_KEPT_SECONDS = 10.0
"""A run that a change of the data cuts short enters the history only after this much work."""


class Workspace:
    """Nothing here is replaced until its successor exists, so bad input loses nothing."""

    def __init__(self, start_job: Callable[..., Job[Any]]) -> None:
        self._start_job = start_job
        self._collecting = threading.RLock()
        self.clear()

    def clear(self) -> None:
        """Let go of everything, and hold what a new user's does."""
        self.name = ""
        self.uploads: dict[str, Upload] = {}
        """The files that the graph and its facts were read from, by what they hold."""
        self.dataset = example_dataset()
        self.recipe = Recipe()
        self.settings = self.dataset.default_settings()
        self.limit = Limit()
        self.choice = WORKBENCH
        self.cluster_names: dict[Node, str] = {}
        """Each name hangs on one typical member of its cluster."""
        self.job: Job[Result] | None = None
        self.history = RunHistory()
        self.map: MapRun | None = None
        self.map_job: Job[Any] | None = None
        self.side_jobs: dict[str, Job[Any]] = {}
        """Races and programmes, which end with the result that they are about."""
        self.optimal: dict[tuple[str, float | None], ordering.PartialOrder] = {}
        """The integer programmes' answers for this result, by algorithm and minimum density."""
        self.traced: list[tuple[Node, Node]] = []
        """The pairs whose p_uv the user follows."""
        self.selected: Node | None = None
        """The node that is marked on every page."""
        self.other: Node | None = None
        """The node whose age the selected one's is compared with."""
        self.awaits_example = True
        self.is_full = False
        """Set while the server is short of memory: a new run then takes the oldest's place."""
        self.revision = secrets.randbits(40)
        """Part of each widget's key. Raising it makes the widgets show the values held here."""
        self._result: Result | None = None
        self._collected: Job[Result] | None = None
        self._continued: Result | None = None
        """What the job's result will take the place of in the history."""
        self._carried: tuple[object, tuple[Dataset, Facts]] | None = None
        """The graph and facts that the last new version ended with, and those it came from."""
        self._view: View | None = None
        self._viewed = (self.choice, self.cluster_names)
        self._submitted: tuple[object, Settings] | None = None

    @property
    def title(self) -> str:
        """What the list of analyses calls it."""
        is_example = self.dataset is example_dataset()
        return self.name or ("Worked example" if is_example else self.dataset.name)

    @property
    def result(self) -> Result | None:
        """The last finished or stopped estimate."""
        with self._collecting:
            job = self.job
            if job and job is not self._collected and not job.active:
                self._collected = job
                if job.latest is not None and job.status != "failed":
                    self.use_result(job.latest, instead_of=self._continued)
                    self._continued = job.latest
            return self._result

    @property
    def has_work(self) -> bool:
        """Whether it holds more than a new user's does."""
        example = example_dataset()
        is_changed = not self._matches(example, example.default_settings())
        made = self.name or self.job or self.map or self.cluster_names
        return is_changed or bool(made) or len(self.history.runs) > 1

    @property
    def running_number(self) -> int:
        """The number that the job's result will have in the history."""
        run = self.history.find(self._continued)
        return run.number if run else self.history.next_number

    @property
    def running(self) -> bool:
        return self.job is not None and self.job.active

    @property
    def failed(self) -> bool:
        """Whether the last run came to nothing, and its graph and settings still stand."""
        lost = self.job is not None and self.job.status == "failed"
        return lost and self._submitted == (self.dataset.key, self.settings)

    @property
    def live(self) -> Result | None:
        """The running estimate's latest snapshot, or else the result."""
        return (self.job.latest if self.job and self.job.active else None) or self.result

    @property
    def run(self) -> EstimateRun | None:
        work = self.job.work if self.job else None
        return work if isinstance(work, EstimateRun) else None

    @property
    def can_continue(self) -> bool:
        run, result = self.run, self.result
        if run is None or self.running or not self._matches(run.dataset, run.settings):
            return False
        if result is None or self.out_of_date:
            return True
        method = result.estimate.method  # The ranker's work is finite, but may have been cut short.
        return method != "exact" and not (method == "learned" and result.estimate.converged)

    @property
    def out_of_date(self) -> str:
        """What has changed since the result was made; empty if nothing has."""
        result = self.result
        if result is None or self._matches(result.dataset, result.settings):
            return ""
        return "the settings have" if result.dataset is self.dataset else "the graph has"

    def _matches(self, dataset: Dataset, settings: Settings) -> bool:
        return dataset is self.dataset and settings == self.settings

    def use_dataset(self, dataset: Dataset, settings: Settings | None = None) -> None:
        if dataset is self.dataset and settings is None:
            return
        if (job := self.job) and job.active:
            job.stop()
            if job.latest is None or job.latest.estimate.seconds < MIN_KEPT_SECONDS:
                self.job = None
        if dataset.key != self.dataset.key:
            self.selected = self.other = None
            names = self.cluster_names.items()
            self.cluster_names = {node: name for node, name in names if node in dataset.index}
            if self.map_job:
                self.map_job.stop()
            self.map = self.map_job = None
        self.dataset, self.settings = dataset, settings or dataset.default_settings()
        self.recipe, self.traced = dataset.recipe or self.recipe, []
        self.awaits_example = False
        self.revision += 1

    def open(self, analysis: io.Analysis, name: str) -> None:
        """Take all that a saved analysis holds. A damaged one changes nothing."""
        dataset, settings = saved_dataset(analysis, name), saved_settings(analysis)
        choice, names = saved_clusters(analysis, WORKBENCH)
        self.use_dataset(dataset, settings)
        if analysis.estimate is not None:
            self.job = None
            self.use_result(saved_result(analysis, dataset))
            self.use_choice(choice)
        self.cluster_names = names

    def continue_from(self, other: "Workspace") -> None:
        """Start where another analysis stands, which stays as it is. Its files are read again."""
        self.use_dataset(other.dataset, other.settings)
        self.limit, self.cluster_names = other.limit, other.cluster_names
        self.use_choice(other.choice)
        self.take_runs(other)
        self.uploads = {slot: each.unread() for slot, each in other.uploads.items()}

    def take_runs(self, other: "Workspace") -> None:
        """Another analysis's runs, to compare with."""
        self.history = copy(other.history)

    def use_version(
        self, dataset: Dataset, source: "Workspace | None" = None, true_times: bool = True
    ) -> None:
        """Take another version of the graph. Facts, labels and true times follow by node name.

        Until the user changes them, they are taken from where the last version took them. So
        trimming and restoring, or trying a wrong column, loses none.
        """
        earlier, given = (source or self).dataset, (source or self).settings.given
        if self._carried and self._carried[0] == (earlier, given):
            earlier, given = self._carried[1]
        dataset, settings = dataset.with_details_of(earlier, true_times), self.settings
        if dataset.arrows is None or dataset.shared_edges(self.dataset, directed=True) < 0.5:
            settings = replace(settings, arrows=dataset.arrows or "ignore")
        elif self.dataset.arrows and not self.dataset.arrows_question:
            dataset = dataset.with_arrows_answered()
        weighted = settings.weighted and dataset.has_weights
        given_here = given.within(dataset.index)
        self.use_dataset(dataset, replace(settings, given=given_here, weighted=weighted))
        self._carried = (dataset, given_here), (earlier, given)
        self.drop_uploads("pairs", "seed_nodes")  # Their readers refuse a node that is gone.

    def drop_uploads(self, *slots: str) -> None:
        """Let go of files whose facts are no longer those in use."""
        for slot in slots:
            self.uploads.pop(slot, None)

    def use_truth(self, dataset: Dataset) -> None:
        """Take the same graph with other true times. A result that they do not affect stays."""
        result, settings = self.result, self.settings
        unaffected = dataset.seed_for(settings) == self.dataset.seed_for(settings)
        if (
            result
            and not self.out_of_date
            and unaffected
            and not (settings.alpha or settings.dated)
        ):
            self.use_result(replace(result, dataset=dataset), instead_of=result)
        self.use_dataset(dataset, settings)

    def use_result(self, result: Result, instead_of: Result | None = None) -> None:
        runs = len(self.history.runs)
        self.history.add(result, instead_of)
        if self.is_full and len(self.history.runs) > runs:
            self.history.drop_oldest(but=result)
        other_graph = self._result and result.dataset.key != self._result.dataset.key
        for job in self.side_jobs.values():
            job.stop()
        self._result, self.side_jobs, self.optimal, self._view = result, {}, {}, None
        self.awaits_example = False
        self.use_choice(WORKBENCH if other_graph else self.choice)

    def go_back(self, result: Result) -> None:
        """Return to an earlier run, with its graph and settings. A running job is given up."""
        if result.settings.given != self.settings.given:
            self.drop_uploads("times", "pairs", "seed_nodes")
        self.use_dataset(result.dataset, result.settings)
        self._result, self.job = self.result, None
        self.limit = result.limit or self.limit
        self.use_result(result)

    def use_choice(self, choice: OrderChoice) -> None:
        """An integer programme that has not been solved for this result gives way to bins."""
        if (
            choice.algorithm in OPTIMAL
            and (choice.algorithm, choice.min_density) not in self.optimal
        ):
            choice = replace(choice, algorithm=ordering.SURE_BINS)
        if choice != self.choice:
            self.choice = choice
            self.revision += 1

    def change(self, **changes: Any) -> None:
        """Change settings from code, as opposed to by their widgets."""
        self.settings = replace(self.settings, **changes)
        self.revision += 1

    def choose(self, algorithm: str, setting: float | None) -> None:
        self.use_choice(self.choice.at(algorithm, setting))

    def use_optimal(self, order: ordering.PartialOrder) -> None:
        self.optimal[order.algorithm, order.setting] = order
        self.choose(order.algorithm, order.setting)

    def trace(self, pairs: list[tuple[Node, Node]]) -> None:
        self.traced = pairs
        if self.run:
            self.run.watched = {node for pair in pairs for node in pair}

    def start(self) -> None:
        self._submit(EstimateRun(self.dataset, self.settings, self.limit))

    def resume(self) -> None:
        if self.can_continue and (run := self.run):
            run.limit, result = self.limit, self.result
            settled = result and not self.out_of_date and result.estimate.converged
            if result and settled and self.limit.until == "settled":
                run.limit = Limit("samples", samples=max(result.estimate.samples, 1))
            self._submit(run)

    def wake(self) -> None:
        """Go on with what was paused while the user was away, for the rest of its budget."""
        job, run = self.job, self.run
        if job and run and job.status == "abandoned" and not job.active:
            limit, left = run.limit, 1 - run.progress
            seconds, samples = max(limit.seconds * left, 0.1), max(int(limit.samples * left), 1)
            run.limit = replace(limit, seconds=seconds, samples=samples)
            self._submit(run)
        if self.map and self.map_job and self.map_job.status == "abandoned":
            self.start_map(self.map)

    def start_map(self, run: MapRun) -> None:
        if self.map_job:
            self.map_job.stop()
        self.map, self.map_job = run, self._start_job(run, lengthy=True)

    def take(self, p: float, r: float) -> None:
        """Run a setting of the map, by the method that the map used."""
        self.change(model=DuplicationDivergence.name, fit=False, method="auto", p=p, r=r)
        self.start()

    def _submit(self, run: EstimateRun) -> None:
        if self.job:
            self.job.stop()
        self._result = self.result
        if run is not self.run:
            self._continued = None
        self._submitted = (run.dataset.key, run.settings)
        self.job = self._start_job(run)
        self.trace(self.traced)

    def start_side_job(self, name: str, work: Work[Any]) -> None:
        if name in self.side_jobs:
            self.side_jobs[name].stop()
        self.side_jobs[name] = self._start_job(work)

    def view(self, result: Result) -> View:
        """The clusters under the current choice, computed once for as long as it stands."""
        view, asked = self._view, (self.choice, self.cluster_names)
        if view is None or view.result is not result or self._viewed != asked:
            solved = self.optimal.get((self.choice.algorithm, self.choice.min_density))
            view = View.of(result, *asked, solved if result is self._result else None)
            self._view, self._viewed = view, asked
        return view
