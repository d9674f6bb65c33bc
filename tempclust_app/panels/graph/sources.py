"""The three ways to get a graph: generate, upload, or take an example."""

from dataclasses import replace
from typing import Any

import streamlit as st

from tempclust_app.panels.common import reading
from tempclust_app.panels.common.reading import Upload, ask_for_file, read_or_ask, select
from tempclust_app.panels.common.widgets import Editor
from tempclust_app.shell.errors import input_errors
from tempclust_app.state.dataset import from_network, generated
from tempclust_app.state.inputs import Recipe
from tempclust_app.state.workspace import Workspace
from tempclust_app.words.text import markdown_text
from tempclust_core import io
from tempclust_core.errors import InputError

_SEED_GRAPHS = {
    "erdos-renyi": "Random (Erdős-Rényi)",
    "complete": "Complete",
    "file": "From a file",
}
_GENERATED_EXAMPLES = {
    "Worked example": (Recipe(), "50 nodes grown by duplication: the graph that the app opens on."),
    "Tiny graph": (
        Recipe(n=13, n0=4, p0=1.0, p=0.5),
        "13 nodes: small enough for the exact answer and for every optimal order.",
    ),
    "Larger graph": (
        Recipe(n=500),
        "500 nodes grown by duplication. More nodes hold more evidence.",
    ),
}


def generate_panel(workspace: Workspace) -> None:
    edit = Editor[Recipe](workspace, "recipe")
    edit.model("The rule by which each new node chooses its neighbours.")
    usable = edit.parameters(edit.value.parameters)
    size, seed = st.columns(2)
    with size:
        edit.number("n", "Nodes", "The size of the finished graph, seed nodes included.", step=10)
    with seed:
        edit.number("rng", "Random seed", "The same number gives the same graph.")
    seed_graph = None
    with st.expander("Seed graph"):
        edit.choice("seed_graph", "Kind", "The small graph from which growth starts.", _SEED_GRAPHS)
        if edit.value.seed_graph != "file":
            edit.number("n0", "Seed nodes", "The number of nodes in the seed graph.")
        elif upload := ask_for_file("Seed graph file", "Any network file.", "seed-graph"):
            network = read_or_ask(upload, io.read_network, {"time_column": "none"})
            seed_graph = network.graph if network else None
        if edit.value.seed_graph == "erdos-renyi":
            edit.number(
                "p0", "Seed density", "The chance of each edge in the seed graph.", step=0.1
            )
    if st.button(
        "Generate",
        type="primary",
        width="stretch",
        disabled=not usable,
        help="Grow a graph and hide its order.",
    ):
        with input_errors():
            with st.spinner("Growing the graph…"):
                workspace.use_dataset(generated(workspace.recipe, seed_graph))
            st.rerun()


def example_panel(workspace: Workspace) -> None:
    names = [*io.examples.EXAMPLES, *_GENERATED_EXAMPLES]
    help = "Real and generated networks whose true order is known."
    name = st.radio("Example", names, help=help, key="example", persist_state="session")
    real = io.examples.EXAMPLES.get(name)
    st.caption(markdown_text(real.description if real else _GENERATED_EXAMPLES[name][1]))
    if st.button("Load example", type="primary", width="stretch", help="It replaces the graph."):
        with input_errors():
            with st.spinner("Loading…"):
                if real:
                    network = io.examples.load_example(name)
                    dataset = from_network(
                        name, network, real.description, f"Source: {real.credit}"
                    )
                else:
                    dataset = generated(_GENERATED_EXAMPLES[name][0])
            workspace.use_dataset(dataset)
            st.rerun()


def upload_panel(workspace: Workspace) -> io.Preview | None:
    """Reads the file as soon as it or an option changes, and returns its preview."""
    help = (
        "An edge list, CSV, xlsx, adjacency matrix, GraphML, GEXF, GML, Pajek, Matrix Market, SIF "
        "or node-link JSON, plain or compressed. Times in it are used only to score the result."
    )
    upload = ask_for_file("Network file", help, "network")
    if upload is None:
        st.caption("The simplest file has one edge a line: two names, and a time if you have one.")
        return None
    outcome, columns = st.container(), st.container()
    with st.expander("Reading options"):
        options = _file_options(upload)
    preview = _preview(upload, options)
    if preview is not None:
        with columns:
            options |= _part_options(upload, preview)
            preview = _preview(upload, options) or preview
            options |= _column_options(upload, preview)
    with outcome:
        if network := read_or_ask(upload, io.read_network, options):
            _use_network(workspace, upload, network, options)
    return _preview(upload, options) or preview


def _preview(upload: Upload, options: dict[str, Any]) -> io.Preview | None:
    try:
        return upload.read(io.preview_file, options)
    except InputError:
        return None  # Reading the file meets the same fault, and reports it.


def _use_network(
    workspace: Workspace, upload: Upload, network: io.Network, options: dict[str, Any]
) -> None:
    reading_now = (upload.id, options)
    in_use = (workspace.dataset.whole or workspace.dataset).key == st.session_state.get("read_as")
    changed = st.session_state.get("last_reading") != reading_now
    if changed or (not in_use and st.button("Use this file", help="It replaces the graph.")):
        workspace.use_dataset(from_network(upload.name, network))
        st.session_state.update(last_reading=reading_now, read_as=workspace.dataset.key)
    if candidates := network.report.time_candidates:
        names = " or ".join(map(repr, candidates))
        st.info(markdown_text(f"{names} may hold weights or times. If times, choose it as Time."))


def _file_options(upload: Upload) -> dict[str, Any]:
    sides = {True: "yes", False: "no"}
    options = {
        "format": select(upload, "format", "Format", io.FORMATS, "The kind of file."),
        "bipartite": select(
            upload,
            "bipartite",
            "Two kinds of node",
            sides,
            "Yes if the same name in the two columns means two different nodes.",
            titles=sides,
        ),
        "node_names": select(
            upload, "node_names", "Name nodes by", ["id", "label"], "For files that have both."
        ),
    }
    return reading.chosen(options) | reading.table_options(upload)


def _part_options(upload: Upload, preview: io.Preview) -> dict[str, Any]:
    options = {}
    if len(preview.members) > 1:
        options["member"] = select(upload, "member", "File", preview.members, "In the archive.")
    if len(preview.sheets) > 1:
        options["sheet"] = select(
            upload, "sheet", "Sheet", preview.sheets, "The one with the edges."
        )
    return reading.chosen(options)


def _column_options(upload: Upload, preview: io.Preview) -> dict[str, Any]:
    time_help = "When each edge appeared. It is used to score the result, never to infer it."
    if not preview.columns:
        help = "The node or edge attribute that holds the true times, or none."
        return reading.chosen(
            {"time_column": reading.typed(upload, "time_column", "Time attribute", help)}
        )
    if preview.format != "edges":
        return {}
    roles = [
        ("source_column", "From", preview.columns, "The column of one end of each edge."),
        ("target_column", "To", preview.columns, "The column of the other end."),
        ("time_column", "Time", (*preview.columns, "none"), time_help),
    ]
    options = {
        option: select(
            upload, option, label, choices, help, f"guessed: {getattr(preview, option) or 'none'}"
        )
        for option, label, choices, help in roles
    }
    return reading.chosen(options)


def trim_panel(workspace: Workspace) -> None:
    dataset = workspace.dataset
    st.caption("Small pieces and loosely attached nodes hold little evidence of their age.")
    with input_errors():
        with st.container(horizontal=True, vertical_alignment="bottom"):
            help = "Drop all but the largest connected piece."
            largest = st.button(
                "Keep the largest component", help=help, disabled=dataset.components == 1
            )
            k = st.number_input(
                "k", 1, value=2, width=130, help="The fewest neighbours a node may have."
            )
            core = st.button(
                "Keep the k-core", help="Drop nodes until all have k neighbours or more."
            )
            undo = st.button(
                "Restore all", help="Go back to the whole graph.", disabled=not dataset.whole
            )
        if largest or core or undo:
            chosen = (
                dataset.whole if undo and dataset.whole else dataset.trimmed(k if core else None)
            )
            if chosen is not dataset:
                kept = replace(
                    workspace.settings, given=workspace.settings.given.within(chosen.graph)
                )
                workspace.use_dataset(chosen, kept)
                st.rerun()
            st.info(f"Every node has at least {k} neighbours already.")


def true_times_panel(workspace: Workspace) -> None:
    dataset = workspace.dataset
    st.caption(
        "True times only score the result. Dates that should guide it belong on the Estimate page."
    )
    help = "A table with a column of node names and a column of times or dates."
    upload = ask_for_file("Table of true times", help, "true-times", dataset.key)
    if upload is None:
        return
    outcome = st.container()
    with st.expander("Reading options"):
        options = reading.time_table_options(upload)
    with outcome:
        table = read_or_ask(upload, io.read_node_times, options, nodes=dataset.graph)
        if table is None:
            return
        if table.times is not dataset.true_times:
            seed = tuple(table.seed_nodes) or dataset.seed_nodes
            workspace.use_truth(
                replace(dataset, true_times=table.times, seed_nodes=seed, parents={}, recipe=None)
            )
            st.rerun()
        st.success(
            markdown_text(" ".join([f"Read {len(table.times):,} true times.", *table.notes]))
        )
