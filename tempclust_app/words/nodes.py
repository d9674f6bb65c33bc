"""What the pages say of one node, and of two, as plain text."""

import numpy as np

from tempclust_app.state.result import Result
from tempclust_app.state.view import View
from tempclust_app.words.formatting import shorten
from tempclust_app.words.names import FOUNDERS
from tempclust_core.arrays import Node
from tempclust_core.ordering.subset import dates_of
from tempclust_core.results.dates import NodeDates
from tempclust_core.views.reasons import chance_text
from tempclust_core.views.standing import SURE, Comparison

LEANING = 0.6


def short_name(result: Result, node: Node) -> str:
    return shorten(result.dataset.label(node), 60)


def describe_place(result: Result, node: Node) -> str:
    """Its rank and any date, each with its 90% range, as the node table has them."""
    estimate, i = result.estimate, result.estimate.index[node]
    rank, (low, high) = int((estimate.order == i).argmax()) + 1, estimate.rank_range[i] + 1
    text = f"rank {rank:,} of {len(estimate.nodes):,}, plausibly {low:,} to {high:,}"
    if dates := dates_of(estimate):
        text = f"date {describe_date(dates, i)}; {text}"
    return text


def describe_comparison(comparison: Comparison, a: str, b: str) -> tuple[str, str]:
    """A short answer to whether ``a`` is older than ``b``, and a sentence.

    >>> describe_comparison(Comparison(0.3, "estimate"), "x", "y")
    ('Probably not: 30%', 'The chance that x came before y is 30%.')
    """
    chance, basis = comparison.chance, comparison.basis
    if basis == "facts":
        older, younger = (a, b) if chance else (b, a)
        answer = "Yes: given" if chance else "No: given"
        return answer, f"The known facts put {older} before {younger}. They are taken as true."
    if basis == "seed":
        return "Not estimated", f"{a} and {b} are both founding nodes, which are not ordered."
    sureness, answer = max(chance, 1 - chance), "Too close to call"
    if sureness >= LEANING:
        answer = ("Very likely" if sureness >= SURE else "Probably") + " not" * (chance < 0.5)
    sentence = f"The chance that {a} came before {b} is {chance_text(chance)}."
    sentence += " They were given the same date." * (basis == "same date")
    return f"{answer}: {chance_text(chance)}", sentence


def describe_date(dates: NodeDates, node: int) -> str:
    """A node's date with its range, as in "1870 (1851 to 1900)" or "1790 (before 1850)"."""
    date, _, _, given = (column[0] for column in dates.columns(np.array([node])).values())
    if dates.bounds[node, 0] == dates.bounds[node, 1]:
        return f"{given}, as given"
    period = dates.scale.period(dates.low[node], dates.high[node])
    return f"{date} ({period})" + ("" if given is None else f", given as {given}")


def cluster_name(view: View, node: Node) -> str:
    """The number of the node's cluster, and the user's name for it."""
    if node not in view.estimate.index:
        return "On the side that is not clustered"
    clustering, i = view.order.clusters(), view.estimate.index[node]
    number, component = clustering.number[i], clustering.component[i]
    if not number:
        return "Unclassified"
    title = f"Cluster {number}" + f" of component {component}" * (clustering.components > 1)
    index = view.estimate.index
    named = [v for v in view.names if v in index and clustering.number[index[v]] == number]
    name = clustering.name_of([v for v in named if clustering.component[index[v]] == component])
    return (title if component else FOUNDERS.label) + f": {name}" * bool(name)
