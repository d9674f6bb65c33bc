"""Turn bad input into a message on the page."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from tempclust_app.words.text import markdown_text
from tempclust_core.errors import InputError


def show_error(message: object) -> None:
    st.error(markdown_text(message), icon=":material/error:")


@contextmanager
def input_errors() -> Iterator[None]:
    """Show an ``InputError`` raised in the block, and go on with the page after the block."""
    try:
        yield
    except InputError as error:
        show_error(error)
