"""Choose an experiment, its size and its settings, and start it."""

from typing import Any

import streamlit as st

from tempclust_app.panels.experiments import labels
from tempclust_app.panels.experiments.bench import Bench, Request
from tempclust_app.shell.errors import input_errors
from tempclust_app.shell.polling import stop_job
from tempclust_app.state.workspace import Workspace
from tempclust_app.words import names
from tempclust_app.words.text import markdown_text
from tempclust_core.errors import InputError
from tempclust_core.experiments.plan import SIZES, checked_settings, default_settings
from tempclust_core.experiments.settings import SETTINGS, UNCHANGED
from tempclust_core.experiments.studies import STUDIES
from tempclust_core.experiments.study import Study
from tempclust_core.phrases import counted

STUDY_KEY = "experiment-study"
_KEPT: dict[str, Any] = {"persist_state": "session"}
_SWEPT = ("p", "r", "n", "alpha", "assumed_p", "assumed_r", "method")
_CONVERGING_SWEEPS = {"quick": 4_000, "full": 8_000}
"""The study's own defaults are too few to converge, but saved rows are resumed by them."""


def experiment_form(bench: Bench, workspace: Workspace) -> Request | None:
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
        _buttons(bench, request)
    return request


def _wants_own_network(workspace: Workspace) -> bool:
    mine = "The one on the Graph page"
    help = "Your own network needs true times. If it names no founding nodes, the oldest 10% are."
    choice = st.radio("Network", ["CollegeMsg", mine], key="experiment-network", help=help, **_KEPT)
    if choice == mine:
        st.caption(markdown_text(workspace.dataset.name))
    return bool(choice == mine)


def _own_network(workspace: Workspace) -> dict[str, Any]:
    dataset = workspace.dataset
    if not dataset.true_times:
        raise InputError(
            "That network has no true times to score against. On the Graph page, choose its time "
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


def _buttons(bench: Bench, request: Request | None) -> None:
    resumes = request is not None and not bench.running and bench.unfinished(request)
    with st.container(horizontal=True, vertical_alignment="center"):
        if (
            st.button(
                "Continue" if resumes else "Run",
                type="primary",
                key="experiment-run",
                disabled=bench.running or request is None,
                help="It runs in the background, also while you are on other pages.",
            )
            and request
        ):
            bench.start(request)
            st.rerun()
        st.button(
            "Stop",
            disabled=not bench.running,
            help="Keep the runs that have finished. You can continue later.",
            on_click=stop_job,
            args=(bench.job,),
        )
        if request:
            st.caption(counted(request.runs, "run"))
