"""``tempclust experiment``: redo a study of the paper, or sweep settings of your own."""

import argparse
import sys
import textwrap
from contextlib import closing
from pathlib import Path
from typing import Any

import networkx as nx
import pandas as pd
from tqdm import tqdm

from tempclust_core import io
from tempclust_core.errors import InputError
from tempclust_core.experiments import open_executor, plan_experiment, real_network
from tempclust_core.experiments.network import RealNetwork
from tempclust_core.experiments.plan import SIZES
from tempclust_core.experiments.results import Results, trends
from tempclust_core.experiments.runner import experiment_snapshots
from tempclust_core.experiments.settings import SETTINGS
from tempclust_core.experiments.studies import STUDIES

_NETWORK_OPTIONS = ("times", "seed_time", "unknown_time", "seed_nodes", "time_column", "date_order")


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "experiment",
        help="redo a study of the paper, or sweep settings",
        usage="%(prog)s [NAME] [options]",
        epilog=_list_studies(),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("name", nargs="?", metavar="NAME", help="the experiment; left out, they are listed")
    add("--size", choices=SIZES, default=SIZES[0], help="default: quick")
    add("--out", metavar="FILE", help="CSV file to write or resume (default: NAME-SIZE.csv)")
    add("--summary", metavar="FILE", help="also write the means and their errors as CSV")
    add("--rng", type=int, default=0, metavar="N", help="random seed (default: 0)")
    add("--workers", type=int, metavar="N", help="local processes (default: one a core)")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")
    add = parser.add_argument_group(
        "a real network of your own, in place of CollegeMsg"
    ).add_argument
    add("--network", metavar="FILE", help="the graph, with a time column unless --times is given")
    add("--times", metavar="FILE", help="a table of nodes and their true times")
    add("--seed-time", metavar="T", help="the time in --times that marks seed nodes")
    add("--unknown-time", metavar="T", help="the value in --times that stands for no time")
    add("--seed-nodes", metavar="FILE", help="the seed graph's nodes (default: the oldest tenth)")
    add("--time-column", metavar="COLUMN", help="the column of true times, if it is in doubt")
    add("--date-order", choices=io.DATE_ORDERS, help="how dates are written, if it is in doubt")
    add = parser.add_argument_group("settings; several values may follow one flag").add_argument
    for name, setting in SETTINGS.items():
        add(_flag(name), nargs="+", action="extend", metavar="X", help=setting.help)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    if options.name is None:
        print(_list_studies())
        return 0
    changes = {name: value for name in SETTINGS if (value := getattr(options, name)) is not None}
    experiment = plan_experiment(
        options.name, options.size, rng=options.rng, network=_network(options), **changes
    )
    out = options.out or f"{options.name}-{options.size}.csv"
    _check_summary_path(options, out)
    try:
        results = _run_with_progress(Results(experiment), out, options)
    except KeyboardInterrupt:
        print(f"Stopped. Finished runs are in {out}; the same command resumes.", file=sys.stderr)
        return 130
    for note, rows in results.notes.items():
        print(f"{rows:,} of {len(results.rows):,} rows: {note}", file=sys.stderr)
    if results.summary.empty:
        raise InputError("No run gave a result, for the reasons above. Change the settings.")
    _print_table(results.summary)
    if options.name == "semi-supervised":
        _print_table(trends(results.summary))
    if options.summary:
        io.write_table(results.summary, options.summary)
    print(f"{len(results.rows):,} rows are in {out}.", file=sys.stderr)
    return 0


def _run_with_progress(start: Results, out: str, options: argparse.Namespace) -> Results:
    total = len(start.experiment.runs)
    with (
        open_executor(options.scheduler, options.workers) as executor,
        closing(experiment_snapshots(start, out, executor)) as snapshots,
    ):
        results = next(snapshots)
        if done := len(results.finished):
            print(f"Resuming: {out} holds {done:,} of {total:,} runs.", file=sys.stderr)
        with tqdm(total=total, initial=done, unit="run", disable=None, smoothing=0) as bar:
            for results in snapshots:
                bar.update(len(results.finished) - bar.n)
    return results


def _network(options: argparse.Namespace) -> RealNetwork | None:
    if options.network is None:
        for name in _NETWORK_OPTIONS:
            if getattr(options, name) is not None:
                raise InputError(f"{_flag(name)} describes a network. Give --network FILE too.")
        return None
    read = _with_time_column if options.times is None else _with_node_table
    graph, truth = read(options)
    for note in truth.notes:
        print(note, file=sys.stderr)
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


def _check_summary_path(options: argparse.Namespace, out: str) -> None:
    if options.summary is None:
        return
    summary = Path(options.summary).resolve()
    others = filter(None, [out, options.network, options.times, options.seed_nodes])
    if summary in [Path(other).resolve() for other in others]:
        raise InputError(f"--summary would overwrite {options.summary}. Give it another name.")
    if summary.is_dir() or not summary.parent.is_dir():
        raise InputError(f"Cannot write to {options.summary}. Name a file in a folder that exists.")


def _print_table(table: pd.DataFrame) -> None:
    shown = table.drop(columns=["wall_seconds_error"], errors="ignore")
    shown = shown.rename(columns=lambda name: "+-" if name.endswith("_error") else name)
    print(shown.to_string(index=False, na_rep="-", float_format=_number), end="\n\n")


def _number(value: float) -> str:
    return f"{value:.3g}" if abs(value) < 10 else f"{value:.2f}".removesuffix(".00")


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _list_studies() -> str:
    lines = ["experiments:"]
    for name, study in STUDIES.items():
        flags = textwrap.wrap(" ".join(map(_flag, study.full)), 58, break_on_hyphens=False)
        lines += [f"  {name:<18}{study.title}", *(" " * 22 + line for line in flags)]
    return "\n".join(lines)
