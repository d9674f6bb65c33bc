"""The clusters as cards, and in the ordered matrix of a two-mode network."""

from functools import partial
from html import escape

import streamlit as st

from tempclust_app.figures.seriation import MAX_NAMED, seriation_figure
from tempclust_app.figures.theme import group_colours, ink_on
from tempclust_app.panels.widgets import bound_widget, download_table
from tempclust_app.shell.plotting import live_chart
from tempclust_app.state.view import View
from tempclust_app.state.workspace import Workspace
from tempclust_app.words.clusters import DATE_SPANS, Card, cards_of
from tempclust_app.words.formatting import markdown_text, shorten
from tempclust_core.views.cards import renamed
from tempclust_core.views.seriation import Seriation

MAX_NAME_LENGTH = 60
MAX_TABLE_CELLS = 5_000_000


def cards_panel(workspace: Workspace, view: View) -> None:
    timeline, groups = view.timeline, view.dag.groups

    def rename(i: int, name: str) -> None:
        workspace.cluster_names = renamed(
            workspace.cluster_names, view.estimate, timeline.members[i], name
        )

    cards = list(enumerate(zip(groups, cards_of(view), group_colours(view.dag), strict=True)))
    abreast = 5 if -len(cards) % 5 < -len(cards) % 4 else 4
    for start in range(0, len(cards), abreast):
        for column, (i, (group, card, colour)) in zip(
            st.columns(abreast), cards[start:], strict=False
        ):
            with column.container(border=True, height="stretch", gap="xsmall"):
                st.html(_card_heading(card, colour))
                if group.kind != "unclassified":
                    bound_widget(
                        st.text_input,
                        f"Name of {card.title.lower()}",
                        group.name,
                        partial(rename, i),
                        key=f"cluster-name-{i}",
                        max_chars=max(MAX_NAME_LENGTH, len(group.name)),
                        placeholder="Name it",
                        label_visibility="collapsed",
                    )
                st.html(_card_text(card))
    st.caption(
        "The best-known members are those with the most neighbours. An attribute is listed only if "
        f"chance cannot explain it. {DATE_SPANS * bool(timeline.spans)} Names go into the exports."
    )


def _card_heading(card: Card, colour: str) -> str:
    chip = f"background:{colour};color:{ink_on(colour)};padding:.1em .55em;border-radius:.4em"
    return (
        '<div class="cluster-card" style="display:flex;flex-wrap:wrap;gap:.2em .6em;'
        f'align-items:baseline"><b style="{chip}">{escape(card.title)}</b>'
        f"<span>{escape(' · '.join(filter(None, [card.period, card.size])))}</span></div>"
    )


def _card_text(card: Card) -> str:
    members = [(heading, [shorten(name, 40) for name in names]) for heading, names in card.members]
    rows = "".join(
        f'<div><span style="opacity:.7">{escape(shorten(heading, 40))}:</span> '
        f"{escape(shorten('; '.join(texts), 300))}</div>"
        for heading, texts in members + card.traits
    )
    return f'<div style="font-size:.875rem;line-height:1.45;overflow-wrap:anywhere">{rows}</div>'


def incidence_panel(view: View) -> None:
    """The rows are the side that is clustered, or else the first."""
    whole, dataset = view.result.estimate, view.result.dataset
    side = int(view.estimate.sides.min()) if view.estimate.sides is not None else 0
    matrix = view.result.memo(
        ("seriation", side), lambda: Seriation.of(dataset.edge_list.simple, whole, side)
    )
    labels = dataset.memo("labels", lambda: [dataset.label(node) for node in dataset.nodes])
    count, name, window = len(matrix.rows), whole.side_names[side], (1, len(matrix.rows))
    if count > MAX_NAMED:
        help = f"Names show for up to {MAX_NAMED} rows or columns."
        label, key = markdown_text(f"Rows shown ({name})"), f"seriation-{dataset.key}-{side}"
        window = st.slider(label, 1, count, window, key=key, help=help)
    figure = seriation_figure(view, matrix, side, labels, window[0] - 1, window[1])
    live_chart(figure, "seriation")
    st.caption(
        "Rows and columns are in the inferred order, oldest at the top left. A good seriation "
        "gathers its marks along the diagonal. The strip on the left has each row's cluster."
    )
    if count * len(matrix.columns) <= MAX_TABLE_CELLS:
        table = view.result.memo(("incidence", side), lambda: matrix.table(labels, name))
        download_table(table, "Download the ordered matrix", "seriation.csv")
    else:
        st.caption("This matrix is too large for a spreadsheet. The node table has its order.")
