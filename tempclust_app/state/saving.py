"""A workspace's result as a saved analysis, and back."""

from dataclasses import replace
from itertools import islice
from typing import Any

from tempclust_app.state.dataset import Dataset
from tempclust_app.state.fields import as_values, with_values
from tempclust_app.state.inputs import Facts, Recipe, Settings
from tempclust_app.state.order_choice import OrderChoice
from tempclust_app.state.result import Result
from tempclust_app.state.workspace import Workspace
from tempclust_core import io
from tempclust_core.arguments.graph import as_edges
from tempclust_core.arrays import Node
from tempclust_core.errors import InputError
from tempclust_core.known import time_levels


def as_analysis(result: Result, choice: OrderChoice) -> io.Analysis:
    """It holds all the facts that inference was told; ``given`` counts the user's own."""
    dataset, facts, given = result.dataset, result.facts, result.settings.given
    place = {node: i for i, node in enumerate(dataset.graph)}
    settings = {
        "name": dataset.name,
        "notes": list(dataset.notes),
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
        dataset.graph,
        dict(dataset.true_times),
        list(facts.seed_nodes) or None,
        list(facts.pairs),
        dict(facts.times),
        settings,
        result.estimate,
    )


def restore(workspace: Workspace, analysis: io.Analysis, name: str) -> None:
    """Also takes an analysis saved from Python, which has none of the app's settings."""
    facts = Facts(
        tuple(analysis.seed_nodes or ()), tuple(analysis.known_pairs), analysis.known_times
    )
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
    return Dataset(
        str(saved.get("name", name)),
        as_edges(analysis.graph),
        _as_numbers(analysis.true_times),
        tuple(nodes[i] for i in saved.get("true_seed_nodes", ())),
        {nodes[child]: nodes[parent] for child, parent in saved.get("true_parents", ())},
        tuple(map(str, saved.get("notes", ()))),
        with_values(Recipe(), saved["recipe"]) if saved.get("recipe") else None,
    )


def _as_numbers(times: dict[Node, Any]) -> dict[Node, float]:
    if all(isinstance(time, int | float) for time in times.values()):
        return times
    return dict(zip(times, time_levels(times.values(), "saved").tolist(), strict=True))


def _settings(analysis: io.Analysis, facts: Facts) -> Settings:
    estimate, saved = analysis.estimate, analysis.settings
    settings = Settings(fit=True)
    if estimate is not None and estimate.model is not None and not estimate.fitted:
        settings = with_values(Settings(), vars(estimate.model) | {"model": estimate.model.name})
    seeds, pairs, times = saved.get("given", [None] * 3)
    dates = _as_numbers(dict(islice(facts.times.items(), times)))
    given = Facts(facts.seed_nodes[:seeds], facts.pairs[:pairs], dates)
    return replace(with_values(settings, saved.get("estimate", {})), given=given)
