"""The charts of each study, drawn from its summary."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from tempclust_app.figures.marks import MARKS
from tempclust_app.figures.theme import GREY
from tempclust_app.panels.experiments import drawing, labels
from tempclust_app.words import names
from tempclust_core import ordering
from tempclust_core.experiments.results import Results
from tempclust_core.experiments.study import WALL_CLOCK

Picks = Mapping[str, str]

_BESIDE = {"orientation": "v", "x": 1.01, "y": 1, "yanchor": "top"}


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


def charts(results: Results, picks: Picks) -> list[go.Figure]:
    """One or two figures, to stand side by side."""
    table = results.summary
    if "Graphs" in picks:
        table = table[[f"p = {p:g}" == picks["Graphs"] for p in table["p"]]]
    figures = _CHARTS[results.experiment.study.name](results, table, picks)
    revision = f"{results.experiment.settings_id}{picks}"
    return [figure.update_layout(uirevision=revision) for figure in figures]


def _unsupervised(results: Results, table: pd.DataFrame, picks: Picks) -> list[go.Figure]:
    figure = drawing.frame(results, "density", "precision", legend=_BESIDE)
    table = table[table["method"] == picks["Chances from"]]
    for name, rows in table.groupby("algorithm", sort=False):
        bound = name not in MARKS
        colour, symbol = (GREY, "line-ns") if bound else MARKS[name][:2]
        settings = [] if bound else [labels.rule(name, x) for x in rows["setting"].dropna()]
        figure.add_scatter(
            **drawing.points(rows, "density", "precision"),
            name=names.plain(name) + " (expected)" * bound,
            hovertext=settings or None,
            mode="markers" if name in ordering.GREEDY_ALGORITHMS else "lines+markers",
            marker={"color": colour, "symbol": symbol, "size": 10},
        )
    return [drawing.with_chance(figure).update_xaxes(range=[0, 1.04])]


def _semi_supervised(results: Results, table: pd.DataFrame, picks: Picks) -> list[go.Figure]:
    table, y = table[_algorithms(table) == picks["Rule"]], picks["Measure"]
    figure = drawing.lines(results, table, "alpha", y, ["p", "method"], legend=_BESIDE)
    lines = list(figure.data)
    for line, (_, rows) in zip(lines, drawing.groups(table, ["p", "method"]), strict=False):
        if f"paper_{y}" in rows and rows[f"paper_{y}"].notna().any():
            star = {"symbol": "star-open", "size": 15, "color": line.line.color, "line_width": 2}
            name = f"p = {rows['p'].iloc[0]:g}, the paper"
            figure.add_scatter(
                x=rows["alpha"], y=rows[f"paper_{y}"], mode="markers", marker=star, name=name
            )
    return [figure]


def _samplers(results: Results, table: pd.DataFrame, picks: Picks) -> list[go.Figure]:
    curves = drawing.lines(
        results, table, "min_density", "bound", ["method", "samples"], legend=_BESIDE
    )
    exact = {"line": {"color": GREY, "width": 5}, "marker_color": GREY}
    return [curves.update_traces(exact, selector={"name": names.plain("exact")})]


def _lp(results: Results, table: pd.DataFrame, picks: Picks) -> list[go.Figure]:
    largest = table["n"].max()
    bounds = drawing.lines(
        results, table[table["n"] == largest], "min_density", "bound", ["algorithm"]
    )
    bounds.update_xaxes(title_text=f"minimum density, at n = {largest}")
    solved = results.rows.dropna(subset="bound").groupby(["n", "algorithm"], sort=False)
    seconds = solved[WALL_CLOCK].agg(**{WALL_CLOCK: "mean", f"{WALL_CLOCK}_error": "sem"})
    times = drawing.lines(results, seconds.reset_index(), "n", WALL_CLOCK, ["algorithm"])
    return [bounds, times.update_yaxes(type="log", dtick=1, exponentformat="power")]


def _symmetry(results: Results, table: pd.DataFrame, picks: Picks) -> list[go.Figure]:
    grid = table.pivot(index="r", columns="p", values="log_automorphisms")
    figure = (
        drawing.frame(results, "p", "r").update_xaxes(type="category").update_yaxes(type="category")
    )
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
    return [figure, drawing.lines(results, table, "p", "log_automorphisms", ["r"])]


def _real_alpha(results: Results, table: pd.DataFrame, picks: Picks) -> list[go.Figure]:
    return [drawing.with_chance(drawing.lines(results, table, "alpha", "precision", ["method"]))]


def _real_greedy(results: Results, table: pd.DataFrame, picks: Picks) -> list[go.Figure]:
    ticks = [names.plain(name).replace(" ", "<br>") for name in table["algorithm"]]
    return [
        drawing.bars(results, table, ticks, y).update_yaxes(range=[0, 1])
        for y in ("density", "precision")
    ]


def _real_parameters(results: Results, table: pd.DataFrame, picks: Picks) -> list[go.Figure]:
    return [drawing.bars(results, table, [""], y) for y in results.experiment.study.figures]


def _sweep(results: Results, table: pd.DataFrame, picks: Picks) -> list[go.Figure]:
    x, y = picks["Along the axis"], picks["Measure"]
    series = [key for key in _varied(results, results.experiment.study.keys) if key != x]
    if x.startswith("assumed"):
        table = table.fillna({x: table[x[-1]]})
    figure = drawing.lines(results, table, x, y, series, legend=_BESIDE)
    return [figure if y == "converged" else drawing.with_chance(figure)]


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
