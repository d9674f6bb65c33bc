"""What the pages, the report and the command line say of a run, as plain text."""

import math

from tempclust_app.state.dataset import describe_model
from tempclust_app.state.result import Result
from tempclust_app.state.settings import Settings
from tempclust_app.state.view import View
from tempclust_app.state.workspace import Workspace
from tempclust_app.words import names
from tempclust_app.words.formatting import percent, shorten
from tempclust_app.words.inputs import describe_facts
from tempclust_core.phrases import counted
from tempclust_core.results.estimate import Estimate
from tempclust_core.results.trust import Level

_NAME_LENGTH = 60


def describe_method(result: Result) -> str:
    """The method that answered, with the parameters that it rested on."""
    estimate = result.estimate
    if estimate.method == "learned" or estimate.model is None:
        return names.plain(estimate.method)
    values = ", ".join(f"{name} = {value:.3g}" for name, value in estimate.model.parameters.items())
    return f"{names.plain(estimate.method)}, {'fitted ' * bool(estimate.fitted)}{values}"


def describe_fit(estimate: Estimate) -> str:
    if estimate.method == "learned":  # It may carry a rough fit, on which nothing rests.
        return ""
    if estimate.fitted and all(fit.low == fit.high for fit in estimate.fitted.values()):
        return f"It is too early to give intervals for {' and '.join(estimate.fitted)}."
    values = [
        f"{name} = {fit.value:.2f} ({fit.low:.2f} to {fit.high:.2f})"
        for name, fit in estimate.fitted.items()
    ]
    return f"Fitted, with 90% intervals: {', '.join(values)}." if values else ""


def describe_run(estimate: Estimate) -> str:
    diagnosis = estimate.diagnosis
    is_sampled = estimate.samples and estimate.method != "learned"
    work = f"{counted(estimate.samples, 'sample')} in " if is_sampled else ""
    parts = [f"Method used: {names.title(estimate.method)}", f"{work}{estimate.seconds:.1f} s"]
    if diagnosis.effective_samples is not None:
        parts.append(f"effective sample size {diagnosis.effective_samples:,.0f}")
    if diagnosis.r_hat is not None:
        parts.append(f"R-hat {diagnosis.r_hat:.3f}")
    if diagnosis.error:
        parts.append(f"typical error of a chance ±{diagnosis.error:.3f}")
    return ", ".join(parts) + "."


def why_unused(settings: Settings, result: Result | None) -> str:
    """Why p and r have no effect, if they have none."""
    if settings.method == "learned":
        return "The ranker needs no growth model, so p and r are unused."
    if result is None or not settings.fitting:
        return ""
    model = result.estimate.model
    if result.estimate.method == "learned":
        return "p and r are unused, as the ranker was chosen. Name a model to try them."
    if model is not None and model.name != settings.model:
        return f"p and r are unused: {model.title} fits this graph."
    return ""


def headline(view: View) -> str:
    """One line, with the one precision that leads, unless the verdict says that it means nothing.

    A doubt is given in full. The ranker's long account of itself is left to the details.
    """
    verdict, estimate = view.result.verdict, view.estimate
    is_ranked, precision = estimate.method == "learned", view.point.expected.precision
    if verdict.doubtful or (verdict.level is Level.UNINFORMATIVE and not is_ranked):
        return f"{verdict.sentence} {verdict.next_step}".strip()
    if estimate.axis:
        return (
            "The graph gives an order, but not which end is old. Once you say which, about "
            f"{percent(estimate.axis.precision, 0)} of the ranking's pairs should be right."
        )
    if verdict.level is Level.UNINFORMATIVE:
        return "This order is about chance. Ten or more dates, chosen at random, may change that."
    claim = f"About {percent(precision, 0)} of the pairs that the clusters order should be right."
    if math.isnan(precision):
        hint = " Try a lower threshold." * view.choice.uses_threshold
        return f"These clusters order no pair that you did not give.{hint}"
    if verdict.level is Level.TESTED:
        return claim
    dates = "More dates" if view.result.facts.times else "Ten or more dates"
    return f"{claim} {f'{dates} would test that.' if is_ranked else verdict.next_step}"


def precisions(view: View) -> dict[names.Name, float]:
    """Every precision of the clusters and of their run."""
    scores = {names.EXPECTED_CLUSTERS: view.point.expected.precision}
    if view.point.true:
        scores[names.TRUE_CLUSTERS] = view.point.true.precision
    return scores | run_scores(view.result)


def describe_work(workspace: Workspace) -> list[tuple[str, str]]:
    """The graph in hand and the run that is shown, as (heading, text)."""
    dataset, result = workspace.dataset, workspace.result
    parts = [("Graph", f"{shorten(dataset.name, _NAME_LENGTH)} ({counted(dataset.n, 'node')})")]
    if run := workspace.history.find(result):
        text, its = describe_method(run.result), run.result.dataset
        if its.key != dataset.key:
            text += f", on the earlier graph {shorten(its.name, _NAME_LENGTH)}"
        parts.append((f"Run {run.number}", text))
    if workspace.running and run and run.number == workspace.running_number:
        parts[-1] = (f"Run {run.number}", f"{text}, continuing")
    elif workspace.running:
        parts.append((f"Run {workspace.running_number}", "under way"))
    return parts if len(parts) > 1 else [*parts, ("Run", "none yet")]


def run_settings(result: Result) -> dict[str, str]:
    """All that sets a run apart."""
    dataset, settings, estimate = result.dataset, result.settings, result.estimate
    size = f"{counted(dataset.n, 'node')}, {counted(dataset.edges, 'edge')}"
    return {
        "Graph": f"{dataset.name} ({size})",
        "Growth model": "None named" if settings.fitting else describe_model(settings),
        "Method": names.plain(settings.method),
        "Answered by": describe_method(result),
        "Known": describe_facts(dataset, settings),
        "Arrows": settings.arrows,
        f"{names.FOUNDERS.label} assumed": str(settings.seed_size or "default"),
        names.RANDOM_SEED.label: str(settings.rng),
        "Samples": "none" if estimate.method == "learned" else f"{estimate.samples:,}",
        "Seconds": f"{estimate.seconds:.1f}",
    }


def run_scores(result: Result) -> dict[names.Name, float]:
    """Those of the whole ranking that can be had. The expected one is the verdict's."""
    point, predicted = result.ranking, result.estimate.predicted_precision
    scores = {
        names.EXPECTED_RANKING: point.expected.precision if predicted is None else predicted,
        names.TRUE_RANKING: point.true.precision if point.true else None,
        names.HELD_OUT: result.held_out,
    }
    return {name: share for name, share in scores.items() if share is not None}


def fact_differences(first: Result, second: Result) -> list[tuple[str, str, str]]:
    """For each kind of fact in which two runs differ, how many only that run was told."""
    kinds: dict[str, list[set[object]]] = {
        names.FOUNDERS.label: [set(each.facts.seed_nodes) for each in (first, second)],
        "Pairs": [set(each.facts.pairs) for each in (first, second)],
        "Dates": [set(each.facts.times.items()) for each in (first, second)],
    }
    return [
        (f"{kind} of its own", f"{len(one - other):,}", f"{len(other - one):,}")
        for kind, (one, other) in kinds.items()
        if one != other
    ]


def duration(seconds: float) -> str:
    """
    >>> duration(3600), duration(150), duration(86400)
    ('1 hour', '2 minutes', '1 day')
    """
    units = {"day": 86400, "hour": 3600, "minute": 60}
    unit = next((name for name, size in units.items() if seconds >= size), "second")
    return counted(int(seconds // units.get(unit, 1)), unit)
