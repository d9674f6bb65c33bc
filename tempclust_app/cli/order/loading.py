"""Read the files that ``tempclust order`` is given."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from tempclust_app.cli.order.arguments import READ_OPTIONS
from tempclust_app.cli.order.console import Say
from tempclust_app.state.dataset import Dataset, from_network
from tempclust_app.state.inputs import Facts
from tempclust_core import io
from tempclust_core.errors import InputError
from tempclust_core.phrases import counted

Content = TypeVar("Content")
_TIME_OPTIONS = ("unknown_time", "seed_time", "larger_is")


def _read(reader: Callable[..., Content], path: Path, **options: Any) -> Content:
    try:
        return reader(path, **options)
    except io.AmbiguousInput as doubt:
        flag = f"--{doubt.option.replace('_', '-')}="
        if reader is not io.read_network and doubt.option not in _TIME_OPTIONS:
            flag = f"--table-option {doubt.option}="
        choices = " or ".join(flag + choice for choice in doubt.choices)
        raise InputError(f"{path}: {doubt.cause} Add {choices}.") from None
    except InputError as error:
        named = str(error).startswith(f"Cannot open {path}")
        raise InputError(str(error) if named else f"{path}: {error}") from None


def load(given: dict[str, Any], say: Say) -> tuple[Dataset, Facts]:
    reading = {name: given[name] for name in READ_OPTIONS if name in given}
    dataset = from_network(given["file"].name, _read(io.read_network, given["file"], **reading))
    table = _table_options(given) | {"nodes": dataset.graph}
    timed = table | {name: given[name] for name in _TIME_OPTIONS if name in given}
    untimed = {name: table[name] for name in table if name not in ("time_column", "node_column")}
    facts = Facts()
    if path := given.get("true_times"):
        truth = _read(io.read_node_times, path, **timed)
        seed, notes = tuple(truth.seed_nodes), dataset.notes + truth.notes
        dataset = replace(dataset, true_times=truth.times, seed_nodes=seed, notes=notes)
    if path := given.get("known_times"):
        dates = _read(io.read_node_times, path, **timed)
        facts = Facts(tuple(dates.seed_nodes), times=dates.times)
        dataset = replace(dataset, notes=dataset.notes + dates.notes)
    if path := given.get("known_pairs"):
        facts = replace(facts, pairs=tuple(_read(io.read_known_pairs, path, **untimed)))
    if path := given.get("seed_nodes"):
        facts = replace(facts, seed_nodes=tuple(_read(io.read_seed_nodes, path, **untimed)))
    if "k_core" in given:
        dataset = dataset.trimmed(given["k_core"])
    if given["largest_component"]:
        dataset = dataset.trimmed(None)
    size = f"Read {counted(len(dataset.graph), 'node')} and {counted(dataset.edges, 'edge')}."
    say(" ".join([size, *dataset.notes]))
    return dataset, facts.within(dataset.graph)


def _table_options(given: dict[str, Any]) -> dict[str, Any]:
    options: dict[str, Any] = {
        name: given[name] for name in ("date_order", "decimal") if name in given
    }
    for option in given["table_option"]:
        name, _, value = option.partition("=")
        if not value or name not in (*READ_OPTIONS, "node_column"):
            raise InputError(f"--table-option {option} is not a reading option, as in header=no.")
        if name in ("header", "bipartite"):
            options[name] = {"yes": True, "true": True, "no": False, "false": False}.get(
                value, value
            )
        else:
            options[name] = int(value) if name == "skip_rows" and value.isdecimal() else value
    return options
