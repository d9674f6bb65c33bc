"""A result as one HTML page that needs no network."""

from importlib.metadata import PackageNotFoundError, version

import pandas as pd
import plotly.graph_objects as go

from tempclust_app.figures import PLOTLY_CONFIG, PLOTLY_SCRIPT
from tempclust_app.figures.ages import date_figure, range_figure
from tempclust_app.figures.convergence import calibration_figure, heat_figure
from tempclust_app.figures.diagram import diagram_page, drawing_of, templates
from tempclust_app.figures.network import extent, picture_script, result_picture
from tempclust_app.figures.tradeoff import tradeoff_figure
from tempclust_app.state.dataset import MODEL_TITLES, describe_model
from tempclust_app.state.view import View
from tempclust_app.words import names, runs, tables
from tempclust_app.words.clusters import (
    DATE_SPANS,
    HOW_TO_READ,
    card_table,
    cluster_notes,
    describe_rule,
)
from tempclust_app.words.formatting import percent
from tempclust_app.words.options import ARROW_MEANINGS, as_controls
from tempclust_core.estimators.calibration import calibration
from tempclust_core.ordering.subset import dates_of
from tempclust_core.ordering.table import arrow_table

MAX_REPORT_ROWS = 1000


def report_html(view: View) -> str:
    result, drawing = view.result, drawing_of(view)
    network = result_picture(result)
    figures = [
        {"title": title, "json": figure.to_json()} for title, figure in _figures(view).items()
    ]
    return (
        templates()
        .get_template("report.html")
        .render(
            name=result.dataset.name,
            version=_version(),
            verdict=result.verdict,
            plain=as_controls,
            scores=_scores(view),
            settings=_settings(view),
            notes=result.dataset.notes,
            diagram=diagram_page(drawing.data()),
            diagram_height=drawing.height,
            reading=[*cluster_notes(view), HOW_TO_READ, DATE_SPANS * bool(view.timeline.spans)],
            network={
                "script": picture_script(),
                "data": network.data(0.7),
                "note": extent(result.dataset),
            },
            figures=figures,
            tables={title: _cells(table) for title, table in _tables(view).items() if len(table)},
            plotly=PLOTLY_SCRIPT.read_text(encoding="utf-8"),
            config=PLOTLY_CONFIG | {"responsive": True},
        )
    )


def _version() -> str:
    try:
        return version("tempclust")
    except PackageNotFoundError:  # Hosted from a checkout, with only requirements.txt installed.
        return ""


def _scores(view: View) -> dict[str, str]:
    point, level = view.point, view.result.verdict.level
    scores = {f"{names.EXPECTED_CLUSTERS.label}, {level}": percent(point.expected.precision, 0)}
    if point.true is not None:
        scores[names.TRUE_CLUSTERS.label] = percent(point.true.precision, 0)
    scores[names.DENSITY.label] = percent(point.expected.density, 0)
    return scores | {"Clusters": f"{len(view.order.clusters().clusters):,}"}


def _settings(view: View) -> dict[str, str]:
    result = view.result
    settings, facts, estimate = result.settings, result.facts, result.estimate
    model = describe_model(settings)
    if settings.fitting:
        model = f"{MODEL_TITLES[settings.model]}. {runs.describe_fit(estimate)}"
    return {
        "Graph": f"{result.dataset.n:,} nodes, {result.dataset.edges:,} edges",
        "Model": model if estimate.model and estimate.method != "learned" else "not used",
        "Method asked for": names.title(settings.method),
        "Run": runs.describe_run(estimate),
        "Arrows": ARROW_MEANINGS[settings.arrows],
        names.RANDOM_SEED.label: str(settings.rng),
        names.FOUNDERS.label: f"{len(facts.seed_nodes):,}" if facts.seed_nodes else "unknown",
        "Known pairs": f"{len(facts.pairs):,}",
        "Known dates": f"{len(facts.times):,}",
        "True pairs revealed": f"{100 * settings.alpha:g}%",
        "True dates revealed": f"{100 * settings.dated:g}%",
        "Clusters from": describe_rule(view),
    }


def _figures(view: View) -> dict[str, go.Figure]:
    result = view.result
    dataset, estimate = result.dataset, result.estimate
    figures = {
        "Precision and density": tradeoff_figure(view.part.curve, view.point),
        "The chance that u came before v": heat_figure(estimate, 460),
        "When each node may have arrived (90% ranges)": range_figure(result),
    }
    if dates := dates_of(estimate):
        figures["Each node's date (90% ranges)"] = date_figure(result, dates)
    if dataset.true_times:
        bins = calibration(estimate, dataset.true_times)
        figures["Are pairs right as often as claimed?"] = calibration_figure(bins)
    return figures


def _tables(view: View) -> dict[str, pd.DataFrame]:
    estimate, check = view.result.estimate, view.result.estimate.model_check
    nodes = (
        "Nodes" if len(view.table) <= MAX_REPORT_ROWS else f"The {MAX_REPORT_ROWS:,} oldest nodes"
    )
    return {
        "Precision on held-out facts": tables.comparison(estimate),
        "The given dates that the graph disputes most": tables.disputes(estimate),
        "Model check": tables.model_check(check) if check else pd.DataFrame(),
        "The first arrival after the founding nodes, with 90% probability": tables.candidates(
            view.result, after_seed=True
        ),
        "The clusters": card_table(view),
        "Arrows between clusters": arrow_table(view.estimate, view.order),
        nodes: view.shown_table,
    }


def _cells(table: pd.DataFrame) -> list[list[str]]:
    """The header, then the rows, as text."""

    def text(column: str, value: object) -> str:
        if pd.isna(value) is True:
            return ""
        if isinstance(value, float):
            if column in (*tables.SHARE_COLUMNS, "confidence"):
                return percent(value)
            return f"{value:.15g}" if column.startswith("date") else f"{value:.1f}"
        return str(value)

    rows = table.head(MAX_REPORT_ROWS).to_dict("records")
    return [list(table.columns), *([text(*cell) for cell in row.items()] for row in rows)]
