"""Whether an estimate may use the graph's arrows and weights."""

import streamlit as st

from tempclust_app.panels.common.widgets import Editor
from tempclust_app.shell.errors import message_text
from tempclust_app.state.inputs import Settings
from tempclust_app.state.workspace import Workspace
from tempclust_app.words.options import ARROW_MEANINGS, control
from tempclust_core.io.network import doubt_arrows


def evidence_controls(workspace: Workspace, reason: str = "") -> None:
    """``reason`` says why the arrows' likely meaning was chosen."""
    dataset, edit = workspace.dataset, Editor[Settings](workspace, "settings")
    if dataset.arrows is not None:
        help = (
            "An arrow runs from the first name of an edge to the second. A citation points to the "
            "older paper, and says more about age than anything else. Ignore directions if the "
            "two ends could as well be swapped."
        )
        edit.choice("arrows", control("arrows"), help, ARROW_MEANINGS)
        if reason:
            st.caption(message_text(reason))
        is_vouched_for = edit.value.arrows != "ignore" and dataset.arrows == "ignore"
        if is_vouched_for and (
            doubt := dataset.memo("doubt", lambda: doubt_arrows(dataset.edge_list))
        ):
            st.warning(message_text(doubt), icon=":material/warning:")
    if dataset.has_weights:
        source = "weights" if dataset.edge_list.weight is not None else "repeats of an edge"
        help = f"Count the file's {source} as the strength of a tie."
        edit.toggle("weighted", control("weight"), help)
