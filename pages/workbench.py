"""The front page: the controls, the clusters and the charts on one screen, with details below."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from tempclust_app.panels.selection import find_panel
from tempclust_app.panels.verdict import show_verdict
from tempclust_app.panels.widgets import lazy_tabs
from tempclust_app.panels.workbench import checks, controls, screen
from tempclust_app.panels.workbench.cards import cards_panel, incidence_panel
from tempclust_app.panels.workbench.history import runs_panel
from tempclust_app.panels.workbench.parameter_map import map_panel
from tempclust_app.shell.navigation import start_page
from tempclust_app.shell.session import current_workspace
from tempclust_app.state.view import View

start_page("Which nodes came first?")
workspace = current_workspace()
show_verdict(workspace, ("data", "Use your own data" if workspace.dataset.recipe else "Add dates"))
result = workspace.result

with st.container(key="bench"):
    left, right = st.columns([1, 4])
with left, st.container(border=True, gap="xsmall", key="estimate-controls"):
    controls.estimate_controls(workspace)
if live := workspace.live:
    with left, st.container(border=True, height="stretch", gap="xsmall", key="cluster-controls"):
        controls.cluster_controls(workspace, live)
with right:
    screen.screen_panel(workspace)
    if not workspace.running and (result is None or result.dataset.key != workspace.dataset.key):
        screen.baseline_panel(workspace)


def with_view(show: Callable[[View], None]) -> None:
    if result is None or workspace.running:
        st.caption("This is shown when a run has ended.")
    else:
        show(workspace.view(result))


def clusters(view: View) -> None:
    cards_panel(workspace, view)
    find_panel(view)


def alternatives(view: View) -> None:
    checks.rules_panel(workspace, view)
    checks.race_panel(workspace, view.result)


tabs = {"Clusters": partial(with_view, clusters)}
if result and result.estimate.sides is not None:
    tabs["Seriation"] = partial(with_view, incidence_panel)
tabs["Runs"] = partial(runs_panel, workspace)
tabs["Map of p and r"] = partial(map_panel, workspace)
tabs["Checks"] = partial(with_view, checks.checks_panel)
tabs["Other rules and methods"] = partial(with_view, alternatives)
lazy_tabs("workbench-tab", tabs)
