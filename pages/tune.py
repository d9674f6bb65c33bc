"""Runs side by side, and a map over p and r."""

from functools import partial

from tempclust_app.panels.common.status import result_or_notice
from tempclust_app.panels.common.widgets import lazy_tabs
from tempclust_app.panels.tune.comparing import compare_panel
from tempclust_app.panels.tune.mapping import map_panel
from tempclust_app.panels.tune.runs import runs_panel
from tempclust_app.shell.navigation import start_page
from tempclust_app.shell.session import current_workspace

start_page("Tune", "Go back to any run, compare two, or try p and r all at once.", "replay")
workspace = current_workspace()
result_or_notice(workspace)
lazy_tabs(
    "tune-tab",
    {
        "Runs": partial(runs_panel, workspace),
        "Compare two": partial(compare_panel, workspace),
        "Map of p and r": partial(map_panel, workspace),
    },
)
