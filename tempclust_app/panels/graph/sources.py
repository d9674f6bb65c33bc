"""Generate a graph, or take an example."""

import streamlit as st

from tempclust_app.panels.common.reading import APP_LIMITS, ask_for_file, read_or_ask
from tempclust_app.panels.common.widgets import Editor
from tempclust_app.shell.errors import input_errors
from tempclust_app.shell.navigation import link_to
from tempclust_app.state.dataset import from_network, generated
from tempclust_app.state.inputs import Recipe
from tempclust_app.state.workspace import Workspace
from tempclust_app.words.names import FOUNDERS, RANDOM_SEED
from tempclust_app.words.text import markdown_text
from tempclust_core import io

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
        edit.number("n", "Nodes", "The size of the finished graph, with its founders.", step=10)
    with seed:
        edit.number("rng", RANDOM_SEED.label, "The same number gives the same graph.")
    seed_graph = None
    with st.expander("Founding graph"):
        edit.choice("seed_graph", "Kind", "What growth starts from: the seed graph.", _SEED_GRAPHS)
        if edit.value.seed_graph != "file":
            edit.number("n0", FOUNDERS.label, FOUNDERS.help)
        elif upload := ask_for_file("Founding graph file", "Any network file.", "seed-graph"):
            network = read_or_ask(upload, io.read_network, {"time_column": "none"}, **APP_LIMITS)
            seed_graph = network.graph if network else None
        if edit.value.seed_graph == "erdos-renyi":
            edit.share("p0", "Edges among them", "The chance of each edge.", step=10.0)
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
    if real and workspace.dataset.name == name:
        link_to(
            "estimate", "See what arrows and dates add" if real.arrows else "See what dates add"
        )
