"""Show the clusters: as a diagram, one by one, and as a table."""

import streamlit as st

from tempclust_app.figures.diagram import (
    MAX_READABLE_HASSE_EDGES,
    MAX_READABLE_HASSE_NODES,
    VIS_SCRIPT,
    diagram_height,
    diagram_html,
)
from tempclust_app.panels.common.widgets import pick_node, show_table
from tempclust_app.shell.plotting import script_url
from tempclust_app.state.view import View
from tempclust_app.words.text import markdown_text
from tempclust_core import ordering
from tempclust_core.arrays import Node
from tempclust_core.phrases import counted

MAX_LISTED_CLUSTERS = 500


def show_diagram(diagram: ordering.Diagram, found: Node | None = None) -> None:
    html = diagram_html(diagram, found, script_url(VIS_SCRIPT))
    st.iframe(html, height=diagram_height(diagram), alt="Diagram of the order")


def diagram_panel(view: View, found: Node | None) -> None:
    hasse = None
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            "**Oldest to youngest**",
            help="Hover for names, and drag to move. Each row is a component: clusters in "
            "different rows cannot be compared. Unclassified nodes are ordered against no other.",
        )
        help = (
            "Show single nodes, with an arrow for each ordered pair that follows from no others. "
            f"It is readable up to {MAX_READABLE_HASSE_NODES} nodes."
        )
        small = view.result.free <= MAX_READABLE_HASSE_NODES
        wanted = st.toggle(
            "Hasse diagram", help=help, disabled=not small, key="hasse", persist_state="session"
        )
    if wanted and small:
        hasse = view.memo("hasse", lambda: ordering.hasse_diagram(view.order))
    if hasse and len(hasse.edges) <= MAX_READABLE_HASSE_EDGES:
        show_diagram(hasse, found)
    else:
        show_diagram(view.dag, found)
    notes = [view.order.note]
    if hasse and len(hasse.edges) > MAX_READABLE_HASSE_EDGES:
        notes.append("This Hasse diagram has too many arrows to read; try a smaller bin size.")
    elif view.dag.merged and not hasse:
        notes.append("Successive clusters are drawn together. Open one under Nodes.")
    if any(notes):
        st.caption(markdown_text(" ".join(notes)))
    else:
        st.empty()


def find_panel(view: View) -> Node | None:
    node = pick_node(view.result.dataset, "Find a node", "Its cluster is ringed in red.", "find")
    if node is not None:
        row = view.table[view.table["node"] == node].iloc[0]
        where = {"seed": "in the seed", "unclassified": "unclassified"}.get(row["status"])
        where = where or f"in {_name(view, row['cluster'], row['component']).lower()}"
        ranks = f"rank {row['rank']:,}, plausibly {row['rank_low']:,} to {row['rank_high']:,}"
        st.caption(markdown_text(f"{node} is {where}: {ranks}."))
    return node


def _name(view: View, number: int, component: int) -> str:
    if not component:
        return "Seed"
    several = view.order.clusters().components > 1
    return f"Cluster {number}" + f" of component {component}" * several


def nodes_panel(view: View, found: Node | None) -> None:
    clustering, table = view.order.clusters(), view.table
    if len(clustering.clusters) <= MAX_LISTED_CLUSTERS:
        groups = {_name(view, c.number, c.component): c.nodes for c in clustering.clusters}
        groups |= {"Unclassified": clustering.unclassified} if clustering.unclassified else {}
    else:
        groups = {group.label: group.nodes for group in view.dag.groups}
    name = st.selectbox(
        "Open a cluster",
        list(groups),
        index=next((i for i, nodes in enumerate(groups.values()) if found in nodes), None),
        format_func=lambda name: f"{name} ({counted(len(groups[name]), 'node')})",
        placeholder="All nodes",
        help="List only the nodes of one cluster.",
        width=340,
    )
    show_table(table if name is None else table[table["node"].isin(groups[name])], height=320)
