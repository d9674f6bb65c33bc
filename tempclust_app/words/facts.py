"""What is said of the known facts, and of the files that they come from."""

from tempclust_app.state.dataset import Dataset
from tempclust_app.state.settings import Facts, Settings
from tempclust_app.state.workspace import Workspace
from tempclust_app.words.names import FOUNDER
from tempclust_core import io
from tempclust_core.phrases import counted
from tempclust_core.truth import pairs_against


def lesser_notes(content: object) -> list[str]:
    """The notes on something that was read, without those that are also its warnings."""
    warnings = getattr(content, "warnings", ())
    return [note for note in getattr(content, "notes", ()) if note not in warnings]


def describe_graph(dataset: Dataset) -> str:
    """Its size, its best-connected nodes, and its pieces if there are several."""
    if dataset.of_edges:
        return f"{counted(dataset.n, 'edge')}, which every page treats as its nodes."
    network = io.Network(dataset.edge_list, dataset.true_times)
    summary = dataset.memo("summary", lambda: network.summary.removeprefix("Read "))
    pieces = f" It falls into {dataset.components:,} components." * (dataset.components > 1)
    return summary + pieces


def describe_carried(earlier: Workspace, later: Workspace) -> str:
    """What a new version of a graph took from the last; empty if there was nothing to take."""

    def counts(workspace: Workspace) -> dict[str, int]:
        given, table = workspace.settings.given, workspace.dataset.node_table
        return {
            "date": len(given.times),
            "pair": len(given.pairs),
            FOUNDER: len(given.seed_nodes),
            "labelled node": 0 if table is None else len(table.frame),
        }

    now = counts(later)
    parts = [
        f"{now[noun]:,} of " * (now[noun] < before) + counted(before, noun)
        for noun, before in counts(earlier).items()
        if before
    ]
    return (
        f"Carried over by name from {earlier.title}, which stays in My analyses: "
        f"{', '.join(parts)}."
    ) * bool(parts)


def describe_facts(dataset: Dataset, settings: Settings) -> str:
    given, seed, truth = settings.given, dataset.seed_for(settings), bool(dataset.true_times)
    parts = [
        "the arrows" if settings.arrows != "ignore" else "",
        "the weights" if settings.weighted else "",
        counted(len(seed), FOUNDER) if seed else "",
        counted(len(given.pairs), "pair") if given.pairs else "",
        counted(len(given.times), "date") if given.times else "",
        f"{100 * settings.alpha:.3g}% of the true pairs" if truth and settings.alpha else "",
        f"{100 * settings.dated:.3g}% of the true dates"
        if truth and settings.dated and not given.times
        else "",
    ]
    return ", ".join(filter(None, parts)) or "nothing but the graph"


def doubts_about_pairs(dataset: Dataset, facts: Facts) -> list[str]:
    """A warning for the given dates, and for the true times, if known pairs run against them."""
    doubts = []
    for name, times in (("known dates", facts.times), ("true times", dataset.true_times)):
        against, checked = pairs_against(facts.pairs, times)
        if against:
            doubt = f"Known pairs run against the {name}: {against:,} of the {checked:,} checked."
            if 2 * against > checked:
                doubt += " If they came from a file, it may be the wrong way round (see `swap`)."
            doubts.append(doubt)
    return doubts
