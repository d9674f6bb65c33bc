"""``tempclust order``: from a file to its clusters."""

import signal
import sys
import threading
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

from tqdm import tqdm

from tempclust_app import exports, wording
from tempclust_app.commands.order import READ_OPTIONS
from tempclust_app.state.dataset import Dataset, from_network
from tempclust_app.state.inputs import Facts, Limit, OrderChoice, Settings, with_values
from tempclust_app.state.result import EstimateRun, Result
from tempclust_app.state.workspace import View
from tempclust_app.text import count, percent
from tempclust_core import io, ordering
from tempclust_core.errors import InputError
from tempclust_core.ordering.table import cluster_table

Content = TypeVar("Content")
Say = Callable[[str], None]
_TIME_OPTIONS = ("unknown_time", "seed_time", "larger_is")
_BY_SUFFIX = {
    Path(export.file_name).suffix: export
    for export in (exports.REPORT, exports.GRAPHML, exports.GEXF, exports.ANALYSIS)
}


def order(options: Namespace) -> None:
    given = {name: value for name, value in vars(options).items() if value is not None}
    say: Say = (lambda _: None) if options.quiet else _warn
    settings, limit, choice = _inputs(given)
    outputs = _outputs(options)
    dataset, facts = _load(given, say)
    settings = replace(settings, given=facts)
    if settings.alpha and not dataset.true_times:
        raise InputError("--alpha reveals true times, and there are none. Add --true-times.")
    if options.greedy:
        return _order_greedily(dataset, settings, options, say)
    for _, export in outputs:
        if len(dataset.graph) > export.max_nodes:
            raise InputError(f"p_uv is written for up to {export.max_nodes:,} nodes. Drop --p-uv.")
    result = _estimate(EstimateRun(dataset, settings, limit), options.quiet)
    view = _view(result, choice, options.precision)
    for path, export in outputs:
        _write(path, partial(export.write, view))
    _summarise(view, say)


def _warn(text: str) -> None:
    print(text, file=sys.stderr)


def _inputs(given: dict[str, Any]) -> tuple[Settings, Limit, OrderChoice]:
    settings = with_values(Settings(fit="p" not in given), given)
    named = [name for name in "prmq" if name in given]
    if named != settings.parameters and not (settings.fitting and not named):
        flags = " and ".join(f"--{name}" for name in settings.parameters)
        fitted = ", or neither to fit them" if len(settings.parameters) > 1 else ""
        raise InputError(f"The {settings.model} model takes {flags}. Give just that{fitted}.")
    until = next((name for name in ("seconds", "samples") if name in given), "settled")
    algorithm = ordering.THRESHOLD if "threshold" in given else ordering.SORT_BY_SUM
    if not 0 <= given.get("precision", 0) <= 1:
        raise InputError("--precision is a share from 0 to 1, such as 0.95.")
    return settings, with_values(Limit(until), given), with_values(OrderChoice(algorithm), given)


def _outputs(options: Namespace) -> list[tuple[Path | None, exports.Export]]:
    """Checked before the long run, so that its result has somewhere to go."""
    outputs = [(options.out, exports.NODE_TABLE)]
    outputs += [(options.p_uv, exports.P_UV)] if options.p_uv else []
    for path in options.export:
        if path.suffix.lower() not in _BY_SUFFIX:
            raise InputError(f"Cannot export {path}. End its name in {', '.join(_BY_SUFFIX)}.")
        outputs.append((path, _BY_SUFFIX[path.suffix.lower()]))
    if options.greedy and len(outputs) > 1:
        raise InputError("--greedy makes no estimate, and writes only --out. Drop the exports.")
    inputs = [options.file, options.known_pairs, options.known_times, options.seed_nodes]
    taken = {path.resolve() for path in (*inputs, options.true_times) if path}
    for path in (path for path, _ in outputs if path):
        if path.is_dir() or not path.resolve().parent.is_dir():
            raise InputError(f"Cannot write {path}. Name a file in a folder that exists.")
        if path.resolve() in taken:
            raise InputError(f"Writing {path} would overwrite another of your files. Rename it.")
        taken.add(path.resolve())
    return outputs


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


def _load(given: dict[str, Any], say: Say) -> tuple[Dataset, Facts]:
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
    size = f"Read {count(len(dataset.graph), 'node')} and {count(dataset.edges, 'edge')}."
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


@contextmanager
def _stop_on_interrupt() -> Iterator[threading.Event]:
    """The first Ctrl-C ends the sampling and keeps its result; the second ends the program."""
    stop, usual = threading.Event(), signal.getsignal(signal.SIGINT)

    def interrupt(*_: object) -> None:
        stop.set()
        signal.signal(signal.SIGINT, usual)

    signal.signal(signal.SIGINT, interrupt)
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, usual)


def _estimate(run: EstimateRun, quiet: bool) -> Result:
    result, style = None, "{desc}{percentage:3.0f}%|{bar}| {elapsed}"
    with _stop_on_interrupt() as stop, tqdm(total=1, bar_format=style, disable=quiet) as bar:
        bar.set_description("starting")
        for result in run(stop):
            bar.n = min(result.estimate.progress, 1)
            bar.set_description(result.estimate.method)
    if result is None:
        raise KeyboardInterrupt
    return result


def _view(result: Result, choice: OrderChoice, precision: float | None) -> View:
    if precision is None:
        return View(result, choice, result.order(choice))
    order = ordering.order_for_precision(result.estimate, precision)
    return View(result, choice.at(order.algorithm, order.setting), order)


def _write(path: Path | None, write: Callable[[BinaryIO], object]) -> None:
    content = exports.as_bytes(write)
    if path is None:
        sys.stdout.buffer.write(content)
    else:
        path.write_bytes(content)


def _summarise(view: View, say: Say) -> None:
    estimate, point, clustering = view.result.estimate, view.point, view.order.clusters()
    say(f"{wording.describe_run(estimate)} {wording.describe_fit(estimate)}".strip())
    for each in estimate.comparison:
        say(f"Held-out precision of {each.method}: {percent(each.precision)}.")
    true = f", true precision {percent(point.true.precision)}" if point.true else ""
    say(
        f"{count(len(clustering.clusters), 'cluster')}, {len(clustering.unclassified):,} nodes "
        f"unclassified: density {percent(point.expected.density)}, expected precision "
        f"{percent(point.expected.precision)}{true}. {view.order.note}".strip()
    )
    if caution := wording.caution(estimate):
        _warn(f"Warning: {caution}")
    else:
        say(wording.ERDOS_RENYI_NOTE if wording.is_coin_flip(estimate) else estimate.verdict)


def _order_greedily(dataset: Dataset, settings: Settings, options: Namespace, say: Say) -> None:
    if settings.given.pairs or settings.given.times or settings.alpha:
        raise InputError("--greedy cannot use known pairs or times. Drop it, or drop them.")
    order = ordering.greedy_order(dataset.graph, options.greedy, dataset.seed_for(settings))
    _write(options.out, partial(io.write_table, cluster_table(order)))
    if dataset.true_times:
        score = ordering.score(order, dataset.true_times)
        say(f"True precision {percent(score.precision)}, density {percent(score.density)}.")
