"""A workspace's result as a saved analysis, and back."""

from dataclasses import replace
from itertools import chain, islice

import numpy as np
import pandas as pd

from tempclust_app.state.dataset import Dataset
from tempclust_app.state.fields import as_values, with_values
from tempclust_app.state.inputs import Facts, Recipe, Settings
from tempclust_app.state.order_choice import OrderChoice
from tempclust_app.state.result import Result
from tempclust_app.state.workspace import Workspace
from tempclust_core import io
from tempclust_core.arguments.graph import as_edges
from tempclust_core.arguments.times import as_times
from tempclust_core.errors import InputError
from tempclust_core.timescale import Times


def as_analysis(result: Result, choice: OrderChoice) -> io.Analysis:
    """It holds all the facts that inference was told; ``given`` counts the user's own."""
    draft = as_draft(result.dataset, result.settings, result.facts)
    settings = draft.settings | {"order": as_values(choice)}
    return replace(draft, settings=settings, estimate=result.estimate)


def as_draft(dataset: Dataset, settings: Settings, facts: Facts | None = None) -> io.Analysis:
    """A graph and its settings, with no estimate."""
    place, edges, given = dataset.index, dataset.edge_list, settings.given
    facts = facts or given
    saved = {
        "name": dataset.name,
        "notes": list(dataset.notes),
        "warnings": list(dataset.warnings),
        "arrows": dataset.arrows,
        "declares_arrows": edges.directed,
        "label_column": dataset.label_column,
        "time_columns": list(dataset.node_table.time_columns if dataset.node_table else ()),
        "recipe": as_values(dataset.recipe) if dataset.recipe else None,
        "true_seed_nodes": [place[node] for node in dataset.seed_nodes],
        "true_parents": [
            [place[child], place[parent]]
            for child, parent in dataset.parents.items()
            if child in place and parent in place
        ],
        "estimate": as_values(settings),
        "given": [len(given.seed_nodes), len(given.pairs), len(given.times)],
    }
    return io.Analysis(
        edges.to_networkx(dataset.arrows is not None, dataset.has_weights),
        as_times(dataset.true_times, dataset.nodes),
        list(facts.seed_nodes) or None,
        list(facts.pairs),
        facts.times,
        saved,
        None,
        {name: dict(column) for name, column in dataset.attributes.items()},
    )


def restore(workspace: Workspace, analysis: io.Analysis, name: str) -> None:
    """Also takes an analysis saved from Python, which has none of the app's settings."""
    dates = as_times(analysis.known_times, analysis.graph, "known_times")
    facts = Facts(tuple(analysis.seed_nodes or ()), tuple(analysis.known_pairs), dates)
    try:
        dataset = _dataset(analysis, name)
        settings = _settings(analysis, facts)
        choice = with_values(OrderChoice(), analysis.settings.get("order", {}))
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"The settings in this analysis are damaged ({error}). Save it again."
        ) from None
    workspace.use_dataset(dataset, settings)
    if analysis.estimate is not None:
        workspace.job = None
        workspace.use_result(Result(dataset, settings, facts, analysis.estimate))
        workspace.use_choice(choice)


def _dataset(analysis: io.Analysis, name: str) -> Dataset:
    saved, nodes = analysis.settings, list(analysis.graph)
    edges = as_edges(analysis.graph)
    arrows = with_values(Settings(), {"arrows": saved.get("arrows") or "ignore"}).arrows
    return Dataset(
        str(saved.get("name", name)),
        edges.with_arrows(edges.directed and bool(saved.get("declares_arrows", True))),
        as_times(analysis.true_times, nodes),
        tuple(nodes[i] for i in saved.get("true_seed_nodes", ())),
        {nodes[child]: nodes[parent] for child, parent in saved.get("true_parents", ())},
        tuple(map(str, saved.get("notes", ()))),
        with_values(Recipe(), saved["recipe"]) if saved.get("recipe") else None,
        attributes=analysis.node_attributes,
        node_table=_node_table(analysis),
        label_column=str(saved["label_column"]) if saved.get("label_column") else None,
        warnings=tuple(map(str, saved.get("warnings", ()))),
        arrows=arrows if edges.directed else None,
    )


def _node_table(analysis: io.Analysis) -> io.NodeTable | None:
    """The attributes as text again, so that a column can still give known dates."""
    columns, saved = analysis.node_attributes, analysis.settings
    if not columns:
        return None
    nodes = list(dict.fromkeys(chain.from_iterable(columns.values())))
    cells = {name: [str(each.get(node, "")) for node in nodes] for name, each in columns.items()}
    return io.NodeTable(
        pd.DataFrame(cells, pd.Index(nodes, object, tupleize_cols=False), dtype=str),
        np.arange(len(nodes)) + 2,
        saved["label_column"] if saved.get("label_column") in columns else None,
        tuple(name for name in saved.get("time_columns", ()) if name in columns),
    )


def _settings(analysis: io.Analysis, facts: Facts) -> Settings:
    estimate, saved = analysis.estimate, analysis.settings
    settings = Settings(fit=True)
    if estimate is not None and estimate.model is not None and not estimate.fitted:
        settings = with_values(Settings(), vars(estimate.model) | {"model": estimate.model.name})
    seeds, pairs, times = saved.get("given", [None] * 3)
    dates = Times(islice(facts.times.items(), times), facts.times.scale)
    given = Facts(facts.seed_nodes[:seeds], facts.pairs[:pairs], dates)
    return replace(with_values(settings, saved.get("estimate", {})), given=given)
