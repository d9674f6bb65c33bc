"""The incidence matrix of a two-mode network in the inferred order."""

import numpy as np
import plotly.graph_objects as go

from tempclust_app.figures.theme import BLUE, GREY, group_colours, new_figure
from tempclust_app.state.view import View
from tempclust_app.words.formatting import chart_text
from tempclust_core.arrays import Ints
from tempclust_core.ordering.subset import dates_of
from tempclust_core.views.seriation import Seriation

MAX_NAMED = 60
_MOST_ROWS, _MOST_COLUMNS = 150, 260


def seriation_figure(
    view: View, whole: Seriation, side: int, labels: list[str], start: int, stop: int
) -> go.Figure:
    """The rows from ``start`` up to ``stop``. Of a large matrix, a mark stands for a block."""
    estimate, part = view.result.estimate, whole.window(start, stop)
    counts, rows, columns = part.binned(_MOST_ROWS, _MOST_COLUMNS)
    dates, names = dates_of(estimate), estimate.side_names

    def axis(nodes: Ints, firsts: Ints, offset: int) -> dict[str, object]:
        """Names if they fit, or else a few dates or places."""
        named = len(nodes) <= MAX_NAMED
        at = np.arange(0, len(firsts), 1 if named else max(len(firsts) // 7, 1))
        texts = (
            dates.scale.spell(dates.date[nodes[firsts[at]]]) if dates else firsts[at] + offset + 1
        )
        texts = [labels[i] for i in nodes] if named else texts
        ticks = {"tickvals": at, "ticktext": [chart_text(text, 24) for text in texts]}
        return ticks | {"tickfont_size": 11 if named else 13, "showgrid": False}

    def titles(nodes: Ints, firsts: Ints) -> list[str]:
        more = np.diff(firsts, append=len(nodes)) - 1
        return [
            chart_text(labels[nodes[first]], 40) + f" and {k} more" * bool(k)
            for first, k in zip(firsts, more.tolist(), strict=True)
        ]

    (i, j), height = counts.nonzero(), int(np.clip(140 + 14 * len(rows), 260, 680))
    row_titles, column_titles = titles(part.rows, rows), titles(part.columns, columns)
    side_length = np.clip(min((height - 140) / len(rows), 900 / max(len(columns), 1)), 3.4, 12)
    axes = (chart_text(f"{names[k]}, oldest first", 60) for k in (1 - side, side))
    figure = new_figure(
        next(axes), next(axes), height, showlegend=False, uirevision=f"{start} {stop}"
    )
    strength = np.log1p(counts[i, j]) / np.log1p(counts.max(initial=1))
    figure.add_scatter(
        x=j,
        y=i,
        mode="markers",
        marker={
            "symbol": "square",
            "size": side_length,
            "color": BLUE,
            "opacity": 0.5 + 0.5 * strength,
            "line_width": 0,
        },
        hovertext=[f"{row_titles[a]}<br>{column_titles[b]}" for a, b in zip(i, j, strict=True)],
        hoverinfo="text",
    )
    groups = zip(view.dag.groups, group_colours(view.dag), strict=True)
    colour = {node: each for group, each in groups for node in group.nodes}
    strip = [colour.get(estimate.nodes[node], GREY) for node in part.rows[rows]]
    width = max(len(columns), 8) / 70
    figure.add_bar(
        y=np.arange(len(rows)),
        x=[width] * len(rows),
        base=-1 - width,
        width=1,
        orientation="h",
        marker={"color": strip, "line_width": 0},
        hoverinfo="skip",
    )
    figure.update_xaxes(
        axis(part.columns, columns, 0), side="top", range=[-1 - width, len(columns)]
    )
    return figure.update_yaxes(axis(part.rows, rows, start), range=[len(rows), -1])
