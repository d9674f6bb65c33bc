"""The lines and bars that the studies' charts are made of."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go

from tempclust_app.figures.theme import BLUE, GREY, ORANGE, SERIES, new_figure
from tempclust_app.panels.experiments import labels
from tempclust_app.words import names
from tempclust_core import ordering
from tempclust_core.experiments.results import Results

HEIGHT = 390
MAX_SERIES = 18
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "x")
_DASHES = ("solid", "dash", "dot")


def frame(results: Results, x: str, y: str, **layout: Any) -> go.Figure:
    titles = (labels.label(name, results.experiment.study) for name in (x, y))
    figure = new_figure(next(titles), next(titles), HEIGHT, **layout)
    for axis, name in ((figure.layout.xaxis, x), (figure.layout.yaxis, y)):
        axis.tickformat = ".3~%" if labels.is_share(name) else None
    return figure


def with_chance(figure: go.Figure) -> go.Figure:
    line = {"color": GREY, "dash": "dot", "width": 1.5}
    figure.update_yaxes(autorangeoptions_include=ordering.CHANCE - 0.02)
    return figure.add_hline(ordering.CHANCE, line=line, annotation_text="guessing")


def points(rows: pd.DataFrame, x: str, y: str) -> dict[str, Any]:
    found: dict[str, Any] = {"x": rows[x].tolist(), "y": rows[y].tolist()}
    for axis, name in (("x", x), ("y", y)):
        if f"{name}_error" in rows:
            errors = rows[f"{name}_error"].fillna(0).tolist()
            found[f"error_{axis}"] = {"array": errors, "thickness": 1.2, "width": 3}
    return found


def groups(table: pd.DataFrame, keys: list[str]) -> list[tuple[Any, pd.DataFrame]]:
    return list(table.groupby(keys, dropna=False, sort=False)) if keys else [((), table)]


def lines(
    results: Results, table: pd.DataFrame, x: str, y: str, series: list[str], **layout: Any
) -> go.Figure:
    """A line for each combination of ``series``: the first sets the colour, the rest the dashes."""
    figure, grouped = frame(results, x, y, showlegend=bool(series), **layout), groups(table, series)
    families: dict[str, int] = {}
    styles: dict[str, int] = {}
    for values, rows in grouped[:MAX_SERIES]:
        family = families.setdefault(str(values[:1]), len(families))
        style = styles.setdefault(str(values[1:]), len(styles))
        colour = SERIES[family % len(SERIES)]
        figure.add_scatter(
            **points(rows.sort_values(x), x, y),
            name=", ".join(filter(None, map(_label, series, values))),
            mode="lines+markers",
            line={"color": colour, "dash": _DASHES[style % len(_DASHES)]},
            marker={
                "color": colour,
                "symbol": _SYMBOLS[(family + style) % len(_SYMBOLS)],
                "size": 8,
            },
        )
    if len(grouped) > MAX_SERIES:
        figure.update_layout(legend_title=f"{MAX_SERIES} of {len(grouped)}; the table has all")
    if x == "method":
        methods = list(table[x].unique())
        figure.update_xaxes(tickvals=methods, ticktext=list(map(names.plain, methods)))
    if x == "alpha" and (table[x] > 0).all():
        figure.update_xaxes(type="log", dtick=1, exponentformat="none")
    return figure


def _label(key: str, value: Any) -> str:
    if pd.isna(value):
        return f"true {key[-1]}" if key.startswith("assumed") else ""
    if isinstance(value, str):
        return names.plain(value)
    if key == "alpha":
        return f"{labels.spelled(key, value)} known"
    return f"{value:,.0f} samples" if key == "samples" else f"{key.replace('_', ' ')} = {value:g}"


def bars(results: Results, table: pd.DataFrame, ticks: list[str], y: str) -> go.Figure:
    figure = frame(results, "", y, showlegend=True).update_xaxes(tickangle=0, tickfont_size=12)
    figure.add_bar(
        **points(table.assign(name=ticks), "name", y),
        name="measured",
        marker_color=BLUE,
        error_y_color=ORANGE,
    )
    if f"paper_{y}" in table:
        figure.add_bar(x=ticks, y=table[f"paper_{y}"].tolist(), name="the paper", marker_color=GREY)
    return figure
