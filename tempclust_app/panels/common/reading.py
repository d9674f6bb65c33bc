"""Read an uploaded file, asking the user about whatever is ambiguous in it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st

from tempclust_app.shell.errors import show_error
from tempclust_app.words.text import markdown_text
from tempclust_core import io
from tempclust_core.errors import InputError

Content = TypeVar("Content")
_REMEMBERED = 10
_SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", " ": "spaces", "|": "bar"}


@dataclass
class Upload:
    """A file's bytes and its latest readings. Streamlit forgets an upload on a page switch."""

    id: str
    name: str
    data: bytes
    _readings: dict[object, Any] = field(default_factory=dict)

    def read(
        self, reader: Callable[..., Content], options: Mapping[str, Any], **fixed: Any
    ) -> Content:
        key = (reader, tuple(sorted(options.items())))
        if key not in self._readings:
            if reader is not io.preview_file:  # A graph can be large: keep only the latest.
                cheap = (InputError, io.Preview)
                self._readings = {k: v for k, v in self._readings.items() if isinstance(v, cheap)}
            try:
                self._readings[key] = reader(self.data, self.name, **options, **fixed)
            except InputError as error:
                self._readings[key] = error.with_traceback(None)
        reading = self._readings[key] = self._readings.pop(key)
        for old in list(self._readings)[:-_REMEMBERED]:
            del self._readings[old]
        if isinstance(reading, InputError):
            raise reading
        content: Content = reading
        return content


def ask_for_file(label: str, help: str, slot: str, version: object = "") -> Upload | None:
    """The file last uploaded here, until ``version`` changes or the user removes it."""
    uploads: dict[str, tuple[object, Upload]] = st.session_state.setdefault("uploads", {})
    key = f"upload-{slot}-{version}"

    def store() -> None:
        uploads.pop(slot, None)
        if file := st.session_state[key]:
            uploads[slot] = (version, Upload(file.file_id, file.name, file.getvalue()))

    showing = st.file_uploader(label, help=help, key=key, on_change=store)
    if slot not in uploads or uploads[slot][0] != version:
        uploads.pop(slot, None)
        return None
    upload = uploads[slot][1]
    if showing is None:
        st.caption(markdown_text(f"Uploaded earlier: {upload.name}"))
    return upload


def read_or_ask(
    upload: Upload, reader: Callable[..., Content], options: dict[str, Any], **fixed: Any
) -> Content | None:
    """The content, or None after a question or an error. Answers are added to ``options``."""
    asked = set()
    while True:
        try:
            with st.spinner("Reading the file…"):
                return upload.read(reader, options, **fixed)
        except io.AmbiguousInput as doubt:
            if doubt.option in asked:
                show_error(doubt)
                return None
            asked.add(doubt.option)
            question = st.empty()
            answer = select(
                upload, doubt.option, "Choose one", doubt.choices, doubt.cause, "Choose…"
            )
            if answer is None:
                question.warning(markdown_text(doubt.cause), icon=":material/help:")
                return None
            question.caption(markdown_text(doubt.cause))
            options[doubt.option] = answer
        except InputError as error:
            show_error(error)
            return None


def select(
    upload: Upload,
    option: str,
    label: str,
    choices: Any,
    help: str,
    placeholder: str = "automatic",
    titles: Mapping[Any, str] | None = None,
) -> Any:
    """One reading option; None until the user chooses."""
    return st.selectbox(
        label,
        list(choices),
        index=None,
        format_func=lambda choice: (titles or {}).get(choice, str(choice)),
        placeholder=placeholder,
        help=markdown_text(help),
        key=f"read-{upload.id}-{option}-{label}",
        persist_state="session",
    )


def typed(upload: Upload, option: str, label: str, help: str) -> str | None:
    key = f"read-{upload.id}-{option}-{label}"
    return st.text_input(label, help=help, key=key, persist_state="session").strip() or None


def table_options(upload: Upload) -> dict[str, Any]:
    """Widgets for the options that any table may need. Unset ones are left out."""
    yes_no = {True: "yes", False: "no"}
    options = {
        "header": select(
            upload,
            "header",
            "Header row",
            yes_no,
            "Whether the first row names the columns.",
            titles=yes_no,
        ),
        "separator": select(
            upload,
            "separator",
            "Separator",
            _SEPARATORS,
            "What stands between columns.",
            titles=_SEPARATORS,
        ),
        "skip_rows": select(
            upload, "skip_rows", "Rows to skip", range(21), "Title rows above the table."
        ),
        "date_order": select(
            upload,
            "date_order",
            "Date order",
            io.DATE_ORDERS,
            "How to read a date such as 03/04/05.",
        ),
        "encoding": typed(
            upload, "encoding", "Encoding", "Such as utf-8 or cp1252, if letters come out wrong."
        ),
    }
    return chosen(options)


def time_table_options(upload: Upload) -> dict[str, Any]:
    """Widgets for reading a table of nodes and times."""
    column = "Its header, or its number from 1."
    options = {
        "node_column": typed(upload, "node_column", "Node column", column),
        "time_column": typed(upload, "time_column", "Time column", column),
        "seed_time": typed(
            upload,
            "seed_time",
            "Time of seed nodes",
            "Nodes with this time, such as 0, form the seed.",
        ),
    }
    return chosen(options) | table_options(upload)


def chosen(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}
