"""Where a graph comes from: a file, an example or a growth model. Each starts a new analysis."""

from dataclasses import replace

import streamlit as st

from tempclust_app.panels.data import reading
from tempclust_app.panels.data.reading import APP_LIMITS, ask_for_file, read_or_ask
from tempclust_app.panels.widgets import Editor, table_height
from tempclust_app.shell.errors import input_errors
from tempclust_app.shell.session import start_analysis
from tempclust_app.state.dataset import Dataset, edge_dataset, from_network, generated
from tempclust_app.state.settings import Recipe
from tempclust_app.state.upload import Upload
from tempclust_app.state.workspace import Workspace
from tempclust_app.words.formatting import markdown_text, shorten
from tempclust_app.words.inputs import describe_carried
from tempclust_app.words.names import FOUNDERS, RANDOM_SEED
from tempclust_core import io
from tempclust_core.errors import InputError

SHOWN_ROWS, MAX_MATRIX_COLUMNS = 5, 12
PRACTICE = 0.3
"""The share of the edges' dates that is revealed where the file has them all."""
PENDING = "next network"
"""The slot of a file that has not been read yet. The graph in hand stands meanwhile."""

_FILE_HELP = (
    "An edge list, a spreadsheet, a matrix, GraphML, GEXF, GML, Pajek, JSON and more, plain or "
    f"compressed; or a saved {io.ANALYSIS_SUFFIX} analysis. The app takes up to "
    f"{APP_LIMITS['max_nodes']:,} nodes and {APP_LIMITS['max_edges']:,} edges, and the command "
    "line ten times that."
)
_FILE_OPTIONS = ("format", "bipartite", "node_names", "missing", "list_separator", "zeros")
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


def upload_panel(workspace: Workspace) -> None:
    """A file is read as soon as it, a role or an option changes."""
    pending = ask_for_file(workspace, PENDING, "Network file", _FILE_HELP)
    upload = pending or workspace.uploads.get("network")
    if upload is None:
        st.caption("The simplest file has one edge a line: the names of its two ends.")
        return
    if pending and pending.is_analysis:
        del workspace.uploads[PENDING]
        with input_errors():
            analysis = io.open_analysis(upload.data, max_bytes=APP_LIMITS["max_bytes"])
            start_analysis(upload.name, lambda new: new.open(analysis, upload.name))
            st.rerun()
        return
    outcome, preview = st.container(), _preview(upload)
    if preview is not None:
        _show_rows(upload, preview)
    attributes = () if preview and preview.columns else ("time_column", "weight_column")
    options = (*attributes, *_FILE_OPTIONS, *reading.TABLE, *reading.SPELLING)
    reading.reading_options(upload, options)
    with outcome:
        if upload.options != upload.taken or upload.questions:
            _read(workspace, upload)
        if pending and st.button("Discard this file", help="Go on with the graph in hand."):
            del workspace.uploads[PENDING]
            st.rerun()
        if upload.options == upload.taken:
            _offer_edge_order(workspace.dataset, upload)


def _offer_edge_order(dataset: Dataset, upload: Upload) -> None:
    if not dataset.true_times or dataset.edges > APP_LIMITS["max_nodes"]:
        return
    if not (times := upload.read(io.read_network, **APP_LIMITS).edge_times):
        return
    dated = dataset.memo("dated edges", lambda: len(set(map(frozenset, times))))
    with st.container(horizontal=True, vertical_alignment="center"):
        if dated < dataset.edges:
            st.info(f"The file dates {dated:,} of its edges. The others can be dated from those.")
        else:
            st.caption(f"Every edge has a date. With {PRACTICE:.0%} revealed, the rest are a test.")
        if st.button("Order the edges", help="In place of the nodes. It starts a new analysis."):
            edges, facts = edge_dataset(dataset, times)
            revealed = 0.0 if facts.times else PRACTICE
            settings = replace(edges.default_settings(), given=facts, dated=revealed)
            start_analysis(edges.name).use_dataset(edges, settings)
            st.rerun()


def _preview(upload: Upload) -> io.Preview | None:
    for instead in ({}, {"roles": None}):
        try:
            return upload.read(io.preview_file, **APP_LIMITS | instead)
        except InputError:
            continue  # Reading the file meets the same fault, and reports it.
    return None


def _show_rows(upload: Upload, preview: io.Preview) -> None:
    if len(preview.members) > 1:
        reading.choose(upload, "member", preview.members, "In the archive.")
    if len(preview.sheets) > 1:
        reading.choose(upload, "sheet", preview.sheets, "The one with the edges.")
    how = ", ".join(filter(None, [preview.format, preview.encoding]))
    rows = preview.rows.head(SHOWN_ROWS)
    if not preview.roles or (preview.format != "edges" and len(preview.roles) > MAX_MATRIX_COLUMNS):
        st.caption(markdown_text(f"The start of {upload.name}, read as: {how}."))
        st.dataframe(rows, hide_index=True, height=table_height(rows, 260))
        return
    st.caption(markdown_text(f"The start of {upload.name} ({how}). Change any role that is wrong."))
    chosen = str(upload.options.get("roles") or "").split(",")
    is_chosen = len(chosen) == len(preview.roles) and io.ROLES.keys() >= set(chosen)
    roles = chosen if is_chosen else list(preview.roles)
    keys = [f"role-{upload.id}-{i}-{role}" for i, role in enumerate(roles)]

    def store() -> None:
        upload.options = upload.options | {"roles": ",".join(st.session_state[k] for k in keys)}

    with st.container(horizontal=True, wrap=False, gap="xsmall", key="roles"):
        for i, (column, role) in enumerate(zip(preview.columns, roles, strict=True)):
            with st.container(width=165, gap="xsmall"):
                st.selectbox(
                    f"Role of {markdown_text(column)}",
                    io.ROLES,
                    list(io.ROLES).index(role),
                    io.ROLES.__getitem__,
                    key=keys[i],
                    on_change=store,
                    label_visibility="collapsed",
                )
                title = column if preview.header else f"Column {i + 1}"
                st.markdown(f"**{markdown_text(shorten(title, 18)) or '…'}**")
                cells = (shorten(" ".join(str(cell).split()), 18) for cell in rows.iloc[:, i])
                st.text("\n".join(cell or "·" for cell in cells))


def _read(workspace: Workspace, upload: Upload) -> None:
    network = read_or_ask(upload, io.read_network, **APP_LIMITS)
    if network is None or upload.options == upload.taken:
        return
    dataset = from_network(upload.name, network)
    if workspace.uploads.get("network") is upload:
        workspace.use_version(dataset, true_times="true times" in workspace.uploads)
    else:
        del workspace.uploads[PENDING]
        workspace = _start_with_file(workspace, dataset)
        workspace.uploads["network"] = upload
    if {"roles", "weight_column"} & upload.options.keys():
        workspace.change(weighted=network.edges.weight is not None)
    upload.taken = dict(upload.options)
    st.rerun()


def _start_with_file(earlier: Workspace, dataset: Dataset) -> Workspace:
    """A new version of the graph in hand goes on from it. Any other starts with nothing known."""
    is_version = dataset.shared_edges(earlier.dataset) >= 0.5
    workspace = start_analysis(dataset.name)
    if is_version:
        workspace.continue_from(earlier)
        workspace.use_version(dataset)
        st.session_state["carried"] = dataset.key, describe_carried(earlier, workspace), None
    else:
        workspace.use_dataset(dataset)
        unread = [slot for slot, each in earlier.uploads.items() if each.taken is None]
        workspace.uploads = {slot: earlier.uploads.pop(slot) for slot in unread}
        shared = sum(node in earlier.dataset.index for node in dataset.nodes)
        if 2 * shared >= dataset.n and describe_carried(earlier, earlier):
            st.session_state["carried"] = dataset.key, "", earlier
    return workspace


def show_carried(workspace: Workspace) -> None:
    """What came from the last graph, or an offer where only the names of the nodes are alike."""
    key, text, earlier = st.session_state.get("carried", (None, "", None))
    if key != workspace.dataset.key:
        st.session_state.pop("carried", None)
    elif text:
        st.success(markdown_text(text), icon=":material/move_down:")
    elif earlier and earlier.has_work:
        label = markdown_text(f"Take the facts and labels of {earlier.title}")
        if st.button(label, help="Its nodes have the same names, though its edges are others."):
            workspace.use_version(workspace.dataset, earlier)
            st.session_state["carried"] = key, describe_carried(earlier, workspace), None
            st.rerun()


def example_panel(_: Workspace) -> None:
    names = [*io.examples.EXAMPLES, *_GENERATED_EXAMPLES]
    help = "Real and generated networks whose true order is known."
    name = st.radio(
        "Example", names, help=help, key="example", persist_state="session", horizontal=True
    )
    real = io.examples.EXAMPLES.get(name)
    st.caption(markdown_text(real.description if real else _GENERATED_EXAMPLES[name][1]))
    if st.button("Load example", type="primary", help="Your present work stays in My analyses."):
        with input_errors():
            with st.spinner("Loading…"):
                if real:
                    network = io.examples.load_example(name)
                    notes = real.description, f"Source: {real.credit}"
                    dataset = from_network(name, network, *notes)
                else:
                    dataset = generated(_GENERATED_EXAMPLES[name][0])
            start_analysis(name).use_dataset(dataset)
            st.rerun()


def generate_panel(workspace: Workspace) -> None:
    edit = Editor[Recipe](workspace, "recipe")
    edit.model("The rule by which each new node chooses its neighbours.")
    usable = edit.parameters(edit.value.parameters)
    size, seed = st.columns(2)
    with size:
        edit.number("n", "Nodes", "The size of the finished graph, with its founders.", step=10)
    with seed:
        edit.number("rng", RANDOM_SEED.label, "The same number gives the same graph.")
    seed_graph = None
    with st.expander("Founding graph"):
        edit.choice("seed_graph", "Kind", "What growth starts from: the seed graph.", _SEED_GRAPHS)
        if edit.value.seed_graph != "file":
            edit.number("n0", FOUNDERS.label, FOUNDERS.help)
        elif upload := ask_for_file(workspace, "seed graph", "Founding graph file", _FILE_HELP):
            st.caption(markdown_text(f"From {upload.name}."))
            network = read_or_ask(upload, io.read_network, time_column="none", **APP_LIMITS)
            seed_graph = network.graph if network else None
        if edit.value.seed_graph == "erdos-renyi":
            edit.share("p0", "Edges among them", "The chance of each edge.", step=10.0)
    help = "Grow a graph and hide its order. Your present work stays in My analyses."
    if st.button("Generate", type="primary", disabled=not usable, help=help):
        with input_errors():
            with st.spinner("Growing the graph…"):
                dataset = generated(workspace.recipe, seed_graph)
            new = start_analysis(dataset.name)
            if workspace.dataset.recipe:
                new.take_runs(workspace)
            new.use_dataset(dataset)
            if upload := workspace.uploads.get("seed graph"):
                new.uploads["seed graph"] = upload.unread()
            st.rerun()
