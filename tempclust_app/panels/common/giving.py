"""Take the user's facts into the workspace, and settle those that contradict each other."""

from dataclasses import replace
from typing import Any

import streamlit as st

from tempclust_app.panels.common import reading_options
from tempclust_app.panels.common.reading import answered, show_remarks
from tempclust_app.shell.errors import input_errors, message_text, show_error
from tempclust_app.state.inputs import Facts
from tempclust_app.state.workspace import Workspace
from tempclust_app.words.facts import doubts_about_pairs
from tempclust_app.words.options import control
from tempclust_core import io
from tempclust_core.contradictions.error import Contradiction
from tempclust_core.phrases import counted


def give(workspace: Workspace, **changes: Any) -> None:
    """Facts that contradict the others are held back, for ``show_doubts`` to ask about."""
    given = replace(workspace.settings.given, **changes)
    st.session_state.pop("held-back", None)
    try:
        workspace.dataset.check_facts(replace(workspace.settings, given=given))
    except Contradiction as error:
        held = (workspace.dataset.key, workspace.settings.given), given, error.with_traceback(None)
        st.session_state["held-back"] = held
    else:
        workspace.change(given=given)
    st.rerun()


def give_dates(workspace: Workspace, table: io.NodeTimes) -> None:
    dates = Facts.from_table(table).within(workspace.dataset.index)
    seed_nodes = dates.seed_nodes or workspace.settings.given.seed_nodes
    give(workspace, times=dates.times, seed_nodes=seed_nodes)


def show_doubts(workspace: Workspace) -> None:
    dataset, given = workspace.dataset, workspace.settings.given
    basis, offered, error = st.session_state.get("held-back", (None, given, None))
    is_held = basis == (dataset.key, given)
    for doubt in doubts_about_pairs(dataset, offered if is_held else given):
        st.warning(message_text(doubt), icon=":material/swap_horiz:")
    if not is_held:
        return
    show_error(f"Nothing was added. {error}")
    with st.container(horizontal=True):
        help = "Take all the facts but those named above."
        if st.button(control("drop_contradictions"), help=help):
            workspace.change(given=offered.without(error))
        elif not st.button("Keep what I had", help="Forget the facts that were just offered."):
            return
    del st.session_state["held-back"]
    st.rerun()


def dates_from_node_table(workspace: Workspace) -> None:
    """One column of the node table becomes the known dates."""
    table = workspace.dataset.node_table
    if table is None or not len(table.frame.columns):
        return
    columns = list(dict.fromkeys([*table.time_columns, *table.frame.columns]))
    column = st.selectbox(
        "Date column of the node table",
        columns,
        index=0 if table.time_columns else None,
        help="The other columns never reach the estimate.",
        key=f"date-column-{id(table)}",
    )
    if column is None:
        return
    outcome, key = st.container(), f"{id(table)}-{column}"
    with st.expander("How to read these dates"):
        options = reading_options.time_options(key) | reading_options.spelling_options(key)

    def read(options: dict[str, Any]) -> io.NodeTimes:
        memo = workspace.dataset.memo
        return memo(("dates", column, *options.items()), lambda: table.times(column, **options))

    with outcome, input_errors():
        if (dates := answered(key, read, options)) is None:
            return
        show_remarks(dates)
        if dates.times == workspace.settings.given.times:
            st.success(f"{counted(len(dates.times), 'date')} from this column will be used.")
        elif st.button("Use as known dates", help="They replace the dates given so far."):
            give_dates(workspace, dates)
