"""Estimated dates, and the given ones that the graph disputes."""

import streamlit as st

from tempclust_app.figures.dates import date_figure
from tempclust_app.panels.common.selection import node_chart, node_table, selected_index
from tempclust_app.panels.common.widgets import download_table
from tempclust_app.state.result import Result
from tempclust_app.words import tables
from tempclust_core.results.dates import NodeDates


def show_dates(result: Result, dates: NodeDates) -> None:
    st.markdown(
        "**Each node's date**",
        help="Each bar holds the date with 90% probability, if the dated nodes are typical.",
    )
    figure = date_figure(result.estimate, dates, selected=selected_index(result.dataset))
    node_chart(figure, "dates", result.dataset.nodes.__getitem__)
    st.markdown("**The given dates that the graph disputes most**")
    if (table := tables.disputes(result.estimate)).empty:
        chosen = result.settings.fitting and result.settings.method == "auto"
        tried = chosen or result.estimate.method == "learned"
        st.caption("None stands out." if tried else "A named growth model does not test them.")
        return
    st.caption(
        "Each is estimated without its own date. Up to one right date in ten is listed, so look "
        "first at those whose chance is tiny. The order still takes every date as true."
    )
    node_table(table, "disputes", 220)
    download_table(table, "Download the disputed dates", "disputed-dates.csv")
