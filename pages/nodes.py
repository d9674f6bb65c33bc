"""Single nodes: their ages, the evidence for them, and the growth replayed."""

from functools import partial

from tempclust_app.panels.nodes import ages
from tempclust_app.panels.nodes.evidence import evidence_panel
from tempclust_app.panels.nodes.replay import replay_panel
from tempclust_app.panels.verdict import show_verdict
from tempclust_app.panels.widgets import lazy_tabs
from tempclust_app.shell.navigation import start_page
from tempclust_app.shell.session import current_workspace

start_page("When, and why?")
workspace = current_workspace()
show_verdict(workspace)

if result := workspace.result:
    view = workspace.view(result)
    lazy_tabs(
        "nodes-tab",
        {
            "One node": partial(evidence_panel, view),
            "All nodes": partial(ages.ages_panel, view),
            "Where did it start?": partial(ages.origins_panel, result),
            "Replay": partial(replay_panel, result),
            "Date next": partial(ages.suggestions_panel, result),
        },
    )
