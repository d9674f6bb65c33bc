"""Turn bad input into a message on the page."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from tempclust_app.words.formatting import markdown_text
from tempclust_app.words.options import as_controls
from tempclust_core.errors import InputError


def message_text(message: object) -> str:
    """A message of the core's as Markdown, with the app's names for its options."""
    return markdown_text(as_controls(message))


def show_error(message: object) -> None:
    st.error(message_text(message), icon=":material/error:")


@contextmanager
def input_errors() -> Iterator[None]:
    """Show an ``InputError`` raised in the block, and go on with the page after the block."""
    try:
        yield
    except InputError as error:
        show_error(error)
