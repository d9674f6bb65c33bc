"""Show the graph in hand, and what was read."""

from functools import partial

import pandas as pd
import streamlit as st

from tempclust_app.figures import network_scenes as scenes
from tempclust_app.panels.common.reading import show_warnings
from tempclust_app.panels.common.widgets import show_table, table_height
from tempclust_app.panels.explore.picture import network_panel
from tempclust_app.shell.errors import message_text
from tempclust_app.state.dataset import Dataset
from tempclust_app.words.facts import lesser_notes
from tempclust_app.words.text import markdown_text
from tempclust_core import io

MAX_LISTED_GROUPS = 500
MAX_GROUP_NAMES = 30


def show_summary(dataset: Dataset) -> None:
    st.subheader(markdown_text(dataset.name), anchor=False)
    figures = [
        ("Nodes", dataset.n, "The things to be ordered."),
        ("Edges", dataset.edges, "Pairs of nodes that are joined, each counted once."),
        ("Components", dataset.components, "Pieces with no edge between them."),
        ("True times", len(dataset.true_times), "Nodes whose real time is known, for scoring."),
    ]
    for column, (label, value, help) in zip(st.columns(4), figures, strict=True):
        column.metric(label, f"{value:,}", help=help)
    show_warnings(dataset)


def show_picture(dataset: Dataset) -> None:
    layouts = {"Structure": partial(scenes.by_structure, dataset)}
    if dataset.true_times:
        layouts["True age"] = partial(scenes.by_true_age, dataset)
    colour = "True age" if dataset.true_times else "Nothing"
    network_panel(dataset, "graph", 0.5, layouts, {colour: partial(scenes.in_true_age, dataset)})
    if not dataset.true_times:
        st.caption("No true times are known. After an estimate, Explore colours the nodes by age.")
    st.caption("\n\n".join(map(message_text, lesser_notes(dataset))))


def show_preview(preview: io.Preview) -> None:
    roles = {
        preview.source_column: "From",
        preview.target_column: "To",
        preview.time_column: "Time",
        preview.weight_column: "Weight",
    }
    headers = [
        f"{name} ({roles[name]})" if name in roles else name for name in preview.rows.columns
    ]
    how = ", ".join(filter(None, [preview.format, preview.encoding]))
    st.caption(markdown_text(f"The start of the uploaded file, read as: {how}."))
    rows = preview.rows.set_axis(headers, axis=1)
    st.dataframe(rows, hide_index=True, height=table_height(rows, 320))


def show_symmetry(dataset: Dataset) -> None:
    with st.spinner("Looking for symmetry…"):
        whole, seeded = dataset.symmetry(), dataset.symmetry(dataset.seed_nodes)
    first, second, _ = st.columns([1, 1, 1])
    help = "The logarithm of the number of ways to relabel the nodes that leave the graph the same."
    first.metric(r"ln \|Aut(G)\|", f"{whole.log_automorphisms:,.2f}", help=help)
    help = "Nodes, other than the founding ones, that look exactly like some other node."
    second.metric("Nodes with a double", f"{sum(map(len, seeded.groups)):,}", help=help)
    if whole.note:
        st.warning(markdown_text(whole.note))
    if not seeded.groups:
        st.caption("Every node has a place of its own in the graph, so symmetry hides no pair.")
        return
    st.caption(
        "No method can tell the nodes of one group apart from the graph alone: for any two of "
        "them, either is as likely to be the older. Only known pairs or dates can."
    )
    groups = seeded.groups[:MAX_LISTED_GROUPS]
    names = [
        ", ".join(map(str, group[:MAX_GROUP_NAMES])) + ", …" * (len(group) > MAX_GROUP_NAMES)
        for group in groups
    ]
    table = pd.DataFrame({"Size": map(len, groups), "Indistinguishable nodes": names})
    show_table(table, height=240)
