"""``tempclust order``: from a file to its clusters."""

from argparse import Namespace
from collections.abc import Mapping
from dataclasses import MISSING, replace
from functools import partial
from pathlib import Path
from typing import Any

from tqdm import tqdm

from tempclust_app.cli.arguments import READ_OPTIONS
from tempclust_app.cli.console import MESSAGES, Say, held_interrupt, warn
from tempclust_app.cli.outputs import Writer, check_sizes, checked_outputs
from tempclust_app.cli.reading import SideFiles, naming, read, remark
from tempclust_app.state.dataset import Dataset, edge_dataset, from_network
from tempclust_app.state.order_choice import OrderChoice
from tempclust_app.state.result import Result
from tempclust_app.state.run import EstimateRun
from tempclust_app.state.settings import Facts, Limit, ModelChoice, Settings, as_values, with_values
from tempclust_app.state.view import View
from tempclust_app.words import names
from tempclust_app.words.clusters import cluster_notes, describe_score
from tempclust_app.words.formatting import percent
from tempclust_app.words.inputs import doubts_about_pairs
from tempclust_app.words.options import flag
from tempclust_app.words.runs import describe_fit, describe_run
from tempclust_core import io, ordering
from tempclust_core.arrays import Node
from tempclust_core.contradictions import Contradiction
from tempclust_core.errors import InputError, listing, quote
from tempclust_core.ordering.table import cluster_table
from tempclust_core.phrases import counted
from tempclust_core.results.dates import disputed_dates
from tempclust_core.results.estimate import Estimate

_DISPUTED = 0.01
_RULES = {
    "bin_size": OrderChoice(ordering.SORT_BY_SUM),
    "threshold": OrderChoice(ordering.THRESHOLD),
    "confidence": OrderChoice(aim="threshold"),
    "precision": OrderChoice(aim="precision"),
}
_NOT_FOR_EDGES = """model p r link m q preference method seconds samples known_pairs known_times
dates_from seed_nodes seed_size true_times node_table alpha greedy older_end side_name root_set"""


def run(options: Namespace) -> None:
    given = {name: value for name, value in vars(options).items() if value is not None}
    say: Say = (lambda _: None) if options.quiet else warn
    settings, limit, choice = _inputs(given)
    outputs = checked_outputs(options)
    dataset, facts = load(given, say)
    settings = replace(settings, given=facts)
    if options.drop_contradictions:
        settings = without_contradictions(dataset, settings)
    if (settings.alpha or settings.dated) and not dataset.true_times:
        revealing = "--alpha" if settings.alpha else "--dated"
        raise InputError(f"{revealing} reveals true times, and there are none. Add --true-times.")
    if options.greedy:
        return _order_greedily(dataset, settings, options, say)
    check_sizes(outputs, dataset)
    result = _estimate(EstimateRun(dataset, settings, limit), options.quiet)
    if options.older_end is not None and (pair := _older_end(result, options.older_end)):
        settings = replace(
            settings, given=replace(settings.given, pairs=(*settings.given.pairs, pair))
        )
        result = _estimate(EstimateRun(dataset, settings, limit), options.quiet)
    choice = replace(choice, side=_side(result.estimate, options.side_name))
    view = View(result, choice, result.part(choice).order(choice))
    writer = Writer()
    for path, export in outputs:
        writer.write(path, partial(export.write, view))
    _summarise(view, say)
    if options.root_set is not None:
        _name_roots(result.estimate, options.root_set)
    writer.finish()


def _inputs(given: dict[str, Any]) -> tuple[Settings, Limit, OrderChoice]:
    if given["edges"] and (unused := [name for name in _NOT_FOR_EDGES.split() if name in given]):
        raise InputError(
            f"{flag(unused[0].removesuffix('_name'))} is about nodes. With --edges, the dates in "
            "the network's own file are all that is used. Leave one of them out."
        )
    if not 0 < given.get("root_set", 0.9) < 1:
        raise InputError("--root-set is a chance between 0 and 1, such as 0.9.")
    settings = Settings(fit="p" not in given, weighted="weight" in given, q=0.0)
    settings = with_values(settings, given, name=flag)
    if "model" in given and settings.fitting and settings.method == "auto":
        settings = replace(settings, method="gibbs")  # Left to auto, the model might be set aside.
    _check_parameters(settings, given)
    until = next((name for name in ("seconds", "samples") if name in given), "settled")
    limit = with_values(Limit(until), given, name=flag)
    return settings, limit, _chosen(given)


def _check_parameters(settings: Settings, given: dict[str, Any]) -> None:
    """A model needs each of its parameters that has no default, and takes no other model's."""
    named = given.keys() & as_values(ModelChoice()).keys() - {"model"}
    needed = [each.name for each in settings.model_fields if each.default is MISSING]
    if {*needed} <= named <= {*settings.parameters} or (settings.fitting and not named):
        return
    takes = [" and ".join(map(flag, needed))] * bool(needed)
    if optional := [flag(name) for name in settings.parameters if name not in needed]:
        takes.append(f"optionally {' and '.join(optional)}")
    fitted = ", or none to fit them" * replace(settings, fit=True).fitting
    raise InputError(
        f"The {settings.model} model takes {', and '.join(takes)}. Give just that{fitted}."
    )


def _estimate(run: EstimateRun, quiet: bool) -> Result:
    """The first Ctrl-C ends the sampling and keeps its result."""
    result, style = None, "{desc}{percentage:3.0f}%|{bar}| {elapsed}"
    bar = tqdm(total=1, bar_format=style, disable=quiet, file=MESSAGES, dynamic_ncols=True)
    with held_interrupt() as stop, bar:
        bar.set_description("starting")
        for result in run(stop):
            bar.n = min(result.estimate.progress, 1)
            bar.set_description(result.estimate.method)
    if result is None:
        raise KeyboardInterrupt
    return result


def _older_end(result: Result, name: str) -> tuple[Node, Node] | None:
    """The known pair that says which end of the axis is older."""
    if not (ends := result.estimate.ends):
        warn("Note: --older-end was not used, since the direction of time is not in question.")
        return None
    for older, younger in (ends, ends[::-1]):
        if result.dataset.find(name) in older:
            return older[0], younger[0]
    raise InputError(f"--older-end {quote(name)} is at neither end. {_which_end(ends)}")


def _which_end(ends: list[list[Node]]) -> str:
    lines = [f"  {listing(end, 8)}: add {flag('older_end', str(end[0]))}" for end in ends]
    return "\n".join(["Which end is older?", *lines])


def _side(estimate: Estimate, name: str | None) -> str:
    if name is None:
        return "both"
    if estimate.sides is None:
        raise InputError("--side needs a two-mode network, and this one does not have two sides.")
    for i, side in enumerate(estimate.side_names):
        if name.casefold() in (side.casefold(), str(i + 1)):
            return str(i)
    raise InputError(f"There is no side {quote(name)}. {_which_side(estimate)}")


def _which_side(estimate: Estimate) -> str:
    sides = [f"--side={i} for {quote(name)}" for i, name in enumerate(estimate.side_names, 1)]
    return f"To cluster one kind of node alone, add {' or '.join(sides)}."


def _name_roots(estimate: Estimate, level: float) -> None:
    try:
        roots = estimate.root_set(level)
    except InputError as error:
        return warn(f"Note: {error}")
    warn(f"The first node is, with a chance of {percent(level)}, among these {len(roots):,}:")
    for node in roots:
        warn(f"  {quote(node)}")


def _order_greedily(dataset: Dataset, settings: Settings, options: Namespace, say: Say) -> None:
    if settings.given.pairs or settings.given.times or settings.alpha or settings.dated:
        raise InputError("--greedy cannot use known pairs or times. Drop it, or drop them.")
    if options.older_end or options.side_name or options.root_set:
        raise InputError("--greedy makes no estimate for --older-end, --side or --root-set to use.")
    if settings.arrows != "ignore" or settings.weighted:
        raise InputError("--greedy cannot use arrows or weights. Drop it, or drop them.")
    order = ordering.greedy_order(dataset.edge_list, options.greedy, dataset.seed_for(settings))
    writer = Writer()
    writer.write(options.out, partial(io.write_table, cluster_table(order)))
    if dataset.true_times:
        score = ordering.score(order.as_clustered(), dataset.true_times)
        say(f"True precision {percent(score.precision)}, density {percent(score.density)}.")
    writer.finish()


def _chosen(given: Mapping[str, Any]) -> OrderChoice:
    """From the flags that were given, by their names."""
    choice = next((rule for name, rule in _RULES.items() if name in given), OrderChoice())
    if "bin_size" in given and not given.keys().isdisjoint(("density", "precision", "greedy")):
        raise InputError("--bin-size goes alone, or with --threshold or --confidence.")
    if "bin_size" in given and not given.keys().isdisjoint(("threshold", "confidence")):
        choice = OrderChoice(ordering.SURE_BINS)
    if "max_clusters" in given and (choice.algorithm != ordering.CLUSTER_DAG or "greedy" in given):
        raise InputError("--max-clusters goes only with --density, --precision or --confidence.")
    for name, field, low in (("precision", "precision", 0), ("confidence", "threshold", 0.5)):
        try:
            choice = with_values(choice, {field: given[name]} if name in given else {})
        except InputError:
            raise InputError(f"--{name} is a share from {low} to 1, such as 0.95.") from None
    return with_values(choice, given)


def _summarise(view: View, say: Say) -> None:
    estimate, clustering, verdict = view.result.estimate, view.order.clusters(), view.result.verdict
    kind = "edges" if view.result.dataset.of_edges else "nodes"
    say(f"{describe_run(estimate)} {describe_fit(estimate)}".strip())
    for each in estimate.comparison:
        say(f"{names.HELD_OUT.label} of {names.title(each.method)}: {percent(each.precision)}.")
    say(
        f"{counted(len(clustering.clusters), 'cluster')}, {len(clustering.unclassified):,} {kind} "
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
        if note not in view.result.dataset.warnings:  # Those were printed on reading.
            warn(f"Note: {note}")
    if estimate.sides is not None and view.choice.side == "both":
        say(_which_side(estimate))
    if estimate.ends:
        warn(_which_end(estimate.ends))


def load(given: dict[str, Any], say: Say) -> tuple[Dataset, Facts]:
    network, dataset = _network(given, say)
    files = SideFiles(given, dataset.nodes, say)
    if path := given.get("node_table"):
        dataset = dataset.with_table(files.read(io.read_node_table, path, "node_column"))
    if path := given.get("true_times"):
        truth = files.read_times(path)
        seed, notes = tuple(truth.seed_nodes), dataset.notes + truth.notes
        dataset = replace(dataset, true_times=truth.times, seed_nodes=seed, notes=notes)
    facts, whole = _facts(given, files, dataset), dataset
    if "k_core" in given:
        dataset = dataset.trimmed(given["k_core"])
    if given["largest_component"]:
        dataset = dataset.trimmed(None)
    if dataset is not whole:
        say(" ".join(dataset.notes[len(whole.notes) :]))
        facts = facts.within(dataset.index)
    if given["edges"]:
        dataset, facts = edge_dataset(dataset, network.edge_times)
        unrevealed = bool(dataset.true_times) and "dated" not in given
        say(dataset.notes[-1] + " To reveal some, add --dated." * unrevealed)
    return dataset, facts


def _network(given: dict[str, Any], say: Say) -> tuple[io.Network, Dataset]:
    options = {name: given[name] for name in READ_OPTIONS if name in given}
    if "arrows" in given:
        options["directed"] = given["arrows"] != "ignore"
    if given.get("weight"):
        options["weight_column"] = given["weight"]
    path = given["file"]
    network = read(io.read_network, path, **options)
    report = network.report
    dataset = replace(from_network(path.name, network), warnings=report.warnings)
    if "weight" in given and not dataset.has_weights:
        raise InputError(
            f"{path} has no column of weights that was recognised, and no repeated edges. "
            "Name the column, as in --weight calls."
        )
    if table := report.table():
        say(table)
    news = [network.summary]
    if given.get("weight") == "":
        column = report.weight_column
        news.append(f"Weights come from {quote(column) if column else 'the repeats of an edge'}.")
    if report.arrows and "arrows" not in given and not report.arrows_question:
        hint = f"Directions are ignored; to use them, add {flag('arrows', report.arrows)}."
        news += [report.arrows_reason, hint]
    remark(path, report, say, " ".join(news))
    return network, dataset


PREVIEWED_PAIRS = 3


def _facts(given: dict[str, Any], files: SideFiles, dataset: Dataset) -> Facts:
    facts, dates = Facts(), None
    if path := given.get("known_times"):
        dates = files.read_times(path)
        files.say(f"{path}: Read {counted(len(dates.times), 'known date')}.")
    elif "dates_from" in given:
        dates = _from_node_table(given, files, dataset)
    if dates:
        facts = Facts.from_table(dates)
    if path := given.get("known_pairs"):
        facts = replace(facts, pairs=_pairs(path, files, given["swap_pairs"]))
    elif given["swap_pairs"]:
        raise InputError("--swap-pairs turns a file of pairs round. Give --known-pairs too.")
    if path := given.get("seed_nodes"):
        has_its_own = {"known_times", "true_times", "node_table"}.isdisjoint(given)
        seed_nodes = files.read(io.read_seed_nodes, path, *["node_column"] * has_its_own)
        facts = replace(facts, seed_nodes=tuple(seed_nodes))
    for doubt in doubts_about_pairs(dataset, facts):
        warn(f"Warning: {doubt}")
    return facts


def _from_node_table(given: dict[str, Any], files: SideFiles, dataset: Dataset) -> io.NodeTimes:
    if dataset.node_table is None:
        raise InputError("--dates-from names a column of a node table. Give --node-table too.")
    path, column = given.get("node_table", given["file"]), given["dates_from"]

    def name(option: str, value: str | None) -> str:
        return flag("dates_from" if option in ("column", "time_column") else option, value)

    with naming(path, name):
        dates = dataset.node_table.times(column, **files.time_options)
    news = f"Took {counted(len(dates.times), 'known date')} from {quote(column)}."
    remark(path, dates, files.say, news, name)
    return dates


def _pairs(path: Path, files: SideFiles, swap: bool) -> tuple[tuple[Node, Node], ...]:
    pairs = files.read(io.read_known_pairs, path, swap=swap)
    preview = files.read(io.preview_pairs, path, swap=swap)
    shown = [f"{quote(u)} before {quote(v)}" for u, v in pairs[:PREVIEWED_PAIRS]]
    shown += ["..."] * (len(pairs) > PREVIEWED_PAIRS)
    remedy = "" if swap else " If that is the wrong way round, add --swap-pairs."
    count = counted(len(pairs), "known pair")
    files.say(f"{path}: Read {count}: {', '.join(shown)}. {preview.reason}{remedy}")
    return tuple(pairs)


def without_contradictions(dataset: Dataset, settings: Settings) -> Settings:
    try:
        dataset.check_facts(settings)
    except Contradiction as error:
        warn(f"Warning: {error.note}")
        return replace(settings, given=settings.given.without(error))
    return settings
