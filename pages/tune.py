"""A released address."""

from tempclust_app.shell.navigation import redirect

redirect("workbench", "Runs")
