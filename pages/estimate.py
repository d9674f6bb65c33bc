"""Step 2: estimate p_uv."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from tempclust_app.panels.common import status
from tempclust_app.panels.common.giving import show_doubts
from tempclust_app.panels.common.verdict import show_verdict
from tempclust_app.panels.common.widgets import lazy_tabs, two_columns
from tempclust_app.panels.estimate import estimating, findings
from tempclust_app.panels.estimate.convergence import convergence_panel
from tempclust_app.panels.estimate.facts import facts_panel
from tempclust_app.panels.estimate.payoff import payoff_panel
from tempclust_app.panels.estimate.racing import race_panel
from tempclust_app.shell.navigation import start_page
from tempclust_app.shell.polling import watch
from tempclust_app.shell.session import current_workspace
from tempclust_app.state.result import Result

start_page(
    "Estimate the order",
    "For every pair of nodes, how likely is it that one came first?",
    "clusters",
)
workspace = current_workspace()
controls, content = two_columns()


def with_outcome(show: Callable[[], None]) -> None:
    """Run can be pressed beside any tab, so say here too how the run went."""
    watch(workspace.job, partial(status.show_progress, workspace))
    with st.container():
        result, job = workspace.result, workspace.job
        if result and job and job.latest is result and not (job.active or workspace.out_of_date):
            show_verdict(result)
    show()


def with_result(show: Callable[[Result], None]) -> None:
    watch(workspace.job, partial(status.show_progress, workspace))
    if workspace.running:
        st.info("This is shown when the run ends.", icon=":material/hourglass:")
    elif workspace.result is None:
        status.show_empty_state(workspace)
    else:
        show_verdict(workspace.result)
        show(workspace.result)


with controls:
    estimating.settings_panel(workspace)

with content:
    with st.container():
        payoff_panel(workspace)
        show_doubts(workspace)
        status.show_out_of_date(workspace)
    lazy_tabs(
        "estimate-tab",
        {
            "Convergence": partial(convergence_panel, workspace),
            "What you know": partial(with_outcome, partial(facts_panel, workspace)),
            "Nodes": partial(with_result, findings.nodes_panel),
            "Checks": partial(with_result, findings.checks_panel),
            "Race the methods": partial(with_result, partial(race_panel, workspace)),
            "Date next": partial(with_result, findings.suggestions_panel),
        },
    )
