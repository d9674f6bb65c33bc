"""Read the network that ``tempclust order`` is given, with its node table and true times."""

from dataclasses import replace
from typing import Any

from tempclust_app.cli.console import Say
from tempclust_app.cli.order.arguments import READ_OPTIONS
from tempclust_app.cli.order.facts import load_facts
from tempclust_app.cli.reading import SideFiles, read, remark
from tempclust_app.state.dataset import Dataset, from_network
from tempclust_app.state.inputs import Facts
from tempclust_app.words.options import flag
from tempclust_core import io
from tempclust_core.errors import InputError, quote
from tempclust_core.phrases import counted


def load(given: dict[str, Any], say: Say) -> tuple[Dataset, Facts]:
    dataset = _network(given, say)
    files = SideFiles(given, dataset.nodes, say)
    if path := given.get("node_table"):
        dataset = dataset.with_table(files.read(io.read_node_table, path, "node_column"))
    if path := given.get("true_times"):
        truth = files.read_times(path)
        seed, notes = tuple(truth.seed_nodes), dataset.notes + truth.notes
        dataset = replace(dataset, true_times=truth.times, seed_nodes=seed, notes=notes)
    facts, whole = load_facts(given, files, dataset), dataset
    if "k_core" in given:
        dataset = dataset.trimmed(given["k_core"])
    if given["largest_component"]:
        dataset = dataset.trimmed(None)
    if dataset is whole:
        return dataset, facts
    say(" ".join(dataset.notes[len(whole.notes) :]))
    return dataset, facts.within(dataset.index)


def _network(given: dict[str, Any], say: Say) -> Dataset:
    options = {name: given[name] for name in READ_OPTIONS if name in given}
    if given.get("arrows", "ignore") != "ignore":
        options["directed"] = True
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
    news = [f"Read {counted(dataset.n, 'node')} and {counted(dataset.edges, 'edge')}."]
    if given.get("weight") == "":
        column = report.weight_column
        news.append(f"Weights come from {quote(column) if column else 'the repeats of an edge'}.")
    if report.arrows and "arrows" not in given:
        hint = f"Directions are ignored; to use them, add {flag('arrows', report.arrows)}."
        news += [report.arrows_reason, hint]
    remark(path, report, say, " ".join(news))
    return dataset
