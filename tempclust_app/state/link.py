"""A link that holds the settings of a generated example."""

from collections.abc import Mapping
from typing import Any

from tempclust_app.state.dataset import generated
from tempclust_app.state.order_choice import WORKBENCH, OrderChoice
from tempclust_app.state.result import Result
from tempclust_app.state.settings import (
    Facts,
    Inputs,
    Limit,
    ModelChoice,
    Recipe,
    as_values,
    with_values,
)
from tempclust_app.state.workspace import Workspace, example_dataset
from tempclust_core import ordering


def link_parameters(result: Result, choice: OrderChoice) -> dict[str, Any] | None:
    """None if the result rests on a file or on picked facts, which a link cannot hold."""
    recipe = result.dataset.recipe
    if recipe is None or recipe.seed_graph == "file" or result.settings.given != Facts():
        return None
    unused = as_values(ModelChoice()).keys() - {"model", *recipe.values}
    limit = result.limit
    if limit is None or limit.until == "seconds":
        # A number of samples gives the same result on any machine; a time does not.
        limit = Limit("samples", samples=max(result.estimate.samples, 1))
    return (
        {name: value for name, value in as_values(recipe).items() if name not in unused}
        | _changes(result.settings, result.dataset.default_settings(), "estimate.")
        | _changes(limit, Limit(), "estimate.")
        | _order_parameters(choice)
    )


def _order_parameters(choice: OrderChoice) -> dict[str, Any]:
    if choice == WORKBENCH:
        return {}
    return {"order.algorithm": choice.algorithm} | _changes(choice, OrderChoice(), "order.")


def _linked_choice(parameters: Mapping[str, str]) -> OrderChoice:
    """A setting of the paper's rules with no algorithm means equal bins."""
    if not any(name.startswith("order.") for name in parameters):
        return WORKBENCH
    papers = ("bin_size", "threshold", "slack", "min_density")
    bins = "order.aim" not in parameters and any(f"order.{name}" in parameters for name in papers)
    default = OrderChoice(ordering.SORT_BY_SUM) if bins else OrderChoice()
    return with_values(default, parameters, "order.")


def _changes(inputs: Inputs, default: Inputs, prefix: str) -> dict[str, Any]:
    usual = as_values(default, prefix)
    return {
        name: value for name, value in as_values(inputs, prefix).items() if value != usual[name]
    }


def is_link_parameter(name: str) -> bool:
    return name in as_values(Recipe()) or name.startswith(("estimate.", "order."))


def follow_link(workspace: Workspace, parameters: Mapping[str, str]) -> None:
    """Generate the link's graph and start its estimate. A bad link changes nothing."""
    recipe = with_values(Recipe(), parameters)
    limit = with_values(Limit(), parameters, "estimate.")
    choice = _linked_choice(parameters)
    dataset = example_dataset() if recipe == Recipe() else generated(recipe)
    settings = with_values(dataset.default_settings(), parameters, "estimate.")
    workspace.use_choice(choice)
    if (dataset, settings, limit) != (workspace.dataset, workspace.settings, workspace.limit):
        workspace.use_dataset(dataset, settings)
        workspace.limit = limit
        workspace.start()
