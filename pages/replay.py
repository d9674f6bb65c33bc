"""Step 4: watch the network grow in its inferred order."""

from tempclust_app.panels.common.status import result_or_notice
from tempclust_app.panels.replay.replaying import replay_panel
from tempclust_app.shell.navigation import start_page
from tempclust_app.shell.session import current_workspace

start_page(
    "Replay the growth", "The network as the estimate believes it grew, node by node.", "export"
)
result = result_or_notice(current_workspace())
if result is not None:
    replay_panel(result)
