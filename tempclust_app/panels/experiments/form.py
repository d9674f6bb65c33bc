"""Choose an experiment, its size and its settings, and run it in the background."""

import threading
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import networkx as nx
import numpy as np
import streamlit as st

from tempclust_app.panels.experiments import labels
from tempclust_app.paths import ASSETS
from tempclust_app.shell.errors import input_errors
from tempclust_app.shell.polling import start_job, stop_job
from tempclust_app.shell.session import page_state
from tempclust_app.state.dataset import Dataset
from tempclust_app.state.jobs import Job
from tempclust_app.state.workspace import Workspace
from tempclust_app.words import names
from tempclust_app.words.formatting import markdown_text
from tempclust_core.arrays import Node
from tempclust_core.errors import InputError
from tempclust_core.estimators.methods import obstacles
from tempclust_core.experiments import plan_experiment, real_network
from tempclust_core.experiments.plan import (
    SETTINGS,
    SIZES,
    UNCHANGED,
    Experiment,
    checked_settings,
    count_runs,
    default_settings,
)
from tempclust_core.experiments.results import Journal, Results
from tempclust_core.experiments.runner import experiment_snapshots
from tempclust_core.experiments.studies import STUDIES
from tempclust_core.experiments.study import Study
from tempclust_core.phrases import counted

MAX_RUNS = 5_000
MAX_NODES = 2_000
SHIPPED_ROWS = ASSETS / "unsupervised.csv"
"""To remake it, delete it and run ``tempclust experiment unsupervised --out`` with its path."""
STUDY_KEY = "experiment-study"
_KEPT: dict[str, Any] = {"persist_state": "session"}
_SWEPT = ("p", "r", "n", "alpha", "assumed_p", "assumed_r", "method")
_CONVERGING_SWEEPS = {"quick": 6_000, "full": 12_000}
"""The study's own defaults are too few to converge, but saved rows are resumed by them."""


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


@cache
def shipped_outcome() -> Outcome:
    """The paper's comparison of its algorithms, which the page opens on."""
    experiment = plan_experiment("unsupervised")
    finished = Journal(SHIPPED_ROWS, experiment).parse(SHIPPED_ROWS.read_text("utf-8"))
    return Outcome(Request("unsupervised", experiment.settings), Results(experiment, finished))


@dataclass
class Experiments:
    """A user runs one experiment at a time, on one thread of the shared pool."""

    job: Job[Outcome] | None = None
    started: Request | None = None
    _outcomes: dict[str, Outcome] = field(default_factory=dict)

    @property
    def running(self) -> bool:
        return self.job is not None and self.job.active

    def outcome(self, name: str) -> Outcome | None:
        """The latest rows of a study. They stay until a new experiment has rows of its own."""
        return self._outcomes.get(name) or (shipped_outcome() if name == "unsupervised" else None)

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


def current_experiments() -> Experiments:
    return page_state("experiments", Experiments)


def experiment_form(experiments: Experiments, workspace: Workspace) -> Request | None:
    """What the form asks for, or None if that is not valid."""
    name = st.selectbox(
        "Experiment",
        STUDIES,
        format_func=lambda name: STUDIES[name].title,
        key=STUDY_KEY,
        help="Each but the free sweep redoes a figure or table of the paper.",
        **_KEPT,
    )
    size = st.radio(
        "Size",
        SIZES,
        format_func=str.capitalize,
        horizontal=True,
        key="experiment-size",
        help="Quick takes under a minute. Full is the paper's scale, and takes minutes to hours.",
        **_KEPT,
    )
    study = STUDIES[name]
    own = study.real and _wants_own_network(workspace)
    buttons = st.container()
    values, rng = _settings(study, size)
    request = None
    with buttons:
        with input_errors():
            network = _own_network(workspace) if own else {}
            for share in filter(labels.is_share, values):
                values[share] = labels.typed_shares(values[share], labels.label(share, study))
            request = Request(name, checked_settings(study, size, values), rng, **network)
        _buttons(experiments, request)
    return request


def _wants_own_network(workspace: Workspace) -> bool:
    mine = "The one on the Data page"
    help = "Your own network needs true times. If it names no founding nodes, the oldest 10% are."
    choice = st.radio("Network", ["CollegeMsg", mine], key="experiment-network", help=help, **_KEPT)
    if choice == mine:
        st.caption(markdown_text(workspace.dataset.name))
    return bool(choice == mine)


def _own_network(workspace: Workspace) -> dict[str, Any]:
    dataset = workspace.dataset
    if not dataset.true_times:
        raise InputError(
            "That network has no true times to score against. On the Data page, choose its time "
            "column or add a table of node times."
        )
    return {"dataset": dataset, "seed_nodes": dataset.seed_for(workspace.settings)}


def _settings(study: Study, size: str) -> tuple[dict[str, Any], int]:
    """The sweep's axes stand in the open. All else is folded away."""
    defaults = default_settings(study, size)
    swept = list(_SWEPT) if study.name == "sweep" else []
    if swept:
        defaults["sweeps"] = _CONVERGING_SWEEPS[size]
    values = _fields(study, size, {name: defaults.pop(name) for name in swept})
    with st.expander("More settings"):
        values |= _fields(study, size, defaults)
        help = "The same number gives the same rows, here and on the command line."
        rng = st.number_input("Random seed", 0, 2**32, key="experiment-rng", help=help, **_KEPT)
    return values, rng


def _fields(study: Study, size: str, defaults: dict[str, Any]) -> dict[str, Any]:
    typed = [name for name in defaults if not SETTINGS[name].choices]
    values = {}
    for start in range(0, len(typed), 2):
        for column, name in zip(st.columns(2), typed[start : start + 2], strict=False):
            with column:
                values[name] = _field(study, size, name, defaults[name])
    listed = [name for name in defaults if name not in typed]
    return values | {name: _field(study, size, name, defaults[name]) for name in listed}


def _field(study: Study, size: str, name: str, default: Any) -> Any:
    """A value that the user has typed outlasts a change of size, unless the size sets it."""
    setting, label = SETTINGS[name], labels.label(name, study)
    key = f"experiment-{study.name}-{name}-{size if name in study.quick else ''}"
    if setting.choices:
        help = names.explained(setting.choices)
        return st.multiselect(label, setting.choices, default, names.title, key, help, **_KEPT)
    several = isinstance(default, tuple)
    text = ", ".join(
        UNCHANGED if x is None else labels.spelled(name, x).removesuffix("%")
        for x in (default if several else [default])
    )
    help = f"{setting.help} The command line calls it {name}."
    help += " Put commas between several values." * several
    label = names.in_percent(label) if labels.is_share(name) else label
    return st.text_input(label, text, key=key, help=help, **_KEPT)


def _buttons(experiments: Experiments, request: Request | None) -> None:
    resumes = request is not None and not experiments.running and experiments.unfinished(request)
    with st.container(horizontal=True, vertical_alignment="center"):
        if (
            st.button(
                "Continue" if resumes else "Run",
                type="primary",
                key="experiment-run",
                disabled=experiments.running or request is None,
                help="It runs in the background, also while you are on other pages.",
            )
            and request
        ):
            experiments.start(request)
            st.rerun()
        st.button(
            "Stop",
            disabled=not experiments.running,
            help="Keep the runs that have finished. You can continue later.",
            on_click=stop_job,
            args=(experiments.job,),
        )
        if request:
            st.caption(counted(request.runs, "run"))
