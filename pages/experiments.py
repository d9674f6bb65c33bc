"""Redo the paper's figures and tables, or sweep settings of your own."""

from tempclust_app.panels.common.widgets import two_columns
from tempclust_app.panels.experiments.bench import current_bench
from tempclust_app.panels.experiments.form import experiment_form
from tempclust_app.panels.experiments.outcome import outcome_panel
from tempclust_app.shell.navigation import start_page
from tempclust_app.shell.session import current_workspace

start_page("Experiments", "Redo the paper's figures and tables, or sweep settings of your own.")
workspace, bench = current_workspace(with_result=False), current_bench()
left, right = two_columns()
with left:
    request = experiment_form(bench, workspace)
with right:
    outcome_panel(bench, request)
