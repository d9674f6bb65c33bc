"""Widgets for the options of the readers. ``key`` tells one file's from another's."""

from collections.abc import Iterable, Mapping
from typing import Any

import streamlit as st

from tempclust_app.words.options import control
from tempclust_app.words.text import markdown_text
from tempclust_core import io

YES_NO = {True: "yes", False: "no"}
_SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", " ": "spaces", "|": "bar"}
_COLUMN = "Its header, or its number from 1."


def select(
    key: str,
    option: str,
    choices: Iterable[Any],
    help: str,
    placeholder: str = "automatic",
    label: str | None = None,
) -> dict[str, Any]:
    """The option with the user's choice, or nothing until they choose. A mapping gives titles."""
    titles = choices if isinstance(choices, Mapping) else {}
    choice = st.selectbox(
        label or control(option),
        list(choices),
        index=None,
        format_func=lambda choice: titles.get(choice, str(choice)),
        placeholder=placeholder,
        help=markdown_text(help),
        key=f"read-{key}-{option}-{label}",
        persist_state="session",
    )
    return {} if choice is None else {option: choice}


def typed(key: str, option: str, help: str, label: str | None = None) -> dict[str, Any]:
    text = st.text_input(
        label or control(option), help=help, key=f"type-{key}-{option}", persist_state="session"
    )
    return {option: text.strip()} if text.strip() else {}


def table_options(key: str) -> dict[str, Any]:
    """Those that any table may need."""
    return (
        select(key, "header", YES_NO, "Whether the first row names the columns.")
        | select(key, "separator", _SEPARATORS, "What stands between columns.")
        | select(key, "skip_rows", range(21), "Title rows above the table.")
        | typed(key, "encoding", "Such as utf-8 or cp1252, if letters come out wrong.")
    )


def spelling_options(key: str) -> dict[str, Any]:
    order = select(key, "date_order", io.DATE_ORDERS, "How to read a date such as 03/04/05.")
    return order | select(key, "decimal", {".": "point", ",": "comma"}, "As in 1.5, or 1,5.")


def time_options(key: str) -> dict[str, Any]:
    """What the values in a column of node times mean."""
    ages = {"younger": "younger, as for years", "older": "older, as for ages"}
    return (
        select(key, "larger_is", ages, "Which way the numbers run.")
        | typed(key, "eras", "If the times are names: all of them, oldest first, with commas.")
        | typed(key, "seed_time", "Nodes with this time, such as 0, are the founding nodes.")
        | typed(key, "unknown_time", "A value, such as -1, that stands for no time.")
    )


def side_file_options(key: str) -> dict[str, Any]:
    """For a file that comes beside the network."""
    return (
        table_options(key)
        | typed(key, "sheet", "The sheet to read from a workbook.")
        | typed(key, "member", "The file to read from an archive.")
    )


def node_list_options(key: str) -> dict[str, Any]:
    return typed(key, "node_column", _COLUMN) | side_file_options(key)


def pair_options(key: str) -> dict[str, Any]:
    older = typed(key, "source_column", f"The column of the older nodes. {_COLUMN}")
    younger = typed(key, "target_column", f"The column of the younger nodes. {_COLUMN}")
    return older | younger | side_file_options(key)


def time_table_options(key: str) -> dict[str, Any]:
    column = typed(key, "time_column", _COLUMN, "Time column")
    return column | time_options(key) | spelling_options(key) | node_list_options(key)
