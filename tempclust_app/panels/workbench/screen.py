"""What the workbench draws: the cluster DAG, p_uv as it converges, and the precision curve."""

from functools import partial

import streamlit as st

from tempclust_app.figures.convergence import heat_figure, learning_figure, trace_figure
from tempclust_app.figures.diagram import draw_clusters
from tempclust_app.figures.tradeoff import curve_figure
from tempclust_app.panels.diagram import diagram_panel, show_diagram
from tempclust_app.panels.widgets import download_table
from tempclust_app.shell.errors import input_errors, message_text
from tempclust_app.shell.plotting import Chart, live_chart
from tempclust_app.shell.polling import show_status, watch
from tempclust_app.state.example import example_dataset
from tempclust_app.state.result import Result
from tempclust_app.state.view import View
from tempclust_app.state.workspace import Workspace
from tempclust_app.words import names
from tempclust_app.words.clusters import HOW_TO_READ, cluster_notes
from tempclust_app.words.formatting import percent
from tempclust_core import ordering
from tempclust_core.ordering.table import cluster_table
from tempclust_core.phrases import counted
from tempclust_core.views.live import telling_pairs

DIAGRAM_HEIGHT, CHART_HEIGHT = 300, 298
MAX_LIVE_CLUSTERED_NODES = 2000
"""Up to this size, the clusters too are redrawn as a run goes on."""
MAX_QUICK_LEARNING_EDGES = 60_000
"""Up to here the learning curve, which runs the ranker a dozen times, starts by itself."""
_LEARNING = "learning curve"
_EXAMPLE = "An example, whose history was hidden and then inferred."


def screen_panel(workspace: Workspace) -> None:
    result = workspace.result
    if result and not (workspace.running or workspace.out_of_date) and _is_ranked(result):
        dataset, has_dates = result.dataset, result.dataset.true_times or result.facts.times
        is_quick = dataset.edges <= MAX_QUICK_LEARNING_EDGES or not has_dates
        if is_quick and _LEARNING not in workspace.side_jobs and not dataset.of_edges:
            workspace.start_side_job(_LEARNING, result.learning_curve)
    job = workspace.job if workspace.running else workspace.side_jobs.get(_LEARNING)
    watch(job, lambda: _show_screen(workspace))


def _is_ranked(result: Result) -> bool:
    return result.estimate.method == "learned"


def _show_screen(workspace: Workspace) -> None:
    live = workspace.live
    if live is None:
        with st.container(border=True, height=DIAGRAM_HEIGHT + 60, vertical_alignment="center"):
            st.caption("The clusters will be drawn here.", text_alignment="center")
        return
    shown = live if live.free <= MAX_LIVE_CLUSTERED_NODES else workspace.result
    view = None
    with st.container(border=True, gap="xsmall", key="dag"), input_errors():
        if shown is None:
            st.caption("The clusters are drawn when the run ends.")
        else:
            _show_clusters(view := workspace.view(shown))
    heat, convergence, curve = st.columns([5, 7, 7], border=True)
    with heat:
        help = (
            "The chance that u came before v, for every pair. Strong colours are sure pairs, and "
            "grey ones are a toss-up. On a large graph a cell is the mean over two groups of nodes."
        )
        st.markdown("**All pairs**", help=help)
        chart = live.memo("heat", lambda: Chart.of(heat_figure(live.estimate, CHART_HEIGHT)))
        live_chart(chart, "heat")
    with convergence:
        (_show_learning if _is_ranked(live) else _show_traces)(workspace, live)
    with curve:
        if view is not None:
            _show_curve(workspace, view)


def _show_clusters(view: View) -> None:
    clustering = view.order.clusters()
    ordered = f"{percent(view.point.expected.density, 0)} of all pairs ordered"
    loose = f", {len(clustering.unclassified):,} nodes unclassified" * bool(clustering.unclassified)
    with st.container(horizontal=True, horizontal_alignment="distribute", gap="xsmall"):
        way = "from one end to the other" if view.estimate.axis else "oldest first"
        title = f"**{counted(len(clustering.clusters), 'cluster')}, {way}:** {ordered}{loose}"
        st.markdown(title, help=f"{HOW_TO_READ} Click a cluster to open it.", width="content")
        notes = cluster_notes(view) or [_EXAMPLE] * (view.result.dataset is example_dataset())
        st.caption(message_text(" ".join(notes)), width="content")
    diagram_panel(view, DIAGRAM_HEIGHT, hasse=bool(st.session_state.get("hasse")))


def _show_traces(workspace: Workspace, result: Result) -> None:
    help = (
        "A few pairs' chances as samples come in. A band is two standard errors each way, and a "
        "dashed line is the exact value. Warm-up samples are thrown away. More has other pairs."
    )
    st.markdown("**Convergence**", help=help)
    estimate, chains = result.estimate, bool(st.session_state.get("trace-chains"))
    index = estimate.index
    pairs = [(index[u], index[v]) for u, v in workspace.traced if u in index and v in index]
    # Kept with the graph, so that methods can be compared on the same pairs.
    key = ("telling pairs", estimate.known.seed.tobytes())
    pairs = pairs or result.dataset.memo(key, lambda: telling_pairs(estimate))
    draw = partial(
        trace_figure, estimate, result.history, pairs, result.exact, chains, CHART_HEIGHT
    )
    live_chart(result.memo(("traces", chains, *pairs), lambda: Chart.of(draw())), "traces")


def _show_learning(workspace: Workspace, result: Result) -> None:
    help = (
        "The ranker does not sample: it improves with dates. It is run on ever more of them, and "
        "scored on the rest; a bar is one standard error each way. With too few dates for that, "
        "the dashed line is what other networks gained. Where the graph has true times, click a "
        "point to reveal that many."
    )
    job = None if workspace.running else workspace.side_jobs.get(_LEARNING)
    st.markdown("**What dates are worth**" + " (working…)" * bool(job and job.active), help=help)
    truth = result.dataset.true_times

    def reveal(dates: int) -> None:
        workspace.change(dated=min(dates / len(truth), 1.0))

    if result.dataset.of_edges:
        score = f"{percent(result.held_out, 0)} of their pairs came out right."
        hidden = f"Some of your {len(result.facts.times):,} dates were hidden, and {score}"
        st.markdown("Too few edges are dated for a test." if result.held_out is None else hidden)
    elif job and job.status == "failed":
        show_status(job)
    elif job is None and not workspace.running:
        help = "It runs the ranker several times, which takes a while on a graph of this size."
        work = (_LEARNING, result.learning_curve)
        st.button("Work it out", help=help, on_click=workspace.start_side_job, args=work)
    else:
        figure = learning_figure(job.latest or () if job else (), result, CHART_HEIGHT)
        can_reveal = truth and not result.settings.given.times
        live_chart(figure, "learning", reveal if can_reveal else None)


def _show_curve(workspace: Workspace, view: View) -> None:
    help = (
        "Fewer pairs ordered, more of them right. Each point is a threshold at this bin size: "
        "click one to use it. The ring is what is drawn above, and the grey line is the last run."
    )
    st.markdown("**Precision and density**", help=help)
    ghost = workspace.history.before(view.result)
    chart = view.memo(
        ("curve", ghost and ghost.number), lambda: Chart.of(curve_figure(view, ghost, CHART_HEIGHT))
    )
    live_chart(chart, "curve", lambda threshold: workspace.choose(ordering.SURE_BINS, threshold))


def baseline_panel(workspace: Workspace) -> None:
    """Clusters for a graph that has no estimate, or is too large for one."""
    dataset = workspace.dataset
    name = st.selectbox(
        "Or cluster it by a baseline",
        ordering.GREEDY_ALGORITHMS,
        index=None,
        format_func=names.title,
        help="These take nodes with more neighbours to be older. They give no probabilities.",
        width=400,
    )
    if name is None:
        return
    with input_errors(), st.spinner("Ordering…"):
        seed = dataset.seed_for(workspace.settings)
        order = dataset.memo(
            (name, seed), lambda: ordering.greedy_order(dataset.edge_list, name, seed)
        ).as_clustered()
        dag = ordering.cluster_dag(order, 12)
        show_diagram(partial(draw_clusters, dag, None, dataset.label), "baseline")
        if dataset.true_times:
            score = dataset.memo(order, lambda: ordering.score(order, dataset.true_times))
            precision = f"{names.TRUE_CLUSTERS.label} {percent(score.precision, 0)}"
            st.caption(f"{precision}, {names.DENSITY.lower} {percent(score.density, 0)}.")
        download_table(cluster_table(order), "Download these clusters", f"{name}.csv")
