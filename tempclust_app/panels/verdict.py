"""The line at the top of a page: how far the result can be trusted, or why there is none."""

import streamlit as st

from tempclust_app.panels.data.questions import ask_questions
from tempclust_app.shell.errors import message_text
from tempclust_app.shell.navigation import link_to
from tempclust_app.shell.polling import show_status, watch
from tempclust_app.state.result import Result
from tempclust_app.state.run import is_quick
from tempclust_app.state.view import View
from tempclust_app.state.workspace import Workspace
from tempclust_app.words import names
from tempclust_app.words.formatting import percent
from tempclust_app.words.runs import headline, precisions
from tempclust_core.results.trust import Level

_BOXES = {
    Level.TESTED: (st.success, ":material/check_circle:"),
    Level.UNTESTED: (st.info, ":material/help:"),
    Level.UNINFORMATIVE: (st.info, ":material/casino:"),
    Level.UNSETTLED: (st.warning, ":material/hourglass:"),
    Level.UNRELIABLE: (st.warning, ":material/warning:"),
}


def start_if_due(workspace: Workspace) -> None:
    """Start a run where it is quick, unless these settings have had theirs."""
    run, wanted = workspace.run, (workspace.dataset, workspace.settings)
    is_answered = workspace.result is not None and not workspace.out_of_date
    is_started = run is not None and (run.dataset, run.settings) == wanted
    if is_answered and workspace.running and not is_started and workspace.result:
        workspace.go_back(workspace.result)  # A change was undone before its run had ended.
    elif not (is_answered or is_started or workspace.failed) and is_quick(*wanted, workspace.limit):
        workspace.start()


def show_verdict(workspace: Workspace, link: tuple[str, str] | None = None) -> None:
    """One element, whatever the state, so that the page below keeps its place.

    ``link`` is a page and a label, for the end of the verdict's line.
    """
    start_if_due(workspace)
    with st.container(key="verdict", gap="xsmall"):
        watch(workspace.job, lambda: _show_line(workspace, link))
        result = None if workspace.running or workspace.out_of_date else workspace.result
        asked = workspace.dataset.arrows_question  # It gets buttons below.
        if result and (notes := [note for note in result.verdict.notes if note != asked]):
            st.caption("  \n".join(map(message_text, notes)))
        ask_questions(workspace)


def _show_line(workspace: Workspace, link: tuple[str, str] | None) -> None:
    job, result = workspace.job, workspace.result
    with st.container(horizontal=True, vertical_alignment="center", key="verdict-line"):
        if job is not None and (job.active or workspace.failed):
            _show_progress(workspace)
        elif result is None or workspace.out_of_date:
            _offer_run(workspace, result)
        else:
            view = workspace.view(result)
            box, icon = _BOXES[result.verdict.level]
            box(
                f"**{result.verdict.level.capitalize()}.** {message_text(headline(view))}",
                icon=icon,
            )
            with st.popover("Why", type="tertiary", help="What this rests on, and every score."):
                _show_reasons(view)
        if link:
            link_to(*link)


def _show_progress(workspace: Workspace) -> None:
    job = workspace.job
    assert job is not None
    if job.latest is None:
        show_status(job)
        return
    estimate = job.latest.estimate
    text = f"Running {names.title(estimate.method)}: {estimate.seconds:.0f} s."
    show_status(job, estimate.progress, f"{text} {message_text(estimate.diagnosis.verdict)}")


def _offer_run(workspace: Workspace, result: Result | None) -> None:
    if result is None:
        st.info("This graph has no estimate yet.", icon=":material/info:")
    else:
        text = f"**Out of date:** {workspace.out_of_date} changed since this result was made."
        st.warning(text, icon=":material/history:")
    help = "Only a quick run starts by itself. You can stop this one at any time."
    st.button("Estimate now", help=help, on_click=workspace.start, type="primary")


def _show_reasons(view: View) -> None:
    verdict, scores = view.result.verdict, precisions(view)
    reasons = (f"{verdict.sentence} {verdict.next_step}", *verdict.details)
    st.markdown("\n".join(f"- {message_text(each)}" for each in reasons))
    st.markdown(
        "| Precision | | Meaning |\n| --- | --: | --- |\n"
        + "\n".join(
            f"| {name.label} | {percent(share, 0)} | {name.help} |"
            for name, share in scores.items()
        )
    )
    st.caption("Guessing gives 50%. Founding nodes, and the pairs that you gave, are not scored.")
