"""Read the network that ``tempclust order`` is given, and all that is known of its nodes."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from tempclust_app.cli.arguments import READ_OPTIONS
from tempclust_app.cli.console import Say, warn
from tempclust_app.cli.reading import SideFiles, naming, read, remark
from tempclust_app.state.dataset import Dataset, edge_dataset, from_network
from tempclust_app.state.inputs import Facts, Settings
from tempclust_app.words.facts import doubts_about_pairs
from tempclust_app.words.options import flag
from tempclust_core import io
from tempclust_core.arrays import Node
from tempclust_core.contradictions.error import Contradiction
from tempclust_core.errors import InputError, quote
from tempclust_core.phrases import counted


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
        say(dataset.notes[-1] + " To reveal some, add --dated." * bool(dataset.true_times))
    return dataset, facts


def _network(given: dict[str, Any], say: Say) -> tuple[io.Network, Dataset]:
    options = {name: given[name] for name in READ_OPTIONS if name in given}
    if "arrows" in given:
        options["directed"] = given["arrows"] != "ignore"
    if given.get("weight"):
        options["weight_column"] = given["weight"]
    path = given["file"]
    network = read(io.read_network, path, **options)
    dataset, report = from_network(path.name, network), network.report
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
