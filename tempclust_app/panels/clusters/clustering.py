"""Choose how an estimate becomes clusters, by hand or on the precision/density chart."""

from dataclasses import replace

import streamlit as st

from tempclust_app.figures.tradeoff import tradeoff_figure
from tempclust_app.panels.common.widgets import Editor
from tempclust_app.shell.errors import input_errors
from tempclust_app.shell.plotting import live_chart
from tempclust_app.state.order_choice import OrderChoice
from tempclust_app.state.result import Result
from tempclust_app.state.view import View
from tempclust_app.state.workspace import Workspace
from tempclust_app.words import names
from tempclust_app.words.clusters import describe_rule
from tempclust_app.words.text import markdown_text
from tempclust_core import ordering

MAX_SLIDER_BIN = 200
_AIMS = {"density": names.DENSITY.label, "threshold": names.THRESHOLD.label}
_OFFERED = (
    ordering.CLUSTER_DAG,
    ordering.SORT_BY_SUM,
    ordering.THRESHOLD,
    *ordering.GREEDY_ALGORITHMS,
)
_RULE_HELP = (
    f"{names.explained(_OFFERED)}\n\nAll but the first are the paper's. The last four are "
    "baselines, which ignore the estimate."
)


def choice_panel(workspace: Workspace, result: Result) -> None:
    edit = Editor[OrderChoice](workspace, "choice")
    choice = edit.value
    titles = {rule: names.title(rule) for rule in (*_OFFERED, choice.algorithm)}
    edit.choice("algorithm", "Clusters from", _RULE_HELP, titles)
    if choice.algorithm == ordering.CLUSTER_DAG:
        _dag_settings(edit)
    elif choice.algorithm == ordering.SORT_BY_SUM:
        most = max(result.free, 2)
        edit.number(
            "bin_size",
            "Bin size",
            "Nodes in each cluster. Larger clusters order fewer pairs, but more surely.",
            slider=most <= MAX_SLIDER_BIN,
            min_value=1,
            max_value=most,
            value=min(choice.bin_size or result.default_bin_size, most),
        )
    elif choice.algorithm == ordering.THRESHOLD:
        help = "A pair is ordered if the chance that it is right exceeds this."
        edit.share("threshold", names.THRESHOLD.label, help, slider=True)
    elif choice.algorithm.endswith("neighborhood"):
        help = "How many of the younger node's neighbours the older one may lack."
        edit.number("slack", "Slack", help, step=1.0)


def _dag_settings(edit: Editor[OrderChoice]) -> None:
    aim, asked = edit.value.aim, {"precision": f"Precision: {100 * edit.value.precision:g}%"}
    help = "Fix how many pairs are ordered, or how sure each arrow must be."
    edit.choice("aim", "Set by", help, _AIMS | (asked if aim in asked else {}))
    if aim == "density":
        help = "The share of the pairs of nodes to order. Fewer are ordered more surely."
        edit.share("density", names.DENSITY.label, help, slider=True, step=5.0)
    elif aim == "threshold":
        help = "An arrow is drawn only if more than this share of its pairs should be right."
        edit.share("threshold", names.THRESHOLD.label, help, slider=True)
    help = "Known founding nodes count as one. Fewer are used where more would add little."
    edit.number("max_clusters", "Most clusters", help)


def precision_panel(workspace: Workspace, result: Result) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        wanted = st.number_input(
            names.in_percent("Or ask for a precision"),
            50.0,
            100.0,
            95.0,
            1.0,
            format="%g",
            help="Find the clusters that order the most pairs at this expected precision.",
            key="wanted-precision",
            persist_state="session",
        )
        asked = st.button("Find", help="Search for the densest clusters that reach it.")
    if asked:
        with input_errors():
            choice = replace(workspace.choice, algorithm=ordering.CLUSTER_DAG, aim="precision")
            choice = replace(choice, precision=round(wanted / 100, 8))
            with st.spinner("Searching…"):
                result.order(choice)
            workspace.use_choice(choice)
            st.rerun()


def tradeoff_panel(workspace: Workspace, view: View) -> None:
    result = view.result
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            "**Fewer pairs ordered, more of them right.** Click a point to use it.",
            help="Each point scores the clusters that it gives. The dashed line scores the sure "
            "pairs before they are peeled into clusters. The grey line is the most that any order "
            "can expect; on one graph the true precision may pass it.",
        )
        truth = bool(result.dataset.true_times) and st.toggle(
            "True scores",
            help="Score by the true times instead of the estimate's own probabilities.",
            key="true-scores",
            persist_state="session",
        )
    place = st.empty()
    if "curve" not in result.memo:
        place.info("Scoring every setting…", icon="spinner")
    optimal = [
        result.memo(("optimal", order), lambda order=order: result.scored(order.as_clustered()))  # type: ignore[misc]
        for order in workspace.optimal.values()
    ]
    figure = tradeoff_figure(
        result.curve,
        view.point,
        optimal,
        truth,
        height=320 + 22 * len({point.algorithm for point in optimal}),
    )
    with place:
        live_chart(figure, "tradeoff", on_click=lambda point: workspace.choose(*point))
    st.caption(markdown_text(f"Current setting: {describe_rule(view)}."))
