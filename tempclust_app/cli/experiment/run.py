"""Run what ``tempclust experiment`` is asked for, and print its summary."""

import argparse
from contextlib import closing
from pathlib import Path

import networkx as nx
import pandas as pd
from tqdm import tqdm

from tempclust_app.cli.console import warn
from tempclust_app.cli.targets import check_targets
from tempclust_app.words.options import flag
from tempclust_core import io
from tempclust_core.errors import InputError
from tempclust_core.experiments import open_executor, plan_experiment, real_network
from tempclust_core.experiments.network import RealNetwork
from tempclust_core.experiments.results import Results, trends
from tempclust_core.experiments.runner import experiment_snapshots
from tempclust_core.experiments.settings import SETTINGS

_NETWORK_OPTIONS = ("times", "seed_time", "unknown_time", "seed_nodes", "time_column", "date_order")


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
    read = _with_time_column if options.times is None else _with_node_table
    graph, truth = read(options)
    for note in truth.notes:
        warn(note)
    seed_nodes = truth.seed_nodes
    if options.seed_nodes is not None:
        seed_nodes = io.read_seed_nodes(options.seed_nodes, nodes=graph)
    return real_network(graph, truth.times, seed_nodes)


def _with_time_column(options: argparse.Namespace) -> tuple[nx.Graph, io.NodeTimes]:
    if options.seed_time is not None or options.unknown_time is not None:
        raise InputError("--seed-time and --unknown-time describe a table. Give --times FILE too.")
    network = io.read_network(
        options.network, time_column=options.time_column, date_order=options.date_order
    )
    return network.graph, io.NodeTimes(network.true_times, [], network.report.notes)


def _with_node_table(options: argparse.Namespace) -> tuple[nx.Graph, io.NodeTimes]:
    graph = io.read_graph(options.network)
    names = ("seed_time", "unknown_time", "time_column", "date_order")
    given = {name: getattr(options, name) for name in names}
    return graph, io.read_node_times(options.times, nodes=graph, **given)


def _print_table(table: pd.DataFrame) -> None:
    shown = table.drop(columns=["wall_seconds_error"], errors="ignore")
    shown = shown.rename(columns=lambda name: "+-" if name.endswith("_error") else name)
    print(shown.to_string(index=False, na_rep="-", float_format=_number), end="\n\n")


def _number(value: float) -> str:
    return f"{value:.3g}" if abs(value) < 10 else f"{value:.2f}".removesuffix(".00")
