"""Watch p_uv settle."""

import streamlit as st

from tempclust_app.figures.estimate import heat_figure
from tempclust_app.figures.traces import trace_figure
from tempclust_app.panels.common.status import show_empty_state, show_progress
from tempclust_app.panels.common.verdict import show_verdict
from tempclust_app.panels.common.widgets import pick_node
from tempclust_app.shell.plotting import live_chart
from tempclust_app.shell.polling import watch
from tempclust_app.state.result import Result
from tempclust_app.state.workspace import Workspace
from tempclust_app.words import names, wording
from tempclust_app.words.text import markdown_text
from tempclust_core.results.trust import judge
from tempclust_core.views.traces import telling_pairs

MAX_TRACES = 5
_CHAINS_KEY = "trace-chains"


def convergence_panel(workspace: Workspace) -> None:
    watch(workspace.job, lambda: _show_live(workspace))
    if result := workspace.live:
        _choose_pairs(workspace, result)


def _show_live(workspace: Workspace) -> None:
    show_progress(workspace)
    result = workspace.live
    if result is None:
        if not workspace.running:
            show_empty_state(workspace)
        return
    with st.container():
        _show_standing(workspace, result)
    estimate, pairs = result.estimate, _pairs(workspace, result)
    heat, traces = st.columns(2)
    with heat:
        st.markdown(
            f"**{names.CHANCE.label}**",
            help=f"{names.CHANCE.help} Strong colours are sure pairs; grey ones are a toss-up. On "
            "a large graph each cell is the mean over two groups of nodes.",
        )
        figure = result.memo("heat", lambda: heat_figure(estimate))
        live_chart(figure, "heat")
    with traces:
        st.markdown(
            "**Some pairs as samples come in**" + " (dashed: exact)" * (result.exact is not None),
            help="A band is two standard errors each way, and narrows as the line settles. Samples "
            "from warm-up are thrown away when it ends. Choose other pairs below.",
        )
        chains = bool(st.session_state.get(_CHAINS_KEY))
        figure = result.memo(
            ("traces", chains, *pairs),
            lambda: trace_figure(estimate, result.history, pairs, result.exact, chains),
        )
        live_chart(figure, "traces")
    st.caption(f"{wording.describe_run(estimate)} {wording.describe_fit(estimate)}")


def _show_standing(workspace: Workspace, result: Result) -> None:
    if workspace.running and result is workspace.result:
        st.info("Below is the previous result, until the new one has something to show.")
    elif workspace.running:
        level, so_far = judge(result.estimate).level, result.estimate.diagnosis.verdict
        st.info(f"**{level.capitalize()}.** {markdown_text(so_far)}", icon="spinner")
    elif workspace.failed or workspace.out_of_date:
        if result.dataset is not workspace.dataset and not workspace.failed:
            show_empty_state(workspace)
        previous = f"Below is the previous result, for {result.dataset.name}."
        verdict = result.verdict
        st.caption(markdown_text(f"{previous} {verdict.level.capitalize()}. {verdict.sentence}"))
    else:
        show_verdict(result)


def _pairs(workspace: Workspace, result: Result) -> list[tuple[int, int]]:
    index = result.estimate.index
    chosen = [(index[u], index[v]) for u, v in workspace.traced if u in index and v in index]
    # Kept with the graph, so that methods can be compared on the same pairs.
    key = ("telling pairs", result.estimate.known.seed.tobytes())
    return chosen or result.dataset.memo(key, lambda: telling_pairs(result.estimate))


def _choose_pairs(workspace: Workspace, result: Result) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        u = pick_node(result.dataset, "Node u", "Trace the chance that u came before v.", "trace-u")
        v = pick_node(result.dataset, "Node v", "The other node of the pair.", "trace-v")
        ready = u is not None and v is not None and u != v
        traced = list(dict.fromkeys([*workspace.traced, (u, v)]))[-MAX_TRACES:]
        help = "On a large graph, a pair's line may start only when you add it."
        st.button(
            "Trace this pair",
            help=help,
            disabled=not ready,
            on_click=workspace.trace,
            args=(traced,),
        )
        help = "Go back to the automatic pairs."
        st.button(
            "Reset", help=help, disabled=not workspace.traced, on_click=workspace.trace, args=([],)
        )
        st.toggle(
            "Show each chain",
            key=_CHAINS_KEY,
            help="Moving nodes (gibbs) runs independent chains, whose lines meet as it converges.",
            disabled=result.estimate.method != "gibbs",
        )
    if ready:
        level = (judge(result.estimate) if workspace.running else result.verdict).level
        st.caption(
            markdown_text(
                f"The chance that {u} came before {v} is {result.estimate.chance(u, v):.1%}. "
                f"Verdict: {level}."
            )
        )
