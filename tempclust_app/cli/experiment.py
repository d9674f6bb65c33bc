"""``tempclust experiment``: redo a study of the paper or a sweep, and print its summary."""

import argparse
from contextlib import closing
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from tempclust_app.cli.console import warn
from tempclust_app.cli.outputs import check_targets
from tempclust_app.cli.reading import SideFiles, assigning_flag, assignment, naming, remark
from tempclust_app.words.options import flag
from tempclust_core import io
from tempclust_core.errors import InputError
from tempclust_core.experiments import open_executor, plan_experiment, real_network
from tempclust_core.experiments.network import RealNetwork
from tempclust_core.experiments.plan import SETTINGS
from tempclust_core.experiments.results import Results, trends
from tempclust_core.experiments.runner import experiment_snapshots

_TABLE_OPTIONS = ("seed_time", "unknown_time", "larger_is", "eras", "decimal")
_NETWORK_OPTIONS = (
    *_TABLE_OPTIONS,
    "times",
    "seed_nodes",
    "time_column",
    "date_order",
    "network_option",
    "table_option",
)


def run(options: argparse.Namespace) -> int:
    changes = {name: value for name in SETTINGS if (value := getattr(options, name)) is not None}
    experiment = plan_experiment(
        options.name, options.size, rng=options.rng, network=_network(options), **changes
    )
    out = options.out or f"{options.name}-{options.size}.csv"
    inputs = filter(None, [options.network, options.times, options.seed_nodes])
    check_targets(map(Path, filter(None, [out, options.summary])), map(Path, inputs))
    try:
        results = _run_with_progress(Results(experiment), out, options)
    except KeyboardInterrupt:
        warn(f"Stopped. Finished runs are in {out}; the same command resumes.")
        return 130
    for note, rows in results.notes.items():
        warn(f"{rows:,} of {len(results.rows):,} rows: {note}")
    for method, why in results.unconverged.items():
        warn(f"{method}: {why}")
    if results.summary.empty:
        raise InputError("No run gave a result, for the reasons above. Change the settings.")
    try:
        if options.summary:
            io.write_table(results.summary, options.summary)
    finally:
        _print_table(results.summary)
    if options.name == "semi-supervised":
        _print_table(trends(results.summary))
    warn(f"{len(results.rows):,} rows are in {out}.")
    return 0


def _run_with_progress(start: Results, out: str, options: argparse.Namespace) -> Results:
    total = len(start.experiment.runs)
    with (
        open_executor(options.scheduler, options.workers) as executor,
        closing(experiment_snapshots(start, out, executor)) as snapshots,
    ):
        results = next(snapshots)
        if done := len(results.finished):
            warn(f"Resuming: {out} holds {done:,} of {total:,} runs.")
        with tqdm(total=total, initial=done, unit="run", disable=None, smoothing=0) as bar:
            for results in snapshots:
                bar.update(len(results.finished) - bar.n)
    return results


def _network(options: argparse.Namespace) -> RealNetwork | None:
    if options.network is None:
        for name in _NETWORK_OPTIONS:
            if getattr(options, name) is not None:
                raise InputError(f"{flag(name)} describes a network. Give --network FILE too.")
        return None
    given = {name: value for name, value in vars(options).items() if value is not None}
    network = _read_network(given)
    timed = [f"time_column={options.time_column}"] * ("time_column" in given)
    given["table_option"] = timed + given.get("table_option", [])
    files = SideFiles(given, network.edges.nodes, warn)
    truth = io.NodeTimes(network.true_times, [], ())
    if options.times is not None:
        truth = files.read_times(Path(options.times))
    seed_nodes = truth.seed_nodes
    if options.seed_nodes is not None:
        seed_nodes = files.read(io.read_seed_nodes, Path(options.seed_nodes))
    return real_network(network.graph, truth.times, seed_nodes)


def _read_network(given: dict[str, Any]) -> io.Network:
    own = ("time_column", "date_order")
    if "times" in given:
        options = {"time_column": "none"}
    elif named := [flag(name) for name in _TABLE_OPTIONS if name in given]:
        raise InputError(f"{named[0]} describes a table. Give --times FILE too.")
    else:
        options = {name: given[name] for name in own if name in given}
    options |= dict(map(assignment, given.get("network_option", [])))

    def name(option: str, value: str | None) -> str:
        if option in own:
            return flag(option, value)
        return assigning_flag("--network-option", option, value)

    path = Path(given["network"])
    with naming(path, name):
        network = io.read_network(path, **options)
    remark(path, network.report, warn, name=name)
    return network


def _print_table(table: pd.DataFrame) -> None:
    shown = table.drop(columns=["wall_seconds_error"], errors="ignore")
    shown = shown.rename(columns=lambda name: "+-" if name.endswith("_error") else name)
    print(shown.to_string(index=False, na_rep="-", float_format=_number), end="\n\n")


def _number(value: float) -> str:
    return f"{value:.3g}" if abs(value) < 10 else f"{value:.2f}".removesuffix(".00")
