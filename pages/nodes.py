"""Question the result: the network, one node's evidence, and the order of two."""

import streamlit as st

from tempclust_app.panels.common.status import result_or_notice
from tempclust_app.panels.explore import asking
from tempclust_app.shell.navigation import start_page
from tempclust_app.shell.session import current_workspace

start_page("Ask why", "Click a node to see when it arrived, and on what evidence.", "tune")
workspace = current_workspace()
result = result_or_notice(workspace)

if result is not None:
    node, network = st.columns([5, 6], gap="medium")
    with node:
        asking.pair_panel(result)
        asking.evidence_panel(result)
    with network:
        asking.picture_panel(workspace, result)
    asking.surroundings_panel(result)
