"""What the user knows about the order: picked, read from a file, or revealed from the truth."""

from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from tempclust_app.panels.common.giving import dates_from_node_table, give
from tempclust_app.panels.common.widgets import Editor, lazy_tabs, pick_node, table_height
from tempclust_app.panels.estimate import fact_files
from tempclust_app.shell.errors import input_errors
from tempclust_app.state.inputs import Settings
from tempclust_app.state.workspace import Workspace
from tempclust_app.words.dates import spelled, with_typed
from tempclust_app.words.names import FOUNDER, FOUNDERS
from tempclust_app.words.options import control
from tempclust_core.phrases import counted
from tempclust_core.timescale import Times

MAX_LISTED_FACTS = 200


def facts_panel(workspace: Workspace) -> None:
    st.caption(
        "On a real network, even a few known pairs or dates help far more than the model does. "
        "The estimate never goes against them, and the scores leave them out."
    )
    lazy_tabs(
        "facts-tab",
        {
            "Known pairs": lambda: _pairs(workspace),
            "Dates": lambda: _dates(workspace),
            FOUNDERS.label: lambda: _seed(workspace),
        },
    )


def _listing(workspace: Workspace, kind: str, field: str, columns: list[str]) -> None:
    given = getattr(workspace.settings.given, field)
    if not given:
        st.caption(f"No {kind} have been added.")
        return
    every = list(given.items() if field == "times" else given)
    rows = every[:MAX_LISTED_FACTS]
    if field == "times":
        rows = list(zip(dict(rows), spelled(dict(rows), given.scale), strict=True))
    table = pd.DataFrame([row if len(columns) > 1 else [row] for row in rows], columns=columns)
    st.caption(f"Added: {len(given):,}. Select rows to remove only those.")
    picked = st.dataframe(
        table.astype(str),
        hide_index=True,
        height=table_height(table, 215),
        on_select="rerun",
        key=f"given-{field}-{workspace.revision}",
    )["selection"]["rows"]
    if st.button("Remove selected" if picked else "Remove all", help=f"Forget these {kind}."):
        kept = [row for i, row in enumerate(every) if picked and i not in picked]
        st.session_state[f"cleared-{kind}"] = workspace.revision + 1
        left: Any = Times(kept, given.scale) if field == "times" else tuple(kept)
        workspace.change(given=replace(workspace.settings.given, **{field: left}))
        st.rerun()


def _pairs(workspace: Workspace) -> None:
    dataset, given = workspace.dataset, workspace.settings.given
    adding, listed = st.columns([3, 2], gap="medium")
    with adding:
        if dataset.true_times:
            Editor[Settings](workspace, "settings").share(
                "alpha",
                "Reveal true pairs",
                "1 reveals a random 1% of the pairs, to see how much that helps. The paper calls "
                "this share alpha.",
                step=0.1,
            )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            older = pick_node(dataset, "Older node", "The one that came first.", "older")
            younger = pick_node(dataset, "Younger node", "The one that came later.", "younger")
            add = st.button("Add pair", disabled=None in (older, younger), help="Pick both first.")
        if add:
            with input_errors():
                give(workspace, pairs=tuple(dict.fromkeys([*given.pairs, (older, younger)])))
        fact_files.ask_for_pairs(workspace)
    with listed:
        _listing(workspace, "pairs", "pairs", ["Older", "Younger"])


def _dates(workspace: Workspace) -> None:
    dataset, given = workspace.dataset, workspace.settings.given
    adding, listed = st.columns([3, 2], gap="medium")
    with adding:
        if dataset.true_times:
            Editor[Settings](workspace, "settings").share(
                "dated",
                "Reveal true dates",
                "5 dates a random 5% of the nodes. It is off while you give dates of your own, "
                "which may be on another scale.",
                disabled=bool(given.times),
            )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            node = pick_node(dataset, "Node", "A node whose date you know.", "dated")
            when = st.text_input(
                "Date or number", help="Such as 2019-05-31 or 1987. Ties are fine."
            )
            add = st.button("Add date", disabled=node is None, help="Pick a node first.")
        if add:
            with input_errors():
                give(workspace, times=with_typed(given.times, node, when))
        fact_files.ask_for_dates(workspace)
        dates_from_node_table(workspace)
    with listed:
        _listing(workspace, "dates", "times", ["Node", "Time"])


def _seed(workspace: Workspace) -> None:
    dataset, given = workspace.dataset, workspace.settings.given
    edit = Editor[Settings](workspace, "settings")
    adding, listed = st.columns([3, 2], gap="medium")
    with adding:
        if dataset.seed_nodes and not given.seed_nodes:
            label = "Reveal the " + counted(len(dataset.seed_nodes), f"true {FOUNDER}")
            edit.toggle("true_seed", label, FOUNDERS.help)
        if not dataset.seed_for(workspace.settings):
            help = "How many there are. 0 takes 10, or fewer on a small graph."
            edit.number("seed_size", control("seed_size"), help)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            node = pick_node(dataset, FOUNDER.capitalize(), FOUNDERS.help, "seed")
            add = st.button(f"Add {FOUNDER}", disabled=node is None, help="Pick a node first.")
        if add:
            with input_errors():
                give(workspace, seed_nodes=tuple(dict.fromkeys([*given.seed_nodes, node])))
        fact_files.ask_for_seed(workspace)
    with listed:
        _listing(workspace, FOUNDERS.lower, "seed_nodes", [FOUNDER.capitalize()])
