"""The workbench's controls: those of the estimate, which start a run, and those of the clusters."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from tempclust_app.exports import NODE_TABLE
from tempclust_app.panels.downloads import download_export
from tempclust_app.panels.selection import pick_node
from tempclust_app.panels.widgets import Editor, bound_widget
from tempclust_app.shell.errors import input_errors, message_text
from tempclust_app.shell.polling import stop_job
from tempclust_app.state.dataset import MODEL_TITLES
from tempclust_app.state.order_choice import OrderChoice
from tempclust_app.state.result import Result
from tempclust_app.state.run import method_obstacles
from tempclust_app.state.settings import Limit, Settings
from tempclust_app.state.workspace import Workspace
from tempclust_app.words import names
from tempclust_app.words.runs import why_unused
from tempclust_core import ordering
from tempclust_core.inference import METHODS
from tempclust_core.models import AttachmentTree, DuplicationDivergence, ErdosRenyi
from tempclust_core.ordering.bins import smallest_bin

MAX_TRACES = 5
_FITTED = "fitted"
_SLIDERS = {"p": (0.0, 1.0, 0.01), "r": (0.0, 5.0, 0.05), "m": (1, 10, 1), "q": (0.0, 0.02, 0.0005)}
"""Low, high and step, where that is not 0 to 1. A value beyond can be typed."""
_UNTIL = {"settled": "It has settled", "seconds": "A time is up", "samples": "A number of samples"}
_RULES = (
    ordering.SURE_BINS,
    ordering.CLUSTER_DAG,
    ordering.SORT_BY_SUM,
    ordering.THRESHOLD,
    *ordering.GREEDY_ALGORITHMS,
)


def estimate_controls(workspace: Workspace) -> None:
    if workspace.dataset.of_edges:
        st.caption("Edges are ordered from the dates of some, with no method or model to choose.")
        _run_buttons(workspace, usable=True)
        return
    settings, obstacles = (
        workspace.settings,
        method_obstacles(workspace.dataset, workspace.settings),
    )
    bound_widget(
        st.selectbox,
        "Method",
        settings.method,
        lambda method: workspace.change(method=method),
        options=[name for name in METHODS if name == settings.method or name not in obstacles],
        format_func=names.title,
        help=_method_help(obstacles),
    )
    with st.container(gap="xsmall"):
        if reason := obstacles.get(settings.method):
            st.warning(message_text(f"It cannot run. {reason}"), icon=":material/block:")
        _model_controls(workspace)
    with st.container(horizontal=True, gap="xsmall", wrap=False):
        _run_buttons(workspace, usable=not reason)
        with st.popover("More"):
            _more_of_estimate(workspace)


def _method_help(obstacles: dict[str, str]) -> str:
    usable = names.explained(name for name in METHODS if name not in obstacles)
    return usable + "".join(
        f"\n- **{names.plain(name)}** is unavailable. {message_text(reason)}"
        for name, reason in obstacles.items()
    )


def _model_controls(workspace: Workspace) -> None:
    """Until a parameter is moved, a fitted model's sliders show the fitted values."""
    settings, result = workspace.settings, workspace.result
    if result and (result.settings.fit, result.settings.method) != (settings.fit, settings.method):
        result = None
    unused = why_unused(settings, result)
    if settings.fitting and result and not unused:
        fits = result.estimate.fitted.items()
        fitted: dict[str, Any] = {name: round(each.value, 2) for name, each in fits}
        settings = replace(settings, **fitted)

    def name_model(model: str) -> None:
        answered = result.estimate.model if result and settings.fitting and unused else None
        if model == _FITTED:
            workspace.change(model=DuplicationDivergence.name, fit=True)
        elif answered and answered.name == model:
            workspace.change(model=model, fit=False, **answered.parameters)
        else:
            plain_tree = {"q": 0.0} if model == AttachmentTree.name else {}
            workspace.change(**vars(settings) | plain_tree | {"model": model, "fit": False})

    def move(name: str, value: float) -> None:
        workspace.change(**vars(settings) | {name: round(value, 6), "fit": False})

    titles = {_FITTED: "Fit to the graph"} | MODEL_TITLES
    bound_widget(
        st.selectbox,
        "Growth model",
        _FITTED if settings.fitting else settings.model,
        name_model,
        options=list(titles),
        format_func=titles.get,
        help="Name one only if you believe that the graph grew so. Most real networks fit none.",
    )
    for name, value in settings.values.items():
        is_wide = name not in _SLIDERS or settings.model == ErdosRenyi.name
        low, high, step = (0.0, 1.0, 0.01) if is_wide else _SLIDERS[name]
        bound_widget(
            st.slider,
            names.PARAMETERS[name].label,
            value,
            partial(move, name),
            min_value=low,
            max_value=max(high, value),
            step=step,
            format="%g",
            help=names.PARAMETERS[name].help,
            disabled=bool(unused),
        )
    if unused:
        st.caption(unused)


def _run_buttons(workspace: Workspace, usable: bool) -> None:
    if workspace.running:
        help = "End the run and keep what it has found."
        st.button("Stop", help=help, on_click=stop_job, args=(workspace.job,), width="stretch")
    else:
        help = "Start a new estimate. A quick one starts by itself when a setting changes."
        st.button("Run", help=help, on_click=workspace.start, disabled=not usable, width="stretch")
    help = "Add more samples to the last run."
    st.button("Continue", help=help, on_click=workspace.resume, disabled=not workspace.can_continue)


def _more_of_estimate(workspace: Workspace) -> None:
    edit, limit = Editor[Settings](workspace, "settings"), Editor[Limit](workspace, "limit")
    with st.container():
        if not edit.value.fitting:
            edit.parameters(edit.value.parameters)
    help = "Settling has a cap of about a minute. With a budget of your own, you press Run."
    with st.container(horizontal=True):
        limit.choice("until", "Run until", help, _UNTIL)
        if limit.value.until == "seconds":
            limit.number("seconds", "Seconds", "How long to sample.", step=5.0)
        if limit.value.until == "samples":
            help = "Sweeps of the Gibbs sampler, or paths of an importance sampler."
            limit.number("samples", "Samples", help, step=1000)
        edit.number("rng", *names.RANDOM_SEED)
    _trace_controls(workspace)


def _trace_controls(workspace: Workspace) -> None:
    left, right = st.columns(2)
    with left:
        u = pick_node(workspace.dataset, "Node u", "Trace the chance that u came before v.", "u")
    with right:
        v = pick_node(workspace.dataset, "Node v", "The other node of the pair.", "v")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Trace this pair",
            help="On a large graph, a pair's line may start only when you add it.",
            disabled=u is None or v is None or u == v,
            on_click=workspace.trace,
            args=(list(dict.fromkeys([*workspace.traced, (u, v)]))[-MAX_TRACES:],),
        )
        help, chosen = "Go back to the automatic pairs.", bool(workspace.traced)
        st.button("Reset", help=help, disabled=not chosen, on_click=workspace.trace, args=([],))
        help = "The Gibbs sampler runs independent chains, whose lines meet as it converges."
        st.toggle("Show each chain", key="trace-chains", help=help)


def cluster_controls(workspace: Workspace, result: Result) -> None:
    """Nothing here samples again."""
    choice = workspace.choice
    part = result.part(choice)

    def change(name: str, value: Any) -> None:
        workspace.use_choice(replace(workspace.choice, **{name: value}))

    least, most = smallest_bin(part.estimate), max(-(-part.free // 2), 2)
    size = part.bin_size(choice)
    bound_widget(
        st.slider,
        "Bin size",
        size,
        partial(change, "bin_size"),
        min_value=min(least, size),
        max_value=max(most, size, least + 1),
        help="The number of nodes in each cluster. Larger ones order fewer pairs, but more surely.",
        disabled=not choice.uses_bin_size,
    )
    bound_widget(
        st.slider,
        names.THRESHOLD.label,
        round(100 * choice.threshold),
        lambda value: change("threshold", value / 100),
        min_value=50,
        max_value=100,
        format="%d%%",
        help=names.THRESHOLD.help,
        disabled=not choice.uses_threshold,
    )
    with st.container(gap="xsmall"):
        if result.estimate.sides is not None:
            sides = enumerate(result.estimate.side_names)
            titles = {"both": "Cluster both sides"} | {str(i): f"Only {name}" for i, name in sides}
            bound_widget(
                st.selectbox,
                "Side to cluster",
                choice.side,
                partial(change, "side"),
                options=list(titles),
                format_func=titles.get,
                help="This network has nodes of two kinds. One can be clustered and scored alone.",
                label_visibility="collapsed",
            )
        if choice.algorithm != ordering.SURE_BINS:
            st.caption(f"The rule is **{names.plain(choice.algorithm)}**, set under Rule.")
    with st.container(horizontal=True, gap="xsmall", wrap=False), input_errors():
        download_export(NODE_TABLE, workspace.view(result), "Download", primary=True)
        with st.popover("Rule"):  # A tooltip would cover what it opens.
            _rule_controls(workspace, result)


def _rule_controls(workspace: Workspace, result: Result) -> None:
    edit = Editor[OrderChoice](workspace, "choice")
    choice = edit.value
    titles = {rule: names.title(rule) for rule in (*_RULES, choice.algorithm)}
    edit.choice("algorithm", "Clusters from", names.explained(_RULES), titles)
    if choice.algorithm == ordering.CLUSTER_DAG:
        help = "Fix how many pairs are ordered, how sure each arrow is, or how many are right."
        aims = {"density": "Density", "threshold": "Threshold", "precision": "Precision"}
        edit.choice("aim", "Set by", help, aims)
        if choice.aim == "density":
            edit.share("density", *names.DENSITY, slider=True, step=5.0)
        elif choice.aim == "precision":
            edit.share("precision", "Precision", "The densest clusters that reach it are found.")
        help = "Known founding nodes count as one. Fewer are used where more would add little."
        edit.number("max_clusters", "Most clusters", help)
    elif choice.uses_bin_size:
        help, size = (
            "Type a size that the slider passes over.",
            result.part(choice).bin_size(choice),
        )
        edit.number("bin_size", "Exact bin size", help, min_value=1, value=size)
    elif choice.algorithm.endswith("neighborhood"):
        help = "How many of the younger node's neighbours the older one may lack."
        edit.number("slack", "Slack", help, step=1.0)
    st.toggle(
        "Hasse diagram",
        help="Draw single nodes, with an arrow for each ordered pair that follows from no others.",
        key="hasse",
        persist_state="session",
    )
