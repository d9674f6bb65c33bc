"""The clusters that ``tempclust order`` is asked for, and what it says of them."""

from collections.abc import Mapping
from typing import Any

from tempclust_app.cli.console import Say, warn
from tempclust_app.state.fields import with_values
from tempclust_app.state.order_choice import OrderChoice
from tempclust_app.state.result import Result
from tempclust_app.state.view import View
from tempclust_app.words import names, wording
from tempclust_app.words.clusters import cluster_notes, describe_score
from tempclust_app.words.text import percent
from tempclust_core import ordering
from tempclust_core.errors import InputError
from tempclust_core.phrases import counted
from tempclust_core.results.dates import disputed_dates

_DISPUTED = 0.01
_RULES = {
    "bin_size": OrderChoice(ordering.SORT_BY_SUM),
    "threshold": OrderChoice(ordering.THRESHOLD),
    "confidence": OrderChoice(aim="threshold"),
    "precision": OrderChoice(aim="precision"),
}


def chosen(given: Mapping[str, Any]) -> OrderChoice:
    """From the flags that were given, by their names."""
    choice = next((rule for flag, rule in _RULES.items() if flag in given), OrderChoice())
    if "max_clusters" in given and (choice.algorithm != ordering.CLUSTER_DAG or "greedy" in given):
        raise InputError("--max-clusters goes only with --density, --precision or --confidence.")
    for flag, field, low in (("precision", "precision", 0), ("confidence", "threshold", 0.5)):
        try:
            choice = with_values(choice, {field: given[flag]} if flag in given else {})
        except InputError:
            raise InputError(f"--{flag} is a share from {low} to 1, such as 0.95.") from None
    return with_values(choice, given)


def chosen_view(result: Result, choice: OrderChoice) -> View:
    return View(result, choice, result.order(choice))


def summarise(view: View, say: Say) -> None:
    estimate, clustering, verdict = view.result.estimate, view.order.clusters(), view.result.verdict
    say(f"{wording.describe_run(estimate)} {wording.describe_fit(estimate)}".strip())
    for each in estimate.comparison:
        say(f"{names.HELD_OUT.label} of {names.title(each.method)}: {percent(each.precision)}.")
    say(
        f"{counted(len(clustering.clusters), 'cluster')}, {len(clustering.unclassified):,} nodes "
        f"unclassified: {describe_score(view.point)}."
    )
    if "next_clusters" in view.table:
        say("Clusters are ordered only along the arrows in next_clusters, not by their numbers.")
    for note in cluster_notes(view):
        say(note)
    disputed = disputed_dates(estimate)
    if len(disputed := disputed[disputed["chance"] < _DISPUTED]):
        named = "; ".join(
            f"{str(row.node)!r} is given {row.date_given} but looks like {row.date}"
            for row in disputed.head(3).itertuples()
        )
        say(f"Given dates that the graph disputes most: {named}.")
    line = f"Verdict: {verdict.level}. {verdict.sentence} {verdict.next_step}".strip()
    if verdict.doubtful:
        warn(f"Warning: {line}")
    else:
        say(line)
    for note in verdict.notes:
        warn(f"Note: {note}")
