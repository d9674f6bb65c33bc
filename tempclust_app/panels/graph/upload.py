"""Upload a network, and correct how it is read."""

from typing import Any

import streamlit as st

from tempclust_app.panels.common.evidence import evidence_controls
from tempclust_app.panels.common.reading import APP_LIMITS, Upload, ask_for_file, read_or_ask
from tempclust_app.panels.common.reading_options import (
    YES_NO,
    select,
    spelling_options,
    table_options,
    typed,
)
from tempclust_app.state.dataset import from_network
from tempclust_app.state.workspace import Workspace
from tempclust_app.words.text import markdown_text
from tempclust_core import io
from tempclust_core.errors import InputError

_HELP = (
    "An edge list, a spreadsheet, an adjacency matrix, GraphML, GEXF, GML, Pajek, JSON and more, "
    "plain or compressed. Times in it are used only to score the result."
)
_EMPTY = (
    "The simplest file has one edge a line: two names, and a time if you have one. The app takes "
    f"up to {APP_LIMITS['max_nodes']:,} nodes and {APP_LIMITS['max_edges']:,} edges; "
    "`tempclust order` takes ten times that."
)


def upload_panel(workspace: Workspace) -> io.Preview | None:
    """Reads the file as soon as it or an option changes, and returns its preview."""
    upload = ask_for_file("Network file", _HELP, "network")
    if upload is None:
        st.caption(_EMPTY)
        return None
    outcome, columns = st.container(), st.container()
    with st.expander("Reading options"):
        options = _file_options(upload.id)
    preview = _preview(upload, options)
    if preview is not None:
        with columns:
            options |= _part_options(upload.id, preview)
            preview = _preview(upload, options) or preview
            options |= _column_options(upload.id, preview)
    with outcome:
        if network := read_or_ask(upload, io.read_network, options, **APP_LIMITS):
            _use_network(workspace, upload, network, options)
    return _preview(upload, options) or preview


def _preview(upload: Upload, options: dict[str, Any]) -> io.Preview | None:
    try:
        return upload.read(io.preview_file, options, **APP_LIMITS)
    except InputError:
        return None  # Reading the file meets the same fault, and reports it.


def _use_network(
    workspace: Workspace, upload: Upload, network: io.Network, options: dict[str, Any]
) -> None:
    reading_now = (upload.id, options)
    in_use = (workspace.dataset.whole or workspace.dataset).edge_list is network.edges
    last = st.session_state.get("last_reading", (None, {}))
    changed, arrows = last != reading_now, workspace.settings.arrows
    if changed or (not in_use and st.button("Use this file", help="It replaces the graph.")):
        workspace.use_dataset(from_network(upload.name, network))
        workspace.change(weighted=options.get("weight_column", "none") != "none")
        if changed and _edges_read(*last) == _edges_read(*reading_now) and workspace.dataset.arrows:
            workspace.change(arrows=arrows)
        st.session_state["last_reading"], in_use = reading_now, True
    if candidates := network.report.time_candidates:
        names = " or ".join(map(repr, candidates))
        st.info(markdown_text(f"{names} may hold weights or times. Choose it as Weight or Time."))
    if in_use:
        evidence_controls(workspace, network.report.arrows_reason)


def _edges_read(key: str | None, options: dict[str, Any]) -> object:
    """What decides the edges of a reading. While it stands, so does the meaning of an arrow."""
    values = ("time_column", "weight_column", "date_order", "decimal")
    return key, {name: value for name, value in options.items() if name not in values}


def _file_options(key: str) -> dict[str, Any]:
    sides = "Yes if the same name in the two columns means two different nodes."
    return (
        select(key, "format", io.FORMATS, "The kind of file.")
        | select(key, "bipartite", YES_NO, sides)
        | select(key, "node_names", ["id", "label"], "For files that have both.")
        | table_options(key)
        | spelling_options(key)
    )


def _part_options(key: str, preview: io.Preview) -> dict[str, Any]:
    options: dict[str, Any] = {}
    if len(preview.members) > 1:
        options |= select(key, "member", preview.members, "In the archive.")
    if len(preview.sheets) > 1:
        options |= select(key, "sheet", preview.sheets, "The one with the edges.")
    return options


def _column_options(key: str, preview: io.Preview) -> dict[str, Any]:
    if not preview.columns:
        help = "The node or edge attribute that holds the true times, or none."
        options = typed(key, "time_column", help, "Time attribute")
        help = "The edge attribute that counts repeats or strength."
        return options | typed(key, "weight_column", help, "Weight attribute")
    if preview.format != "edges":
        return {}
    time_help = "When each edge appeared. It is used to score the result, never to infer it."
    roles = [
        ("source_column", (), "The column of one end of each edge."),
        ("target_column", (), "The column of the other end."),
        ("time_column", ("none",), time_help),
        ("weight_column", ("repeats", "none"), "The column that counts repeats or strength."),
    ]
    options = {}
    for option, others, help in roles:
        guess = f"guessed: {getattr(preview, option) or 'none'}"
        options |= select(
            key, option, dict.fromkeys((*preview.columns, *others)).keys(), help, guess
        )
    return options
