"""What is said of a run, to tell it from the others."""

from tempclust_app.state.dataset import describe_model
from tempclust_app.state.history import Run
from tempclust_app.state.result import Result
from tempclust_app.state.workspace import Workspace
from tempclust_app.words import names
from tempclust_app.words.facts import describe_facts
from tempclust_app.words.text import shorten
from tempclust_core.phrases import counted

_NAME_LENGTH = 60


def describe_method(result: Result) -> str:
    """The method that answered, with the parameters that it rested on."""
    estimate = result.estimate
    if estimate.method == "learned" or estimate.model is None:
        return names.plain(estimate.method)
    values = ", ".join(f"{name} = {value:.3g}" for name, value in vars(estimate.model).items())
    return f"{names.plain(estimate.method)}, {'fitted ' * bool(estimate.fitted)}{values}"


def run_title(run: Run) -> str:
    return f"Run {run.number}: {describe_method(run.result)}"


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
        "Samples": f"{estimate.samples:,}",
        "Seconds": f"{estimate.seconds:.1f}",
    }


def run_scores(result: Result) -> dict[str, float | None]:
    point = result.ranking
    return {
        names.EXPECTED_RANKING.label: point.expected.precision,
        names.TRUE_RANKING.label: point.true.precision if point.true else None,
        names.HELD_OUT.label: result.held_out,
    }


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
