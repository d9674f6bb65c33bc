"""Show how far a result can be trusted."""

import streamlit as st

from tempclust_app.shell.errors import message_text
from tempclust_app.state.result import Result
from tempclust_core.results.trust import Level

_BOXES = {
    Level.TESTED: (st.success, ":material/check_circle:"),
    Level.UNTESTED: (st.info, ":material/help:"),
    Level.UNINFORMATIVE: (st.info, ":material/casino:"),
    Level.UNSETTLED: (st.warning, ":material/hourglass:"),
    Level.UNRELIABLE: (st.warning, ":material/warning:"),
}


def show_verdict(result: Result) -> None:
    """One element: the level, its sentence, the next step and any notes, with details folded."""
    verdict = result.verdict
    box, icon = _BOXES[verdict.level]
    paragraphs = [f"{verdict.sentence} {verdict.next_step}", *verdict.notes]
    text = "\n\n".join(map(message_text, paragraphs))
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        box(f"**{verdict.level.capitalize()}.** {text}", icon=icon)
        if verdict.details:
            with st.popover("Why", type="tertiary", help="What this verdict rests on."):
                st.markdown("\n".join(f"- {message_text(each)}" for each in verdict.details))
