"""Take an uploaded file, offer its reader's options, and ask the reader's questions."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

import streamlit as st

from tempclust_app.shell.errors import message_text, show_error
from tempclust_app.shell.session import current_workspace
from tempclust_app.shell.visitor import release_upload
from tempclust_app.state.upload import Upload
from tempclust_app.state.workspace import Workspace
from tempclust_app.words.formatting import markdown_text
from tempclust_app.words.inputs import lesser_notes
from tempclust_app.words.options import as_controls, control
from tempclust_core import io
from tempclust_core.errors import InputError

Content = TypeVar("Content")
APP_LIMITS = {"max_nodes": 100_000, "max_edges": 2_000_000, "max_bytes": 300_000_000}
"""Lower than the readers' own, since a server has several users and draws what it holds."""
MAX_RADIO_CHOICES = 9

_YES_NO = {True: "yes", False: "no"}
_SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", " ": "spaces", "|": "bar"}
_COLUMN = "Its header, or its number from 1."
_OPTIONS: dict[str, tuple[Iterable[Any] | None, str]] = {
    "format": (io.FORMATS, "The kind of file."),
    "bipartite": (_YES_NO, "Yes if the same name in the two columns means two different nodes."),
    "node_names": (["id", "label"], "For files that have both."),
    "missing": (None, "Names that stand for no node, such as NA,-1; or none."),
    "list_separator": (None, "What stands between several names in one cell; or none."),
    "zeros": (["drop", "keep"], "What to do with the rows whose tie is 0 or FALSE."),
    "header": (_YES_NO, "Whether the first row names the columns."),
    "separator": (_SEPARATORS, "What stands between columns."),
    "skip_rows": (range(21), "Title rows above the table."),
    "encoding": (None, "Such as utf-8 or cp1252, if letters come out wrong."),
    "sheet": (None, "The sheet to read from a workbook."),
    "member": (None, "The file to read from an archive."),
    "date_order": (io.DATE_ORDERS, "How to read a date such as 03/04/05."),
    "decimal": ({".": "point", ",": "comma"}, "As in 1.5, or 1,5."),
    "larger_is": (
        {"younger": "younger, as for years", "older": "older, as for ages"},
        "Which way the numbers run.",
    ),
    "eras": (None, "If the times are names: all of them, oldest first, with commas."),
    "seed_time": (None, "Nodes with this time, such as 0, are the founding nodes."),
    "unknown_time": (None, "A value, such as -1, that stands for no time."),
    "node_column": (None, _COLUMN),
    "time_column": (None, "The column or attribute that holds the times."),
    "weight_column": (None, "The edge attribute that counts repeats or strength."),
    "source_column": (None, f"The column of the older nodes. {_COLUMN}"),
    "target_column": (None, f"The column of the younger nodes. {_COLUMN}"),
}
"""Each option's choices, or None where it is typed, and its help."""
TABLE = ("header", "separator", "skip_rows", "encoding")
SPELLING = ("date_order", "decimal")
DATING = ("larger_is", "eras", "seed_time", "unknown_time", *SPELLING)
SIDE_FILE = (*TABLE, "sheet", "member")
"""For a file that comes beside the network."""
_NEW_COLUMNS = ("format", "separator", "sheet", "member")


def ask_for_file(workspace: Workspace, slot: str, label: str, help: str) -> Upload | None:
    """The file in ``workspace.uploads[slot]``. A new one takes its place, and the box empties."""
    turn = st.session_state.setdefault(f"upload-{slot}", 0)
    key = f"upload-{slot}-{turn}"

    def take() -> None:
        """An interrupted page calls it again, by when the file has been released."""
        if st.session_state[f"upload-{slot}"] == turn and (file := st.session_state[key]):
            current_workspace().uploads[slot] = Upload(file.name, file.getvalue())
            st.session_state[f"upload-{slot}"] += 1
            release_upload(file.file_id)

    st.file_uploader(label, help=help, key=key, on_change=take)
    return workspace.uploads.get(slot)


def choose(
    upload: Upload,
    option: str,
    choices: Iterable[Any] | None,
    help: str,
    label: str = "",
    as_radio: bool = False,
) -> None:
    """A widget for one of the upload's options. A mapping of choices gives their titles."""
    value = upload.options.get(option)
    key = f"read-{upload.id}-{option}-{label}-{value}"

    def store() -> None:
        chosen = st.session_state[key]
        chosen = chosen.strip() if choices is None else chosen
        stale = (option, "roles") if option in _NEW_COLUMNS else (option,)
        upload.options = {name: each for name, each in upload.options.items() if name not in stale}
        if chosen not in (None, ""):
            upload.options[option] = chosen

    common: dict[str, Any] = {"help": markdown_text(help), "key": key, "on_change": store}
    label = label or control(option)
    if choices is None:
        st.text_input(label, "" if value is None else str(value), placeholder="automatic", **common)
        return
    titles = dict(choices) if isinstance(choices, Mapping) else {c: str(c) for c in choices}
    listed = list(titles)
    index = listed.index(value) if value in listed else None
    if as_radio:
        st.radio(label, listed, index, lambda choice: markdown_text(titles[choice]), **common)
    else:
        st.selectbox(label, listed, index, titles.__getitem__, placeholder="automatic", **common)


def reading_options(upload: Upload, options: Iterable[str]) -> None:
    with st.expander("Reading options"):
        columns = st.columns(2)
        for i, option in enumerate(options):
            with columns[i % 2]:
                choose(upload, option, *_OPTIONS[option])


def read_or_ask(upload: Upload, reader: Callable[..., Content], **fixed: Any) -> Content | None:
    """The content, or None after a question or an error. An answer stays, and can be changed."""
    content, fault = None, None
    try:
        with st.spinner("Reading the file…"):
            content = upload.read(reader, **fixed)
    except InputError as error:
        fault = error
    questions = {name: each for name, each in upload.questions.items() if name in upload.options}
    if isinstance(fault, io.AmbiguousInput) and fault.option not in upload.options:
        questions[fault.option], fault = fault, None
    upload.questions = questions
    for option, doubt in questions.items():
        if option in upload.options:
            st.caption(message_text(doubt.cause))
        else:
            st.warning(message_text(doubt.cause), icon=":material/help:")
        labels = {choice: as_controls(words) for choice, words in doubt.labels.items()}
        is_short = len(labels) <= MAX_RADIO_CHOICES
        choose(upload, option, labels, as_controls(doubt.cause), "Choose one", is_short)
    if fault:
        show_error(fault)
    return content


def show_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        st.warning(message_text(warning), icon=":material/warning:")


def show_remarks(content: Any) -> None:
    """What a reader said of a file: its warnings, and below them its notes."""
    show_warnings(getattr(content, "warnings", ()))
    if notes := lesser_notes(content):
        st.caption(message_text(" ".join(notes)))
