"""Choose a method, among those that can run on the graph in hand."""

import streamlit as st

from tempclust_app.panels.common.widgets import Editor
from tempclust_app.shell.errors import message_text
from tempclust_app.state.inputs import Settings
from tempclust_app.state.workspace import Workspace
from tempclust_app.words import names
from tempclust_core.errors import InputError
from tempclust_core.estimators.choosing.obstacles import obstacles
from tempclust_core.inference import METHODS


def choose_method(workspace: Workspace) -> bool:
    """Tell whether the chosen one can run. A change of graph or model may have ruled it out."""
    chosen, found = workspace.settings.method, _obstacles(workspace)
    titles = {name: names.title(name) for name in METHODS if name == chosen or name not in found}
    Editor[Settings](workspace, "settings").choice(
        "method", "Method", names.explained(METHODS), titles
    )
    with st.container():
        if chosen in found:
            ask = " Choose another method." * (len(titles) > 1)
            text = f"{names.title(chosen)} cannot run. {found[chosen]}{ask}"
            st.warning(message_text(text), icon=":material/block:")
        for reason in dict.fromkeys(found.values()):
            others = [name for name in found if found[name] == reason and name != chosen]
            if others:
                why = "" if reason == found.get(chosen) else reason
                listed = ", ".join(map(names.title, others))
                st.caption(":material/block: " + message_text(f"Unavailable: {listed}. {why}"))
    return chosen not in found


def _obstacles(workspace: Workspace) -> dict[str, str]:
    dataset, settings = workspace.dataset, workspace.settings
    try:
        model = None if settings.fitting else settings.build()
    except InputError as error:
        return dict.fromkeys(METHODS, str(error))
    seed, given = dataset.seed_for(settings), settings.given
    revealed = dataset.true_times and (settings.alpha or settings.dated)
    asked = (
        model,
        seed or None,
        settings.seed_size or None,
        bool(given.pairs or given.times or revealed),
    )
    return dataset.memo(("obstacles", *asked), lambda: obstacles(dataset.edge_list, *asked))
