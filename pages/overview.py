"""The worked example."""

from tempclust_app.navigation import start_page

start_page("Which nodes came first?", "Infer the order in which a network's nodes arrived.")
