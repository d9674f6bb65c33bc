"""A graph, its settings and its result as a saved analysis, and back."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, islice

import numpy as np
import pandas as pd

from tempclust_app.state.dataset import Dataset
from tempclust_app.state.order_choice import OrderChoice
from tempclust_app.state.result import Result
from tempclust_app.state.settings import Facts, Recipe, Settings, as_values, with_values
from tempclust_core import io
from tempclust_core.arguments.graph import as_edges
from tempclust_core.arguments.times import as_times
from tempclust_core.arrays import Node
from tempclust_core.errors import InputError


def as_analysis(
    result: Result, choice: OrderChoice, cluster_names: Mapping[Node, str] | None = None
) -> io.Analysis:
    """It holds all the facts that inference was told; ``given`` counts the user's own."""
    draft, place = as_draft(result.dataset, result.settings, result.facts), result.dataset.index
    names = [[place[node], name] for node, name in (cluster_names or {}).items() if node in place]
    settings = draft.settings | {"order": as_values(choice), "cluster_names": names}
    moments = result.estimate.moments or result.history.moments
    return replace(draft, settings=settings, estimate=replace(result.estimate, moments=moments))


def as_draft(dataset: Dataset, settings: Settings, facts: Facts | None = None) -> io.Analysis:
    """A graph and its settings, with no estimate."""
    place, edges, given = dataset.index, dataset.edge_list, settings.given
    facts = facts or given
    saved = {
        "name": dataset.name,
        "notes": list(dataset.notes),
        "warnings": list(dataset.warnings),
        "arrows": dataset.arrows,
        "arrows_question": dataset.arrows_question,
        "of_edges": dataset.of_edges,
        "declares_arrows": edges.directed,
        "side_names": list(edges.side_names),
        "assumed": list(edges.notes),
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
        edges.to_networkx(bool(dataset.arrows or edges.side_names), dataset.has_weights),
        as_times(dataset.true_times, dataset.nodes),
        list(facts.seed_nodes) or None,
        list(facts.pairs),
        facts.times,
        saved,
        None,
        {name: dict(column) for name, column in dataset.attributes.items()},
    )


@contextmanager
def _checked() -> Iterator[None]:
    try:
        yield
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"The settings in this analysis are damaged ({error}). Save it again."
        ) from None


@_checked()
def saved_dataset(analysis: io.Analysis, name: str) -> Dataset:
    """``name`` serves for an analysis saved from Python, which has none of the app's settings."""
    saved, nodes, edges = analysis.settings, list(analysis.graph), as_edges(analysis.graph)
    arrows = saved.get("arrows", "ignore") if edges.directed else None
    edges = replace(
        edges,
        directed=edges.directed and bool(saved.get("declares_arrows", True)),
        side_names=tuple(map(str, saved.get("side_names", ()))),
        notes=tuple(map(str, saved.get("assumed", ()))),
    )
    return Dataset(
        str(saved.get("name", name)),
        edges,
        as_times(analysis.true_times, nodes),
        tuple(nodes[i] for i in saved.get("true_seed_nodes", ())),
        {nodes[child]: nodes[parent] for child, parent in saved.get("true_parents", ())},
        tuple(map(str, saved.get("notes", ()))),
        with_values(Recipe(), saved["recipe"]) if saved.get("recipe") else None,
        attributes=analysis.node_attributes,
        node_table=_node_table(analysis),
        label_column=str(saved["label_column"]) if saved.get("label_column") else None,
        warnings=tuple(map(str, saved.get("warnings", ()))),
        arrows=arrows and with_values(Settings(), {"arrows": arrows}).arrows,
        arrows_question=str(saved.get("arrows_question", "")),
        of_edges=bool(saved.get("of_edges")) and all(type(node) is tuple for node in nodes),
    )


@_checked()
def saved_settings(analysis: io.Analysis) -> Settings:
    estimate, saved, facts = analysis.estimate, analysis.settings, _facts(analysis)
    settings = Settings(fit=True)
    if estimate is not None and estimate.model is not None and not estimate.fitted:
        values = {name: value for name, value in vars(estimate.model).items() if value is not None}
        settings = with_values(Settings(), values | {"model": estimate.model.name})
    seeds, pairs, times = saved.get("given", [None] * 3)
    dated = facts.within(set(islice(facts.times, times)))
    given = Facts(facts.seed_nodes[:seeds], facts.pairs[:pairs], dated.times)
    return replace(with_values(settings, saved.get("estimate", {})), given=given)


def saved_result(analysis: io.Analysis, dataset: Dataset) -> Result:
    if analysis.estimate is None:
        raise InputError("The analysis holds no result.")
    return Result(dataset, saved_settings(analysis), _facts(analysis), analysis.estimate)


@_checked()
def saved_clusters(
    analysis: io.Analysis, usual: OrderChoice
) -> tuple[OrderChoice, dict[Node, str]]:
    """How the clusters were set, and what they were named."""
    saved, nodes = analysis.settings, list(analysis.graph)
    names = {nodes[i]: str(name) for i, name in saved.get("cluster_names", ())}
    return with_values(usual, saved.get("order", {})), names


def _facts(analysis: io.Analysis) -> Facts:
    dates = as_times(analysis.known_times, analysis.graph, "known_times")
    return Facts(tuple(analysis.seed_nodes or ()), tuple(analysis.known_pairs), dates)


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
