"""A guided tour of the method, computed live on a tiny graph."""

from tempclust_app.panels.learn.tour import show_tour
from tempclust_app.shell.navigation import start_page

start_page("Learn", "How one snapshot gives away its history, step by step.")
show_tour()
