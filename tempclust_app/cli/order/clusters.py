"""The clusters that ``tempclust order`` is asked for, and what it says of them."""

from tempclust_app.cli.order.console import Say, warn
from tempclust_app.state.order_choice import OrderChoice
from tempclust_app.state.result import Result
from tempclust_app.state.view import View
from tempclust_app.words import wording
from tempclust_app.words.text import percent
from tempclust_core import ordering
from tempclust_core.phrases import counted


def chosen_view(result: Result, choice: OrderChoice, precision: float | None) -> View:
    if precision is None:
        return View(result, choice, result.order(choice))
    order = ordering.order_for_precision(result.estimate, precision)
    return View(result, choice.at(order.algorithm, order.setting), order)


def summarise(view: View, say: Say) -> None:
    estimate, point, clustering = view.result.estimate, view.point, view.order.clusters()
    say(f"{wording.describe_run(estimate)} {wording.describe_fit(estimate)}".strip())
    for each in estimate.comparison:
        say(f"Held-out precision of {each.method}: {percent(each.precision)}.")
    true = f", true precision {percent(point.true.precision)}" if point.true else ""
    say(
        f"{counted(len(clustering.clusters), 'cluster')}, {len(clustering.unclassified):,} nodes "
        f"unclassified: density {percent(point.expected.density)}, expected precision "
        f"{percent(point.expected.precision)}{true}. {view.order.note}".strip()
    )
    verdict = view.result.verdict
    line = f"Verdict: {verdict.level}. {verdict.sentence} {verdict.next_step}".strip()
    if verdict.doubtful:
        warn(f"Warning: {line}")
    else:
        say(line)
    for note in verdict.notes:
        warn(f"Note: {note}")
