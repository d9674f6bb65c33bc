"""What the user knows: dates, pairs and founding nodes, with labels and true times beside them."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import pandas as pd
import streamlit as st

from tempclust_app.panels.data import reading
from tempclust_app.panels.data.reading import ask_for_file, read_or_ask, show_remarks
from tempclust_app.panels.selection import pick_node
from tempclust_app.panels.widgets import (
    Editor,
    bound_widget,
    download_table,
    lazy_tabs,
    table_height,
)
from tempclust_app.shell.errors import input_errors, message_text, show_error
from tempclust_app.state.settings import Facts, Settings
from tempclust_app.state.upload import Upload
from tempclust_app.state.workspace import Workspace
from tempclust_app.words import tables
from tempclust_app.words.formatting import markdown_text
from tempclust_app.words.inputs import doubts_about_pairs, spelled, with_typed
from tempclust_app.words.names import FOUNDER, FOUNDERS
from tempclust_app.words.options import control
from tempclust_core import io
from tempclust_core.contradictions import Contradiction
from tempclust_core.errors import InputError
from tempclust_core.phrases import counted
from tempclust_core.timescale import Times

Content = TypeVar("Content")
MAX_LISTED_FACTS, PREVIEWED_ROWS = 200, 4
_NODE_OPTIONS = ("node_column", *reading.SIDE_FILE)
_TIME_OPTIONS = ("time_column", *reading.DATING, *_NODE_OPTIONS)


def facts_panel(workspace: Workspace) -> None:
    if workspace.dataset.of_edges:  # Edges are dated by the network's own file.
        _dates_in_use(workspace)
        return
    panels = {
        "Dates": _dates,
        "Pairs": _pairs,
        FOUNDERS.label: _founders,
        "Labels": _labels,
        "True times": _true_times,
    }
    lazy_tabs("facts-tab", {title: partial(show, workspace) for title, show in panels.items()})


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


def amend(workspace: Workspace, **changes: Any) -> None:
    """By hand. The file that such facts came from is let go, or a new reading would undo this."""
    workspace.drop_uploads(*changes)
    give(workspace, **changes)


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


def _from_file(
    workspace: Workspace,
    upload: Upload | None,
    reader: Callable[..., Content],
    options: Iterable[str],
    take: Callable[[Content], None],
) -> Content | None:
    """A reading is taken once, when it is new."""
    if upload is None:
        return None
    st.caption(markdown_text(f"From {upload.name}."))
    outcome = st.container()
    reading.reading_options(upload, options)
    with outcome, input_errors():
        content = read_or_ask(upload, reader, nodes=workspace.dataset.nodes)
        if content is not None and upload.taken != upload.options:
            upload.taken = dict(upload.options)
            take(content)
            st.rerun()
        show_remarks(content)
        return content
    return None


def _listing(workspace: Workspace, field: str, noun: str, columns: list[str]) -> None:
    given, label = getattr(workspace.settings.given, field), workspace.dataset.label
    if not given:
        return
    every = list(given.items() if field == "times" else given)
    shown = every[:MAX_LISTED_FACTS]
    if field == "times":
        rows: Any = zip(map(label, dict(shown)), spelled(dict(shown), given.scale), strict=True)
    else:
        rows = (map(label, each if field == "pairs" else [each]) for each in shown)
    table = pd.DataFrame(map(list, rows), columns=columns)
    st.markdown(f"**{counted(len(given), noun)}** in use. Select rows to remove only those.")
    key = f"given-{field}-{workspace.revision}"
    picked = _picked_rows(table, key)
    if st.button("Remove selected" if picked else "Remove all", help="Earlier runs keep them."):
        kept = [row for i, row in enumerate(every) if picked and i not in picked]
        amend(workspace, **{field: Times(kept, given.scale) if field == "times" else tuple(kept)})


def _picked_rows(table: pd.DataFrame, key: str) -> list[int]:
    height = table_height(table, 215)
    chosen = st.dataframe(table, hide_index=True, height=height, on_select="rerun", key=key)
    return chosen["selection"]["rows"]


def _dates(workspace: Workspace) -> None:
    dataset, given = workspace.dataset, workspace.settings.given
    help = (
        "A column of names, and one of dates or ranges, or one each for from and to. Any other "
        "columns become labels. It replaces the dates so far."
    )
    upload = ask_for_file(workspace, "times", "File of dates", help)

    def take(table: io.NodeTimes) -> None:
        if upload:
            _take_labels_too(workspace, upload)
        _give_dates(workspace, table)

    _from_file(workspace, upload, io.read_node_times, _TIME_OPTIONS, take)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        node = pick_node(dataset, "Node", "A node whose date you know.", "dated")
        help = "Such as 1987, 2019-05-31, 1851-1900, 1920s, before 1850, 500 BC or 66 Ma."
        when = st.text_input("Date or range", placeholder="1987, 1851-1900, 500 BC", help=help)
        add = st.button("Add date", disabled=node is None, help="Pick a node first.")
    if add:
        with input_errors():
            amend(workspace, times=with_typed(given.times, node, when))
    if upload is None:
        _dates_from_node_table(workspace)
    _dates_in_use(workspace)


def _dates_in_use(workspace: Workspace) -> None:
    if workspace.dataset.true_times and not workspace.settings.given.times:
        _dates_from_true_times(workspace)
    _listing(workspace, "times", "date", ["Node", "Date"])
    _disputed_dates(workspace)


def _give_dates(workspace: Workspace, table: io.NodeTimes) -> None:
    dates = Facts.from_table(table).within(workspace.dataset.index)
    seed_nodes = dates.seed_nodes or workspace.settings.given.seed_nodes
    give(workspace, times=dates.times, seed_nodes=seed_nodes)


def _take_labels_too(workspace: Workspace, upload: Upload) -> None:
    """Unless it has nothing but dates, or lacks some of the columns of the table in hand."""
    options = {name: value for name, value in upload.options.items() if name in _NODE_OPTIONS}
    with suppress(InputError):  # The dates stand without them.
        dataset = workspace.dataset
        table = io.read_node_table(upload.data, upload.name, nodes=dataset.nodes, **options)
        columns = set(table.frame.columns)
        if (
            len(columns) > 1
            and columns - {*table.time_columns}
            and columns >= {*dataset.attributes}
        ):
            workspace.use_truth(dataset.with_table(table))


def _dates_from_node_table(workspace: Workspace) -> None:
    table = workspace.dataset.node_table
    if table is None or not len(table.frame.columns):
        return
    column = st.selectbox(
        "Date column of the node table",
        list(dict.fromkeys([*table.time_columns, *table.frame.columns])),
        index=0 if table.time_columns else None,
        help="The other columns never reach the estimate.",
        key=f"date-column-{id(table)}",
    )
    if column is None:
        return
    cells = workspace.dataset.memo(("date column", column), lambda: Upload(column, b""))
    outcome = st.container()
    reading.reading_options(cells, reading.DATING)
    with outcome, input_errors():
        if (dates := read_or_ask(cells, _read_column, table=table)) is None:
            return
        show_remarks(dates)
        is_used = dates.times == workspace.settings.given.times
        if not is_used and st.button("Use as known dates", help="They replace the dates so far."):
            _give_dates(workspace, dates)


def _read_column(_: bytes, column: str, table: io.NodeTable, **options: Any) -> io.NodeTimes:
    return table.times(column, **options)


def _dates_from_true_times(workspace: Workspace) -> None:
    dataset = workspace.dataset
    with st.container(horizontal=True, vertical_alignment="bottom"):
        help = "5 dates a random 5% of the nodes, to see how much that helps."
        Editor[Settings](workspace, "settings").share("dated", "Reveal true dates", help)
        label = f"Use all {len(dataset.true_times):,} as known dates"
        help = "True times only score the result, unless you use them."
        if len(dataset.true_times) < dataset.n and st.button(label, help=help):
            amend(workspace, times=dataset.true_times)


def _disputed_dates(workspace: Workspace) -> None:
    result, given = workspace.result, workspace.settings.given
    if result is None or workspace.out_of_date or not result.facts.times:
        return
    if (table := tables.disputes(result.estimate)).empty:
        return
    st.markdown(
        f"**The graph disputes {counted(len(table), 'date')}.**",
        help="Each is estimated without its own date. Up to one right date in ten is listed, so "
        "look first at those whose chance is tiny.",
    )
    shown = table.assign(Node=table["Node"].map(result.dataset.label))
    picked = _picked_rows(shown.round(3), f"disputes-{workspace.revision}")
    with st.container(horizontal=True):
        help = "Select rows first. To correct a date, add it again above."
        if given.times and st.button("Remove these dates", disabled=not picked, help=help):
            nodes = given.times.keys() - set(table["Node"].iloc[picked])
            amend(workspace, times=given.within(nodes).times)
        download_table(table, "Download the disputed dates", "disputed-dates.csv")


def _pairs(workspace: Workspace) -> None:
    dataset, given = workspace.dataset, workspace.settings.given
    help = "Two columns: the older node, then the younger. It replaces the pairs so far."
    upload = ask_for_file(workspace, "pairs", "File of pairs", help)
    options = ("source_column", "target_column", *reading.SIDE_FILE)

    def take(pairs: list[tuple[Any, Any]]) -> None:
        give(workspace, pairs=tuple(pairs))

    if _from_file(workspace, upload, io.read_known_pairs, options, take) is not None and upload:
        _preview_pairs(upload, upload.read(io.preview_pairs, nodes=dataset.nodes))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        older = pick_node(dataset, "Older node", "The one that came first.", "older")
        younger = pick_node(dataset, "Younger node", "The one that came later.", "younger")
        add = st.button("Add pair", disabled=None in (older, younger), help="Pick both first.")
    if add:
        with input_errors():
            amend(workspace, pairs=tuple(dict.fromkeys([*given.pairs, (older, younger)])))
    if dataset.true_times:
        help = "1 reveals a random 1% of the pairs. The paper calls this share alpha."
        Editor[Settings](workspace, "settings").share("alpha", "Reveal true pairs", help, step=0.1)
    _listing(workspace, "pairs", "pair", ["Older", "Younger"])


def _preview_pairs(upload: Upload, preview: io.PairPreview) -> None:
    (st.caption if preview.certain else st.info)(message_text(preview.reason))
    titles = [f"Older: {preview.older_column}", f"Younger: {preview.younger_column}"]
    st.dataframe(preview.rows.head(PREVIEWED_ROWS).set_axis(titles, axis=1), hide_index=True)
    help = "Turn this on if the table above has the younger node on the left."

    def use(swap: bool) -> None:
        upload.options = upload.options | {"swap": swap}

    bound_widget(st.toggle, control("swap"), upload.options.get("swap", False), use, help=help)


def _founders(workspace: Workspace) -> None:
    dataset, given = workspace.dataset, workspace.settings.given
    edit = Editor[Settings](workspace, "settings")
    help = "One name a line. It replaces the founding nodes so far."
    upload = ask_for_file(workspace, "seed_nodes", f"File of {FOUNDERS.lower}", help)

    def take(nodes: list[Any]) -> None:
        give(workspace, seed_nodes=tuple(nodes))

    _from_file(workspace, upload, io.read_seed_nodes, _NODE_OPTIONS, take)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        node = pick_node(dataset, FOUNDER.capitalize(), FOUNDERS.help, "seed")
        add = st.button(f"Add {FOUNDER}", disabled=node is None, help="Pick a node first.")
    if add:
        with input_errors():
            amend(workspace, seed_nodes=tuple(dict.fromkeys([*given.seed_nodes, node])))
    if dataset.seed_nodes and not given.seed_nodes:
        label = "Reveal the " + counted(len(dataset.seed_nodes), f"true {FOUNDER}")
        edit.toggle("true_seed", label, FOUNDERS.help)
    if not dataset.seed_for(workspace.settings):
        help = "How many there are. 0 takes 10, or fewer on a small graph."
        edit.number("seed_size", control("seed_size"), help)
    _listing(workspace, "seed_nodes", FOUNDER, [FOUNDER.capitalize()])


def _labels(workspace: Workspace) -> None:
    dataset = workspace.dataset
    st.caption(
        "Labels and attributes serve to find, colour, describe and export nodes. They never reach "
        "the estimate, unless you take one column under Dates."
    )
    help = "One row a node: its name, as in the network, and any other columns."
    upload = ask_for_file(workspace, "labels", "Node table", help)

    def take(table: io.NodeTable) -> None:
        workspace.use_truth(dataset.with_table(table))

    _from_file(workspace, upload, io.read_node_table, _NODE_OPTIONS, take)
    if dataset.node_table is not None:
        rows = dataset.node_table.frame.head(MAX_LISTED_FACTS)
        st.dataframe(rows, height=table_height(rows, 215), placeholder="")


def _true_times(workspace: Workspace) -> None:
    dataset = workspace.dataset
    st.caption("True times only score the result. Dates that should guide it belong under Dates.")
    help = "A table with a column of node names and a column of times or dates."
    upload = ask_for_file(workspace, "true times", "Table of true times", help)

    def take(table: io.NodeTimes) -> None:
        seed = tuple(table.seed_nodes) or dataset.seed_nodes
        workspace.use_truth(
            replace(dataset, true_times=table.times, seed_nodes=seed, parents={}, recipe=None)
        )

    _from_file(workspace, upload, io.read_node_times, _TIME_OPTIONS, take)
    if dataset.true_times:
        st.markdown(f"**{counted(len(dataset.true_times), 'true time')}** in use.")
