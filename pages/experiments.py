"""Redo the paper's figures and tables, or sweep settings of your own."""

from tempclust_app.panels.experiments.form import current_experiments, experiment_form
from tempclust_app.panels.experiments.results import outcome_panel
from tempclust_app.panels.widgets import two_columns
from tempclust_app.shell.navigation import start_page
from tempclust_app.shell.session import current_workspace

start_page("Experiments", "Redo the paper's figures and tables, or sweep settings of your own.")
workspace, experiments = current_workspace(), current_experiments()
left, right = two_columns()
with left:
    request = experiment_form(experiments, workspace)
with right:
    outcome_panel(experiments, request)
