"""Show the clusters: as a diagram, one by one, and as a table."""

from contextlib import suppress

import streamlit as st

from tempclust_app.figures.diagram import (
    MAX_READABLE_HASSE_EDGES,
    MAX_READABLE_HASSE_NODES,
    VIS_SCRIPT,
    Drawing,
    diagram_page,
    draw_hasse,
    drawing_of,
)
from tempclust_app.panels.explore.selection import (
    node_table,
    search_box,
    select,
    selected,
    show_selected,
)
from tempclust_app.paths import ASSETS
from tempclust_app.shell.errors import message_text
from tempclust_app.shell.plotting import script_url
from tempclust_app.state.view import View
from tempclust_app.words.clusters import DATE_SPANS, HOW_TO_READ, cluster_notes
from tempclust_core import ordering
from tempclust_core.arrays import Node
from tempclust_core.phrases import counted

MAX_LISTED_CLUSTERS = 500
_MOUNT = (ASSETS / "diagram_mount.js").read_text("utf-8")


def show_diagram(drawing: Drawing, found: Node | None = None, key: str = "baseline") -> None:
    """It is redrawn in place, and a click on a node's name selects that node."""

    def clicked() -> None:
        with suppress(IndexError, TypeError, ValueError):  # The click was on an earlier drawing.
            group, member = st.session_state[key].get("clicked")
            select(drawing.diagram.groups[group].nodes[member])

    page = diagram_page(None, script_url(VIS_SCRIPT))
    mount = st.components.v2.component("tempclust.diagram", js=_MOUNT, isolate_styles=False)
    data = {"page": page, "drawing": drawing.data(found), "height": drawing.height}
    mount(key=key, data=data, on_clicked_change=clicked)


def show_clusters(view: View) -> None:
    show_diagram(drawing_of(view), selected(view.result.dataset), "diagram")
    notes = ["Click a cluster to open it.", HOW_TO_READ, DATE_SPANS * bool(view.timeline.spans)]
    if view.dag.merged:
        notes.append("Successive clusters are drawn together; the node table has them apart.")
    st.caption(message_text(" ".join([*cluster_notes(view), *notes])))


def diagram_panel(view: View, found: Node | None) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            "**Oldest to youngest**",
            help="Drag to move. Clusters with no path between them cannot be told apart in age. "
            "Unclassified nodes are ordered against no other.",
        )
        help = (
            "Show single nodes, with an arrow for each ordered pair that follows from no others. "
            f"It is readable up to {MAX_READABLE_HASSE_NODES} nodes."
        )
        small = view.result.free <= MAX_READABLE_HASSE_NODES
        wanted = st.toggle(
            "Hasse diagram", help=help, disabled=not small, key="hasse", persist_state="session"
        )
    hasse = wanted and small and view.memo("hasse", lambda: ordering.hasse_diagram(view.order))
    if hasse and len(hasse.edges) <= MAX_READABLE_HASSE_EDGES:
        show_diagram(draw_hasse(hasse, view.result.dataset.label), found, "diagram")
        drawn = "This diagram draws the underlying pairs." * (view.pairs_point is not None)
        st.caption(message_text(" ".join([*cluster_notes(view), drawn])))
    else:
        show_clusters(view)
    if hasse and len(hasse.edges) > MAX_READABLE_HASSE_EDGES:
        st.caption("This Hasse diagram has too many arrows to read; try smaller clusters.")
    else:
        st.empty()


def find_panel(view: View) -> Node | None:
    help = "It is selected on every page, and its cluster is ringed in red."
    node, where = search_box(view.result.dataset, "Find a node", help), ""
    if node is not None:
        clustering = view.order.clusters()
        i = clustering.nodes.index(node)
        name = _name(view, clustering.number[i], clustering.component[i]).lower()
        where = f" is in {name}" if clustering.component[i] else " is a founding node"
        where = where if clustering.number[i] else " is unclassified"
    show_selected(view.result, where)
    return node


def _name(view: View, number: int, component: int) -> str:
    if not component:
        return "Founding nodes"
    several = view.order.clusters().components > 1
    return f"Cluster {number}" + f" of component {component}" * several


def nodes_panel(view: View, found: Node | None) -> None:
    clustering, table = view.order.clusters(), view.shown_table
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
    rows = table if name is None else table[table["node"].isin(groups[name])]
    node_table(rows, f"cluster-nodes-{name}", 320)
