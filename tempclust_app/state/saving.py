"""A workspace's result as a saved analysis, and back."""

from dataclasses import replace
from itertools import islice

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
    dataset, facts, given = result.dataset, result.facts, result.settings.given
    place, edges = dataset.index, dataset.edge_list
    settings = {
        "name": dataset.name,
        "notes": list(dataset.notes),
        "warnings": list(dataset.warnings),
        "arrows": dataset.arrows,
        "declares_arrows": edges.directed,
        "label_column": dataset.label_column,
        "recipe": as_values(dataset.recipe) if dataset.recipe else None,
        "true_seed_nodes": [place[node] for node in dataset.seed_nodes],
        "true_parents": [
            [place[child], place[parent]]
            for child, parent in dataset.parents.items()
            if child in place and parent in place
        ],
        "estimate": as_values(result.settings),
        "given": [len(given.seed_nodes), len(given.pairs), len(given.times)],
        "order": as_values(choice),
    }
    return io.Analysis(
        edges.to_networkx(dataset.arrows is not None, dataset.has_weights),
        as_times(dataset.true_times, dataset.nodes),
        list(facts.seed_nodes) or None,
        list(facts.pairs),
        facts.times,
        settings,
        result.estimate,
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
        label_column=str(saved["label_column"]) if saved.get("label_column") else None,
        warnings=tuple(map(str, saved.get("warnings", ()))),
        arrows=arrows if edges.directed else None,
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
