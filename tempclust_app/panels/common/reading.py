"""Read an uploaded file, asking the user about whatever is ambiguous in it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st

from tempclust_app.panels.common.reading_options import select
from tempclust_app.shell.errors import message_text, show_error
from tempclust_app.words.facts import lesser_notes
from tempclust_app.words.options import as_controls
from tempclust_app.words.text import markdown_text
from tempclust_core import io
from tempclust_core.errors import InputError

Content = TypeVar("Content")
_REMEMBERED = 10
APP_LIMITS = {"max_nodes": 100_000, "max_edges": 2_000_000, "max_bytes": 300_000_000}
"""Lower than the readers' own, since a server has several users and draws what it holds."""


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
            if reader not in (io.preview_file, io.preview_pairs):  # Keep one large reading.
                cheap = (InputError, io.Preview, io.PairPreview)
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
    return answered(upload.id, lambda options: upload.read(reader, options, **fixed), options)


def answered(
    key: str, read: Callable[[dict[str, Any]], Content], options: dict[str, Any]
) -> Content | None:
    """The content, or None after a question or an error. Answers are added to ``options``."""
    asked = set()
    while True:
        try:
            with st.spinner("Reading the file…"):
                return read(options)
        except io.AmbiguousInput as doubt:
            if doubt.option in asked:
                show_error(doubt)
                return None
            asked.add(doubt.option)
            question, cause = st.empty(), f"{doubt.cause} Choose `{doubt.option}` below."
            answer = select(
                key, doubt.option, doubt.choices, as_controls(cause), "Choose…", "Choose one"
            )
            if not answer:
                question.warning(message_text(cause), icon=":material/help:")
                return None
            question.caption(message_text(doubt.cause))
            options |= answer
        except InputError as error:
            show_error(error)
            return None


def show_warnings(content: Any) -> None:
    for warning in getattr(content, "warnings", ()):
        st.warning(message_text(warning), icon=":material/warning:")


def show_remarks(content: Any) -> None:
    """What a reader said of a file: its warnings, and below them its notes."""
    show_warnings(content)
    if notes := lesser_notes(content):
        st.caption(message_text(" ".join(notes)))
