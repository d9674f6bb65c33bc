"""Known pairs, dates and seed nodes from uploaded files."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from tempclust_app.panels.common import reading_options
from tempclust_app.panels.common.giving import give, give_dates
from tempclust_app.panels.common.reading import Upload, ask_for_file, read_or_ask, show_remarks
from tempclust_app.shell.errors import input_errors, message_text
from tempclust_app.state.workspace import Workspace
from tempclust_app.words.names import FOUNDERS
from tempclust_app.words.options import control
from tempclust_core import io

PREVIEWED_PAIRS = 4


def ask_for_pairs(workspace: Workspace) -> None:
    help = "Two columns: the older node, then the younger. It replaces the pairs added so far."
    if not (upload := _upload(workspace, "pairs", help)):
        return
    outcome, options = _options(upload, reading_options.pair_options)
    with outcome, input_errors():
        help = "Turn this on if the table below has the younger node on the left."
        key = f"swap-{upload.id}"
        options["swap"] = st.toggle(control("swap"), help=help, key=key, persist_state="session")
        nodes = workspace.dataset.nodes
        if (pairs := read_or_ask(upload, io.read_known_pairs, options, nodes=nodes)) is None:
            return
        _once(upload, options, partial(give, workspace, pairs=tuple(pairs)))
        preview = upload.read(io.preview_pairs, options, nodes=nodes)
        (st.caption if preview.certain else st.info)(message_text(preview.reason))
        titles = [f"Older: {preview.older_column}", f"Younger: {preview.younger_column}"]
        st.dataframe(preview.rows.head(PREVIEWED_PAIRS).set_axis(titles, axis=1), hide_index=True)


def ask_for_dates(workspace: Workspace) -> None:
    help = "A column of node names and one of dates or numbers. It replaces the dates so far."
    if not (upload := _upload(workspace, "dates", help)):
        return
    outcome, options = _options(upload, reading_options.time_table_options)
    with outcome, input_errors():
        if table := read_or_ask(upload, io.read_node_times, options, nodes=workspace.dataset.nodes):
            _once(upload, options, partial(give_dates, workspace, table))
            show_remarks(table)


def ask_for_seed(workspace: Workspace) -> None:
    help = "One name a line. It replaces the founding nodes added so far."
    if not (upload := _upload(workspace, FOUNDERS.lower, help)):
        return
    outcome, options = _options(upload, reading_options.node_list_options)
    with outcome, input_errors():
        if seed := read_or_ask(upload, io.read_seed_nodes, options, nodes=workspace.dataset.nodes):
            _once(upload, options, partial(give, workspace, seed_nodes=tuple(seed)))


def _upload(workspace: Workspace, kind: str, help: str) -> Upload | None:
    version = f"{workspace.dataset.key}-{st.session_state.get(f'cleared-{kind}', 0)}"
    return ask_for_file(f"File of {kind}", help, kind, version)


def _options(upload: Upload, ask: Callable[[str], dict[str, Any]]) -> tuple[Any, dict[str, Any]]:
    """A place for the outcome, and the options that are folded away below it."""
    outcome = st.container()
    with st.expander("Reading options"):
        return outcome, ask(upload.id)


def _once(upload: Upload, options: dict[str, Any], take: Callable[[], None]) -> None:
    """A reading is taken when it is new, so that the user can amend the facts afterwards."""
    if st.session_state.get(f"taken-{upload.id}") != options:
        st.session_state[f"taken-{upload.id}"] = options
        take()
