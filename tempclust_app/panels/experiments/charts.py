"""The charts of each study, drawn from its summary."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from tempclust_app.figures.theme import BLUE, GREY, LEGEND_BESIDE, ORANGE, SERIES, new_figure
from tempclust_app.figures.tradeoff import MARKS
from tempclust_app.panels.experiments import labels
from tempclust_app.words import names
from tempclust_core import ordering
from tempclust_core.experiments.results import Results
from tempclust_core.experiments.study import WALL_CLOCK

Picks = Mapping[str, str]

HEIGHT = 390
MAX_SERIES = 18
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "x")
_DASHES = ("solid", "dash", "dot")


def choices(results: Results) -> dict[str, list[str]]:
    """What the user may pick for this study's charts, by label."""
    study, summary = results.experiment.study, results.summary
    if study.name == "sweep":
        varied = _varied(results, study.keys)
        axes = sorted(varied or ["p"], key=lambda key: (key == "method", "assumed" not in key))
        return {"Along the axis": axes, "Measure": list(study.figures)}
    picks = {}
    if study.name in ("unsupervised", "samplers"):
        picks["Graphs"] = [f"p = {p:g}" for p in results.experiment.settings["p"]]
    if study.name == "unsupervised":
        picks["Chances from"] = list(results.experiment.settings["method"])
    if study.name == "semi-supervised":
        picks["Rule"] = list(dict.fromkeys(_algorithms(summary)))
        picks["Measure"] = ["precision", "density"]
    return picks


def figures(results: Results, picks: Picks) -> list[go.Figure]:
    """One or two figures, to stand side by side."""
    table = results.summary
    if "Graphs" in picks:
        table = table[[f"p = {p:g}" == picks["Graphs"] for p in table["p"]]]
    drawn = _CHARTS[results.experiment.study.name](results, table, picks)
    revision = f"{results.experiment.settings_id}{picks}"
    return [figure.update_layout(uirevision=revision) for figure in drawn]


def _unsupervised(results: Results, table: pd.DataFrame, picks: Picks) -> list[go.Figure]:
    figure = _frame(results, "density", "precision", legend=LEGEND_BESIDE)
    table = table[table["method"] == picks["Chances from"]]
    for name, rows in table.groupby("algorithm", sort=False):
        bound = name not in MARKS
        colour, symbol = (GREY, "line-ns") if bound else MARKS[name][:2]
        settings = [] if bound else [labels.rule(name, x) for x in rows["setting"].dropna()]
        figure.add_scatter(
            **_points(rows, "density", "precision"),
            name=names.plain(name) + " (expected)" * bound,
            hovertext=settings or None,
            mode="markers" if name in ordering.GREEDY_ALGORITHMS else "lines+markers",
            marker={"color": colour, "symbol": symbol, "size": 10},
        )
    return [_with_chance(figure).update_xaxes(range=[0, 1.04])]


def _semi_supervised(results: Results, table: pd.DataFrame, picks: Picks) -> list[go.Figure]:
    table, y = table[_algorithms(table) == picks["Rule"]], picks["Measure"]
    figure = _lines(results, table, "alpha", y, ["p", "method"], legend=LEGEND_BESIDE)
    lines = list(figure.data)
    for line, (_, rows) in zip(lines, _groups(table, ["p", "method"]), strict=False):
        if f"paper_{y}" in rows and rows[f"paper_{y}"].notna().any():
            star = {"symbol": "star-open", "size": 15, "color": line.line.color, "line_width": 2}
            name = f"p = {rows['p'].iloc[0]:g}, the paper"
            figure.add_scatter(
                x=rows["alpha"], y=rows[f"paper_{y}"], mode="markers", marker=star, name=name
            )
    return [figure]


def _samplers(results: Results, table: pd.DataFrame, picks: Picks) -> list[go.Figure]:
    curves = _lines(
        results, table, "min_density", "bound", ["method", "samples"], legend=LEGEND_BESIDE
    )
    exact = {"line": {"color": GREY, "width": 5}, "marker_color": GREY}
    return [curves.update_traces(exact, selector={"name": names.plain("exact")})]


def _lp(results: Results, table: pd.DataFrame, picks: Picks) -> list[go.Figure]:
    largest = table["n"].max()
    bounds = _lines(results, table[table["n"] == largest], "min_density", "bound", ["algorithm"])
    bounds.update_xaxes(title_text=f"minimum density, at n = {largest}")
    solved = results.rows.dropna(subset="bound").groupby(["n", "algorithm"], sort=False)
    seconds = solved[WALL_CLOCK].agg(**{WALL_CLOCK: "mean", f"{WALL_CLOCK}_error": "sem"})
    times = _lines(results, seconds.reset_index(), "n", WALL_CLOCK, ["algorithm"])
    return [bounds, times.update_yaxes(type="log", dtick=1, exponentformat="power")]


def _symmetry(results: Results, table: pd.DataFrame, picks: Picks) -> list[go.Figure]:
    grid = table.pivot(index="r", columns="p", values="log_automorphisms")
    figure = _frame(results, "p", "r").update_xaxes(type="category").update_yaxes(type="category")
    figure.add_heatmap(
        x=[f"{p:g}" for p in grid.columns],
        y=[f"{r:g}" for r in grid.index],
        z=np.log1p(grid.to_numpy()).tolist(),
        text=grid.to_numpy().tolist(),
        texttemplate="%{text:.0f}",
        hovertemplate="p = %{x}, r = %{y}: ln |Aut| = %{text:.1f}<extra></extra>",
        hoverongaps=False,
        colorscale=["#eef3f8", "#67a9cf", "#08306b"],
        showscale=False,
        xgap=2,
        ygap=2,
    )
    figure.update_xaxes(showgrid=False).update_yaxes(showgrid=False)
    return [figure, _lines(results, table, "p", "log_automorphisms", ["r"])]


def _real_alpha(results: Results, table: pd.DataFrame, picks: Picks) -> list[go.Figure]:
    return [_with_chance(_lines(results, table, "alpha", "precision", ["method"]))]


def _real_greedy(results: Results, table: pd.DataFrame, picks: Picks) -> list[go.Figure]:
    ticks = [names.plain(name).replace(" ", "<br>") for name in table["algorithm"]]
    return [
        _bars(results, table, ticks, y).update_yaxes(range=[0, 1]) for y in ("density", "precision")
    ]


def _real_parameters(results: Results, table: pd.DataFrame, picks: Picks) -> list[go.Figure]:
    return [_bars(results, table, [""], y) for y in results.experiment.study.figures]


def _sweep(results: Results, table: pd.DataFrame, picks: Picks) -> list[go.Figure]:
    x, y = picks["Along the axis"], picks["Measure"]
    series = [key for key in _varied(results, results.experiment.study.keys) if key != x]
    if x.startswith("assumed"):
        table = table.fillna({x: table[x[-1]]})
    figure = _lines(results, table, x, y, series, legend=LEGEND_BESIDE)
    return [figure if y == "converged" else _with_chance(figure)]


_CHARTS: dict[str, Callable[[Results, pd.DataFrame, Picks], list[go.Figure]]] = {
    "unsupervised": _unsupervised,
    "semi-supervised": _semi_supervised,
    "samplers": _samplers,
    "lp": _lp,
    "symmetry": _symmetry,
    "real-alpha": _real_alpha,
    "real-greedy": _real_greedy,
    "real-parameters": _real_parameters,
    "sweep": _sweep,
}


def _varied(results: Results, keys: Sequence[str]) -> list[str]:
    return [key for key in keys if len(results.experiment.settings[key]) > 1]


def _algorithms(table: pd.DataFrame) -> pd.Series:
    pairs = zip(table["algorithm"], table["setting"], strict=True)
    return pd.Series([labels.rule(*pair) for pair in pairs], table.index)


def _frame(results: Results, x: str, y: str, **layout: Any) -> go.Figure:
    titles = (labels.label(name, results.experiment.study) for name in (x, y))
    figure = new_figure(next(titles), next(titles), HEIGHT, **layout)
    for axis, name in ((figure.layout.xaxis, x), (figure.layout.yaxis, y)):
        axis.tickformat = ".3~%" if labels.is_share(name) else None
    return figure


def _with_chance(figure: go.Figure) -> go.Figure:
    line = {"color": GREY, "dash": "dot", "width": 1.5}
    figure.update_yaxes(autorangeoptions_include=ordering.CHANCE - 0.02)
    return figure.add_hline(ordering.CHANCE, line=line, annotation_text="guessing")


def _points(rows: pd.DataFrame, x: str, y: str) -> dict[str, Any]:
    found: dict[str, Any] = {"x": rows[x].tolist(), "y": rows[y].tolist()}
    for axis, name in (("x", x), ("y", y)):
        if f"{name}_error" in rows:
            errors = rows[f"{name}_error"].fillna(0).tolist()
            found[f"error_{axis}"] = {"array": errors, "thickness": 1.2, "width": 3}
    return found


def _groups(table: pd.DataFrame, keys: list[str]) -> list[tuple[Any, pd.DataFrame]]:
    return list(table.groupby(keys, dropna=False, sort=False)) if keys else [((), table)]


def _lines(
    results: Results, table: pd.DataFrame, x: str, y: str, series: list[str], **layout: Any
) -> go.Figure:
    """A line for each combination of ``series``: the first sets the colour, the rest the dashes."""
    figure, grouped = (
        _frame(results, x, y, showlegend=bool(series), **layout),
        _groups(table, series),
    )
    families: dict[str, int] = {}
    styles: dict[str, int] = {}
    for values, rows in grouped[:MAX_SERIES]:
        family = families.setdefault(str(values[:1]), len(families))
        style = styles.setdefault(str(values[1:]), len(styles))
        colour = SERIES[family % len(SERIES)]
        figure.add_scatter(
            **_points(rows.sort_values(x), x, y),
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


def _bars(results: Results, table: pd.DataFrame, ticks: list[str], y: str) -> go.Figure:
    figure = _frame(results, "", y, showlegend=True).update_xaxes(tickangle=0, tickfont_size=12)
    figure.add_bar(
        **_points(table.assign(name=ticks), "name", y),
        name="measured",
        marker_color=BLUE,
        error_y_color=ORANGE,
    )
    if f"paper_{y}" in table:
        figure.add_bar(x=ticks, y=table[f"paper_{y}"].tolist(), name="the paper", marker_color=GREY)
    return figure
