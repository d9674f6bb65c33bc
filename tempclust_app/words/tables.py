"""Small tables about a result, for the pages and the report. Shares are from 0 to 1."""

from collections.abc import Sequence
from itertools import product
from typing import Any, get_args

import pandas as pd

from tempclust_app.state.dataset import Dataset
from tempclust_app.state.result import Result
from tempclust_app.words import names
from tempclust_app.words.formatting import misfit_text
from tempclust_core.arrays import Node
from tempclust_core.results.dates import disputed_dates
from tempclust_core.results.diagnosis import ModelCheck
from tempclust_core.results.estimate import Estimate

SHARE_COLUMNS = (
    "Chance",
    "Standard error",
    *(
        names.precision(*each).label
        for each in product(get_args(names.Kind), get_args(names.Scored))
    ),
    names.DENSITY.label,
    "parent_chance",
    "first_arrival_chance",
)


def node_rows(dataset: Dataset, nodes: Sequence[Node], **columns: Any) -> pd.DataFrame:
    """Nodes, with their labels if they have any, before the other columns."""
    labels = {"Label": list(map(dataset.label, nodes))} if dataset.label_column else {}
    return pd.DataFrame({"Node": pd.Series(nodes, dtype=object), **labels, **columns})


def candidates(result: Result, after_seed: bool = False) -> pd.DataFrame:
    """The fewest nodes that hold the very first, or the first arrival, with 90% probability."""
    estimate, dataset = result.estimate, result.dataset
    nodes = estimate.first_arrival_set() if after_seed else estimate.root_set()
    chances = estimate.first_arrival if after_seed else estimate.first_chances
    table = node_rows(dataset, nodes)
    if chances is not None:
        table["Chance"] = chances[[estimate.index[node] for node in nodes]]
    if dataset.true_times:
        table["True rank"] = [dataset.true_ranks.get(node) for node in nodes]
    return table


def ranges(result: Result, nodes: Sequence[Node]) -> pd.DataFrame:
    low, high = result.estimate.rank_range[[result.estimate.index[node] for node in nodes]].T + 1
    degrees = list(map(result.dataset.degree, nodes))
    columns = {"Neighbours": degrees, "Earliest rank": low, "Latest rank": high}
    return node_rows(result.dataset, nodes, **columns)


def parents(result: Result) -> pd.DataFrame:
    estimate = result.estimate
    if estimate.parent is None or estimate.parent_chance is None:
        return pd.DataFrame()
    children = estimate.order[estimate.parent[estimate.order] >= 0]
    nodes = [estimate.nodes[i] for i in children]
    likeliest = [estimate.nodes[i] for i in estimate.parent[children]]
    table = pd.DataFrame(
        {"Node": nodes, "Parent": likeliest, "Chance": estimate.parent_chance[children]}
    )
    if result.dataset.parents:
        table["True parent"] = [result.dataset.parents.get(node) for node in nodes]
    return table


def disputes(estimate: Estimate) -> pd.DataFrame:
    titles = {"node": "Node", "date_given": "Given", "date": "The graph says"}
    titles |= {"date_low": "From", "date_high": "To", "chance": "Chance"}
    table = disputed_dates(estimate)[list(titles)].rename(columns=titles)
    return table.astype(dict.fromkeys(["Given", "The graph says", "From", "To"], str))


def comparison(estimate: Estimate) -> pd.DataFrame:
    rows = [(names.title(each.method), each.precision, each.error) for each in estimate.comparison]
    return pd.DataFrame(rows, columns=["Method", names.HELD_OUT.label, "Standard error"])


def model_check(check: ModelCheck) -> pd.DataFrame:
    rows = [
        (
            each.name,
            _figure(each.observed),
            f"{_figure(each.simulated.low)} to {_figure(each.simulated.high)}",
            misfit_text(each.misfit),
            "yes" if each.fits else "no",
        )
        for each in check.statistics
    ]
    columns = ["Statistic", "This graph", "90% of the model's graphs", "Misfit", "Fits"]
    return pd.DataFrame(rows, columns=columns)


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
