"""The network, and what the estimate says of one node or two, and why."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from tempclust_app.figures import network as scenes
from tempclust_app.panels.network import network_panel, show_network
from tempclust_app.panels.selection import (
    node_table,
    search_box,
    select,
    selected,
)
from tempclust_app.state.result import Result
from tempclust_app.state.view import View
from tempclust_app.words import names, tables
from tempclust_app.words.formatting import markdown_text, shorten
from tempclust_app.words.nodes import cluster_name, describe_comparison, describe_place, short_name
from tempclust_core.arguments.graph import WEIGHT
from tempclust_core.arrays import Node
from tempclust_core.phrases import counted
from tempclust_core.views.reasons import Reason, explainer
from tempclust_core.views.standing import SURE, Side, compare, sure_sides

MAX_LISTED = 100


def evidence_panel(view: View) -> None:
    node, network = st.columns([5, 6], gap="medium")
    with node:
        _show_pair(view.result)
        _show_evidence(view)
    with network:
        network_panel(view.result.dataset, "network", view)
    _show_surroundings(view.result)


def _show_pair(result: Result) -> None:
    dataset, index = result.dataset, result.estimate.index
    with st.container(border=True, gap="xsmall", key="pair"):
        first, second = st.columns(2)
        with first:
            a = search_box(
                dataset, "Find a node", "By name or label. A click on a node selects it too."
            )
        with second:
            b = search_box(
                dataset, "Is it older than…", "Another node to compare it with.", "other"
            )
        if a is None or b is None or a == b:
            return
        comparison = compare(result.estimate, index[a], index[b])
        answer, sentence = describe_comparison(
            comparison, *map(partial(short_name, result), (a, b))
        )
        colour = "orange" if result.verdict.doubtful else "gray"
        level = f" :{colour}-badge[{result.verdict.level}]" * (comparison.basis != "facts")
        st.markdown(f"**{answer}**{level}  \n{markdown_text(sentence)}")


def _reasons(result: Result) -> Callable[[Node], list[Reason]]:
    dataset, settings = result.dataset, result.settings
    return result.memo(
        "explainer",
        lambda: explainer(
            result.estimate,
            dataset.edges_for(settings),
            settings.arrows,
            WEIGHT if settings.weighted else None,
            lambda node: shorten(dataset.label(node), 60),
        ),
    )


def _show_evidence(view: View) -> None:
    result, node = view.result, selected(view.result.dataset)
    with st.container(key="why", gap="xsmall"):
        if node is None:
            st.info("Click a node, or search for one, to see its age and the evidence for it.")
            help = "Select the first node of the ranking that is not a founding node."
            oldest = result.estimate.nodes[result.estimate.order[-result.free]]
            st.button("Start with the oldest", help=help, on_click=partial(select, oldest))
            return
        st.subheader(markdown_text(f"Node {short_name(result, node)}"), anchor=False)
        place = describe_place(result, node)
        help = "Each range holds the truth with 90% probability, as far as the verdict goes."
        st.markdown(f"**{markdown_text(place[0].upper() + place[1:])}**", help=help)
        reasons = [] if result.dataset.of_edges else _reasons(result)(node)
        st.markdown(
            "\n".join(f"- **{each.topic}.** {markdown_text(each.text)}" for each in reasons)
        )
        method = names.title(result.estimate.method)
        st.caption(markdown_text(f"{cluster_name(view, node)}. Method: {method}."))


def _show_surroundings(result: Result) -> None:
    dataset, node = result.dataset, selected(result.dataset)
    if node is None:
        return
    near, *columns = st.columns([6, 2.5, 2.5], gap="medium")
    with near:
        st.markdown("**Its neighbourhood, oldest on the left**")
        picture = scenes.neighbourhood_picture(result, node)
        show_network(picture, "neighbourhood", 0.4, [selected(dataset, "other")])
        drawn, degree = picture.part.graph.n - 1, dataset.degree(node)
        some = f"{drawn:,}, spread evenly by age, of its" if drawn < degree else "Its"
        text = f"{some} {counted(degree, 'neighbour')}, with any edges among them."
        st.caption(text if degree else "It has no neighbours.")
    sides = sure_sides(result.estimate, dataset.index[node], picture.part.members)
    for column, title, side in zip(columns, ("older", "younger"), sides, strict=True):
        with column:
            _show_side(result, title, side)


def _show_side(result: Result, title: str, side: Side) -> None:
    about = "about " * (side.count != len(side.nodes))
    help = f"With a chance of {SURE:.0%} or more. Neighbours come first, then the nearest in rank."
    st.markdown(f"**Surely {title}: {about}{counted(side.count, 'node')}**", help=help)
    dataset = result.dataset
    nodes = [dataset.nodes[i] for i in side.nodes[:MAX_LISTED]]
    if not nodes:
        st.caption(f"No node is {title} with a chance of {SURE:.0%}.")
        return
    node_table(
        tables.node_rows(dataset, nodes, Chance=side.chances[:MAX_LISTED]), f"surely-{title}", 320
    )
    if side.count > len(nodes):
        st.caption(f"{len(nodes):,} are listed.")
