"""A released address."""

from tempclust_app.shell.navigation import redirect

redirect("data")
