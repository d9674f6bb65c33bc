"""One user's experiments: what they asked for, the running job, and the results of each study."""

import threading
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

import networkx as nx
import numpy as np

from tempclust_app.shell.polling import start_job
from tempclust_app.shell.session import belonging
from tempclust_app.state.dataset import Dataset
from tempclust_app.state.jobs import Job
from tempclust_app.words import names
from tempclust_core.arrays import Node
from tempclust_core.errors import InputError
from tempclust_core.estimators.choosing.obstacles import obstacles
from tempclust_core.experiments import plan_experiment, real_network
from tempclust_core.experiments.plan import Experiment, count_runs
from tempclust_core.experiments.results import Results
from tempclust_core.experiments.runner import experiment_snapshots

MAX_RUNS = 5_000
MAX_NODES = 2_000


@dataclass(frozen=True)
class Request:
    """The form's values, checked."""

    name: str
    settings: Mapping[str, Any]
    rng: int = 0
    dataset: Dataset | None = None
    """The user's own network, in place of the default one."""
    seed_nodes: tuple[Node, ...] = ()

    def __post_init__(self) -> None:
        nodes = self.settings.get("n", 0)
        nodes = max(nodes) if isinstance(nodes, tuple) else nodes
        if self.runs > MAX_RUNS or nodes > MAX_NODES:
            raise InputError(
                f"This page takes up to {MAX_RUNS:,} runs and generates up to {MAX_NODES:,} nodes. "
                "Ask for less, or use the tempclust experiment command."
            )
        if "n" in self.settings:
            self._check_methods()

    def _check_methods(self) -> None:
        """Refuse a method that can take none of the graphs. Only their sizes matter to that."""
        graph = nx.empty_graph(int(np.min(self.settings["n"])))
        found = obstacles(graph, None, range(self.settings["n0"]))
        for method in self.settings.get("method", ()):
            if method in found:
                raise InputError(f"{names.title(method)} cannot run. {found[method]}")

    @property
    def runs(self) -> int:
        return count_runs(self.settings)

    def plan(self) -> Experiment:
        """Slow on a large network, so it is left to the job."""
        own = self.dataset
        network = real_network(own.graph, own.true_times, self.seed_nodes) if own else None
        return plan_experiment(self.name, rng=self.rng, network=network, **self.settings)


@dataclass(frozen=True)
class Outcome:
    request: Request
    results: Results


@dataclass
class Bench:
    """A user runs one experiment at a time, on one thread of the shared pool."""

    job: Job[Outcome] | None = None
    started: Request | None = None
    _outcomes: dict[str, Outcome] = field(default_factory=dict)

    @property
    def running(self) -> bool:
        return self.job is not None and self.job.active

    def outcome(self, name: str) -> Outcome | None:
        """The latest rows of a study. They stay until a new experiment has rows of its own."""
        return self._outcomes.get(name)

    def unfinished(self, request: Request) -> Results | None:
        outcome = self.outcome(request.name)
        resumable = outcome and outcome.request == request and outcome.results.progress < 1
        return outcome.results if outcome and resumable else None

    def start(self, request: Request) -> None:
        """Start, or continue where the same request was stopped."""
        if self.running:
            return
        earlier, outcomes = self.unfinished(request), self._outcomes

        def work(stop: threading.Event) -> Iterator[Outcome]:
            with ThreadPoolExecutor(1) as executor:
                start = earlier or Results(request.plan())
                for results in experiment_snapshots(start, executor=executor, stop=stop):
                    if results.finished:
                        outcomes[request.name] = Outcome(request, results)
                    yield Outcome(request, results)

        self.job, self.started = start_job(work, lengthy=True), request


def current_bench() -> Bench:
    return belonging("bench", Bench)
