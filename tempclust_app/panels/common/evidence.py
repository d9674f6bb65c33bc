"""Whether an estimate may use the graph's arrows and weights."""

from tempclust_app.panels.common.widgets import Editor
from tempclust_app.state.inputs import Settings
from tempclust_app.state.workspace import Workspace
from tempclust_app.words.options import ARROW_MEANINGS, control


def evidence_controls(workspace: Workspace) -> None:
    dataset, edit = workspace.dataset, Editor[Settings](workspace, "settings")
    if dataset.arrows is not None:
        help = (
            "An arrow runs from the first name of an edge to the second. A citation points to the "
            "older paper, and says more about age than anything else. Ignore directions if the "
            "two ends could as well be swapped."
        )
        edit.choice("arrows", control("arrows"), help, ARROW_MEANINGS)
    if dataset.has_weights:
        source = "weights" if dataset.edge_list.weight is not None else "repeats of an edge"
        help = f"Count the file's {source} as the strength of a tie."
        edit.toggle("weighted", control("weight"), help)
