"""Take the result elsewhere."""

from tempclust_app.panels.downloads import files_panel, link_panel
from tempclust_app.panels.verdict import show_verdict
from tempclust_app.shell.navigation import start_page
from tempclust_app.shell.session import current_workspace

start_page("Export and share")
workspace = current_workspace()
show_verdict(workspace)

if result := workspace.result:
    files_panel(workspace.view(result))
    link_panel(workspace.view(result))
