"""The known dates, pairs and seed nodes that ``tempclust order`` is given."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from tempclust_app.cli.console import warn
from tempclust_app.cli.reading import SideFiles, naming, remark
from tempclust_app.state.dataset import Dataset
from tempclust_app.state.inputs import Facts, Settings
from tempclust_app.words.facts import doubts_about_pairs
from tempclust_app.words.options import flag
from tempclust_core import io
from tempclust_core.arrays import Node
from tempclust_core.contradictions.error import Contradiction
from tempclust_core.errors import InputError, quote
from tempclust_core.phrases import counted

PREVIEWED_PAIRS = 3


def load_facts(given: dict[str, Any], files: SideFiles, dataset: Dataset) -> Facts:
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
