"""On a real example: run with more and more evidence, and see what each kind adds."""

from dataclasses import replace

import streamlit as st

from tempclust_app.state.dataset import Dataset
from tempclust_app.state.inputs import Facts, Settings
from tempclust_app.state.workspace import Workspace
from tempclust_app.words.names import TRUE_RANKING
from tempclust_app.words.text import percent
from tempclust_core import io

DATES = (10, 50)


def payoff_panel(workspace: Workspace) -> None:
    dataset, result = workspace.dataset, workspace.result
    if dataset.name not in io.examples.EXAMPLES or len(dataset.true_times) < 2 * max(DATES):
        return
    if workspace.settings.given != Facts():  # The buttons would replace the user's own facts.
        return
    scores = st.session_state.get("payoff", {}).get(dataset.key, {})
    st.session_state["payoff"] = {dataset.key: scores}

    def run(settings: Settings) -> None:
        workspace.change(**vars(settings))
        workspace.start()

    with st.container(border=True):
        st.caption(
            "See what evidence is worth here: press each in turn, for its "
            f"{TRUE_RANKING.lower}. Guessing gives 50%."
        )
        steps = _steps(dataset)
        for column, (title, settings) in zip(st.columns(len(steps)), steps.items(), strict=True):
            is_its = result and result.dataset is dataset and result.settings == settings
            if result and is_its and result.estimate.progress >= 1 and result.ranking.true:
                scores[title] = result.ranking.true.precision
            column.button(
                title,
                help="Run with just this, in place of the settings on the left.",
                on_click=run,
                args=(settings,),
                disabled=workspace.running,
                width="stretch",
            )
            score = f"**{percent(scores[title])}**" if title in scores else "not run"
            column.markdown(score, text_alignment="center")


def _steps(dataset: Dataset) -> dict[str, Settings]:
    usual = dataset.default_settings()
    steps = {"Links alone": replace(usual, arrows="ignore")}
    if usual.arrows != "ignore":
        steps["With arrows"] = usual
    for count in DATES:
        steps[f"And {count} dates"] = replace(usual, dated=count / len(dataset.true_times))
    return steps
