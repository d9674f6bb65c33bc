"""A slider that answers while it is dragged. Streamlit's own waits until it is let go."""

import streamlit as st

from tempclust_app.paths import ASSETS

_SCRIPT = (ASSETS / "live_slider.js").read_text(encoding="utf-8")


def live_slider(
    label: str, key: str, help: str, low: float, high: float, default: float, step: float
) -> float:
    """Its value is kept under ``key``, where it outlasts a change of page."""

    def moved() -> None:
        value = st.session_state[f"{key}-slider"].get("value")
        if isinstance(value, int | float) and low <= value <= high:
            st.session_state[key] = round(round(value / step) * step, 6)

    value = float(st.session_state.get(key, default))
    mount = st.components.v2.component("tempclust.live_slider", js=_SCRIPT, isolate_styles=False)
    data = {"label": label, "help": help, "min": low, "max": high, "step": step, "value": value}
    mount(key=f"{key}-slider", data=data, on_value_change=moved)
    return value
