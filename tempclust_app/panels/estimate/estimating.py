"""The settings of an estimate, and the buttons that run it."""

import streamlit as st

from tempclust_app.panels.common.evidence import evidence_controls
from tempclust_app.panels.common.widgets import Editor
from tempclust_app.panels.estimate.method_choice import choose_method
from tempclust_app.shell.polling import stop_job
from tempclust_app.state.dataset import MODEL_TITLES
from tempclust_app.state.inputs import Limit, Settings
from tempclust_app.state.workspace import Workspace
from tempclust_app.words.facts import describe_facts
from tempclust_app.words.names import RANDOM_SEED
from tempclust_core.models import DuplicationDivergence

_NO_MODEL = "none"
_UNTIL = {"settled": "It has settled", "seconds": "A time is up", "samples": "A number of samples"}


def _run_buttons(workspace: Workspace, usable: bool) -> None:
    running, job = workspace.running, workspace.job
    with st.container(horizontal=True, gap="xsmall", wrap=False):
        help = "Start a new estimate. It goes on while you visit other pages."
        st.button(
            "Run",
            help=help,
            type="primary",
            on_click=workspace.start,
            disabled=running or not usable,
            width="stretch",
        )
        help = "End the run and keep what it has found."
        st.button(
            "Stop", help=help, on_click=stop_job, args=(job,), disabled=not running, width="stretch"
        )
        st.button(
            "Continue",
            help="Add more samples to your last run, if its settings still stand.",
            on_click=workspace.resume,
            disabled=not workspace.can_continue,
            width="stretch",
        )


def settings_panel(workspace: Workspace) -> None:
    buttons = st.container()
    edit = Editor[Settings](workspace, "settings")
    _model(workspace)
    usable = _parameters(workspace, edit)
    usable &= choose_method(workspace)
    with buttons:
        _run_buttons(workspace, usable)
    evidence_controls(workspace)
    settings = edit.value
    is_ranked = settings.method == "learned" or (settings.method == "auto" and settings.fitting)
    if not is_ranked and (settings.arrows != "ignore" or settings.weighted):
        st.caption("A growth model takes no notice of arrows or weights. Name none to use them.")
    known = describe_facts(workspace.dataset, settings)
    st.caption(f"Known: {known}. Add more under **What you know**.")
    with st.expander("Budget and random seed"):
        limit = Editor[Limit](workspace, "limit")
        help = "Settling has a cap: about a minute on an idle machine. Continue adds as much again."
        limit.choice("until", "Run until", help, _UNTIL)
        if limit.value.until == "seconds":
            limit.number("seconds", "Seconds", "How long to sample.", step=5.0)
        if limit.value.until == "samples":
            limit.number(
                "samples", "Samples", "Sweeps if moving nodes; paths if peeling.", step=1000
            )
        edit.number(
            "rng", RANDOM_SEED.label, "With the same number of samples, it gives the same result."
        )


def _model(workspace: Workspace) -> None:
    titles, key = (
        {_NO_MODEL: "None named (recommended)"} | MODEL_TITLES,
        f"model-{workspace.revision}",
    )

    def store() -> None:
        named = st.session_state[key] != _NO_MODEL
        model = st.session_state[key] if named else DuplicationDivergence.name
        workspace.change(model=model, fit=not named)

    settings = workspace.settings
    st.selectbox(
        "Growth model",
        list(titles),
        list(titles).index(_NO_MODEL if settings.fitting else settings.model),
        titles.__getitem__,
        key,
        "Name one only if you believe that the graph grew so. Most real networks fit none.",
        store,
    )


def _parameters(workspace: Workspace, edit: Editor[Settings]) -> bool:
    def fit() -> None:
        workspace.change(fit=True)
        workspace.start()

    def set_by_hand() -> None:
        fitted = (
            workspace.result.estimate.fitted
            if workspace.result and not workspace.out_of_date
            else {}
        )
        workspace.change(fit=False, **{name: round(each.value, 3) for name, each in fitted.items()})

    if edit.value.fitting:
        st.caption("Where duplication-divergence is used, p and r are fitted from the graph.")
        help = "Type in the model's parameters, starting from the fitted ones."
        st.button("Set p and r myself", help=help, on_click=set_by_hand, width="stretch")
        return True
    usable = edit.parameters(edit.value.parameters)
    if edit.value.model == DuplicationDivergence.name:
        help = "Run an estimate that finds p and r from the graph alone, with intervals."
        st.button(
            "Fit p and r", help=help, on_click=fit, width="stretch", disabled=workspace.running
        )
    return usable
