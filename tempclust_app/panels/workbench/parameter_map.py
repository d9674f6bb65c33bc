"""The map over p and r."""

import streamlit as st

from tempclust_app.figures.tuning import map_figure
from tempclust_app.panels.common.widgets import download_table, two_columns
from tempclust_app.shell.errors import message_text
from tempclust_app.shell.plotting import live_chart
from tempclust_app.shell.polling import show_status, stop_job, watch
from tempclust_app.state.run import MapRun
from tempclust_app.state.workspace import Workspace
from tempclust_app.words.parameter_map import cell_table, findings, measures
from tempclust_core.views.tuning import Cell, axes

_R_CHOICES = (0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0)


def map_panel(workspace: Workspace) -> None:
    controls, content = two_columns()
    with controls:
        _controls(workspace)
    with content:
        run = workspace.map
        if run is None:
            st.info(
                "Press **Draw the map** to try duplication-divergence on this graph at 30 settings "
                "of p and r. The ranker, which answers for most real networks, has no p and r: "
                "the map shows whether any setting of the model fits, or does better.",
                icon=":material/info:",
            )
        else:
            watch(workspace.map_job, lambda: _show_map(workspace, run), every=1)


def _controls(workspace: Workspace) -> None:
    run, job = workspace.map, workspace.map_job
    active, buttons = job is not None and job.active, st.container()
    help = "The chance that a new node keeps each edge of the node that it copies."
    p = st.slider("Range of p", 0.05, 0.95, (0.15, 0.9), 0.05, help=help)
    help = "The mean number of extra edges that a new node makes to random nodes."
    r = st.select_slider("Range of r", _R_CHOICES, (0.1, 10.0), "{:g}".format, help=help)
    help = "For the whole map. On a large graph the best-fitting cells come first."
    seconds = st.number_input("Time limit (seconds)", 1, 3600, 60, 30, help=help)

    def draw() -> None:
        shown = workspace.history.find(workspace.result)
        reference = shown if shown and shown.result.dataset.key == workspace.dataset.key else None
        grid = axes(p, r)
        workspace.start_map(
            MapRun(workspace.dataset, workspace.settings, *grid, seconds, reference)
        )

    def go_on() -> None:
        if run:
            run.seconds = seconds
            workspace.start_map(run)

    with buttons:
        help = "It leaves your estimate as it is, and goes on while you visit other pages."
        st.button(
            "Draw the map",
            help=help,
            type="primary",
            on_click=draw,
            disabled=active,
            width="stretch",
        )
        with st.container(horizontal=True, gap="xsmall", wrap=False):
            help = "Keep the cells so far."
            st.button(
                "Stop the map",
                help=help,
                on_click=stop_job,
                args=(job,),
                disabled=not active,
                width="stretch",
            )
            is_whole = run is None or all(cell.done for cell in run.cells)
            help = "Spend the time limit again, on the cells that are left."
            st.button(
                "Go on", help=help, on_click=go_on, disabled=active or is_whole, width="stretch"
            )


def _show_map(workspace: Workspace, run: MapRun) -> None:
    cells, job, named = run.cells, workspace.map_job, measures(run)

    def take(cell: Cell) -> None:
        workspace.take(cell.p, cell.r)
        st.session_state["chart-clicked"] = True

    if job:
        done = sum(cell.done for cell in cells)
        show_status(job, job.latest or 0.0, f"Mapping: {done} of {len(cells)} settings ordered")
    with st.container():
        if not run.stands_for(workspace.dataset, workspace.settings):
            st.warning("What is known has changed since this map was drawn. Draw it again.")
    measure = st.segmented_control(
        "Colour by",
        list(named),
        default="misfit",
        required=True,
        format_func=lambda key: named[key].label,
        key=f"map-measure-{'precision' in named}",
        help="Point at a cell for all of its figures.",
    )
    figure = map_figure(run, cells, measure, workspace.settings)
    live_chart(figure, "map", lambda place: take(cells[int(place)]))
    st.caption(f"**Click a cell to run its setting.** {named[measure].help}")
    st.markdown(message_text(" ".join(findings(run, cells, job is not None and job.active))))
    with st.container(horizontal=True):
        fitted = [cell for cell in cells if cell.check] * all(cell.checked for cell in cells)
        scored = [cell for cell in cells if cell.precision is not None]
        best = {
            "Take the best fit": min(fitted, key=lambda cell: cell.misfit or 0, default=None),
            "Take the most precise": max(
                scored, key=lambda cell: cell.precision or 0, default=None
            ),
        }
        for label, cell in best.items():
            if cell:
                help = f"Run p = {cell.p:g}, r = {cell.r:g}."
                st.button(label, key=label, help=help, on_click=take, args=(cell,))
        download_table(cell_table(run, cells), "Download the map (CSV)", "map.csv")
