"""Widgets for the fields of the settings, which live in the workspace and outlast any page."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, Generic, Literal

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator
from streamlit.runtime.scriptrunner import get_script_run_ctx

from tempclust_app.exports import as_bytes
from tempclust_app.shell.errors import input_errors
from tempclust_app.state.dataset import MODEL_TITLES
from tempclust_app.state.settings import Inputs, accepted, with_values
from tempclust_app.state.workspace import Workspace
from tempclust_app.words.names import PARAMETERS, in_percent
from tempclust_app.words.tables import SHARE_COLUMNS
from tempclust_core import io
from tempclust_core.errors import InputError

_STEPS = {"r": 0.25, "m": 1}


def bound_widget(
    widget: Callable[..., Any],
    label: str,
    value: Any,
    use: Callable[[Any], None],
    key: str = "",
    **options: Any,
) -> None:
    """A widget that shows ``value``, wherever that was set, and keeps the keyboard's focus.

    No other page may use its ``key``.
    """
    key = key or f"control-{label}"
    state, entered = st.session_state, f"{key}-entered"

    def changed(new: Any) -> None:
        state[entered] = new
        use(new)

    # A redraw that is cut short never reaches the browser, so a value is sent every time. Not so
    # the user's own, or an empty one: that would undo what they are typing or stepping through.
    if key not in state or state[key] != value or value not in (state.get(entered), "", None):
        state[key], state[entered] = value, None
    widget(label, key=key, on_change=_on_users_change(key, value, changed), **options)


def _on_users_change(key: str, shown: Any, use: Callable[[Any], None]) -> Callable[[], None]:
    """A callback for a widget outside any fragment.

    A poll sends the values of all widgets, and may have left the browser before the last redraw
    got there. Streamlit takes those old values for changes, which would undo the user's last one.
    """

    def changed() -> None:
        nonlocal shown
        context = get_script_run_ctx()
        if not (context and context.fragment_ids_this_run) and st.session_state[key] != shown:
            use(shown := st.session_state[key])

    return changed


class Editor(Generic[Inputs]):
    """Each method shows a widget that edits one field of ``workspace.<attribute>``."""

    def __init__(self, workspace: Workspace, attribute: str) -> None:
        self._workspace, self._attribute = workspace, attribute

    @property
    def value(self) -> Inputs:
        inputs: Inputs = getattr(self._workspace, self._attribute)
        return inputs

    def _show(
        self,
        widget: Callable[..., Any],
        name: str,
        label: str,
        percent: bool = False,
        **options: Any,
    ) -> Any:
        key = f"{self._attribute}-{name}-{self._workspace.revision}"

        def store(typed: Any) -> None:
            with suppress(InputError):  # ``parameters`` reports it; other widgets allow none.
                value = float(f"{typed / 100:.15g}") if percent else typed
                changed = with_values(self.value, {name: value})
                setattr(self._workspace, self._attribute, changed)

        shown = st.session_state.get(key, options.get("value", getattr(self.value, name)))
        return widget(label, key=key, on_change=_on_users_change(key, shown, store), **options)

    def number(self, name: str, label: str, help: str, slider: bool = False, **options: Any) -> Any:
        limits = accepted(self.value, name)
        usual = {"min_value": limits["low"], "max_value": limits["high"]}
        usual["value"] = type(limits["low"])(getattr(self.value, name))
        usual["format"] = "%d" if isinstance(limits["low"], int) else "%g"
        return self._show(
            st.slider if slider else st.number_input, name, label, help=help, **usual | options
        )

    def share(self, name: str, label: str, help: str, slider: bool = False, **options: Any) -> None:
        """A field from 0 to 1, which is typed in per cent."""
        limits = accepted(self.value, name)
        shown = {"min_value": limits["low"], "max_value": limits["high"]}
        shown["value"] = getattr(self.value, name)
        scaled = {option: float(f"{100 * share:.15g}") for option, share in shown.items()}
        options.setdefault("step", 1.0)
        self.number(name, in_percent(label), help, slider, percent=True, **scaled, **options)

    def choice(self, name: str, label: str, help: str, titles: Mapping[Any, str]) -> None:
        index = list(titles).index(getattr(self.value, name))
        self._show(
            st.selectbox,
            name,
            label,
            help=help,
            options=list(titles),
            index=index,
            format_func=titles.get,
        )

    def toggle(self, name: str, label: str, help: str) -> None:
        self._show(st.toggle, name, label, help=help, value=getattr(self.value, name))

    def model(self, help: str) -> None:
        titles = {
            name: MODEL_TITLES.get(name, name) for name in accepted(self.value, "model")["choices"]
        }
        self.choice("model", "Growth model", help, titles)

    def parameters(self, names: Sequence[str]) -> bool:
        """Tell whether they are usable. Streamlit's own check of a range gives only a red mark."""
        typed = {}
        for column, name in zip(st.columns(len(names)), names, strict=True):
            help, step = PARAMETERS[name].help, _STEPS.get(name, 0.05)
            with column:
                typed[name] = self.number(
                    name, name, help, step=step, min_value=None, max_value=None
                )
        with st.container(), input_errors():
            with_values(self.value, typed)
            return True
        return False


def lazy_tabs(key: str, contents: Mapping[str, Callable[[], None]]) -> None:
    """Tabs of which only the open one is computed."""
    tabs = st.tabs(list(contents), key=key, on_change="rerun")
    for tab, show in zip(tabs, contents.values(), strict=True):
        if tab.open:
            with tab:
                show()


def two_columns() -> tuple[DeltaGenerator, DeltaGenerator]:
    """A page's settings, on the left, and what they lead to."""
    left, right = st.columns([7, 17], gap="medium")
    return left.container(border=True), right


def table_height(table: pd.DataFrame, most: int) -> int | Literal["content"]:
    """Rows grow with the page's type, so a short table finds its own height."""
    return "content" if 38 + 35 * len(table) <= most else most


def show_table(table: pd.DataFrame, height: int = 400, **options: Any) -> None:
    """A table of at most that height. Its cells are plain text."""
    shares = table.columns.intersection(SHARE_COLUMNS)
    names = table.columns[table.dtypes == "object"].difference(shares)
    shown = table.astype(dict.fromkeys(names, "string") | dict.fromkeys(shares, float))
    shown[shares] *= 100
    formats = {name: st.column_config.NumberColumn(format="%.0f%%") for name in shares}
    formats["mean_rank"] = st.column_config.NumberColumn(format="%.1f")
    st.dataframe(
        shown,
        hide_index=True,
        height=table_height(table, height),
        column_config=formats,
        placeholder="",
        **options,
    )


def download_table(table: pd.DataFrame, label: str, file_name: str) -> None:
    st.download_button(
        label,
        partial(as_bytes, partial(io.write_table, table)),
        file_name,
        "text/csv",
        help="A CSV file, which opens in any spreadsheet.",
        icon=":material/download:",
        on_click="ignore",
    )
