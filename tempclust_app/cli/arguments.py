"""The flags of ``tempclust app``, ``tempclust order`` and ``tempclust experiment``.

Nothing here may import the core, so what the help says of it is repeated. A test holds it true.
"""

import argparse
import textwrap
from importlib.metadata import version
from pathlib import Path
from typing import Any

from tempclust_app.words.options import flag

LOOPBACK = ("127.0.0.1", "localhost", "::1")
_READING = {
    "format": "such as edges, matrix, adjlist, graphml, gexf, gml, pajek, mtx, sif or json",
    "member": "the file to read from an archive",
    "sheet": "the sheet to read from a workbook",
    "encoding": "such as utf-8 or cp1252",
    "separator": "what stands between columns; \\t for a tab",
    "source_column": "a header, or a number from 1",
    "target_column": "a header, or a number from 1",
    "time_column": "true times, used only for scoring; none to read no times",
    "date_order": "day-first, month-first or year-first",
    "decimal": "the decimal mark: . or ,",
    "node_names": "id or label, for files that have both",
    "roles": "each column's role, as in from,to,ignore,date; also from-date, to-date, weight and "
    "matrix",
    "missing": "names that stand for no node, as in NA,-1; or none",
    "list_separator": "what stands between several names in one cell; or none",
    "zeros": "drop or keep the rows whose tie is 0 or FALSE",
}
READ_OPTIONS = (*_READING, "skip_rows", "header", "bipartite")


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="tempclust", description="Infer which nodes of a network came first."
    )
    parser.add_argument("--version", action="version", version=f"tempclust {version('tempclust')}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", dest="command")
    for add_command in (_add_app, _add_order, _add_experiment):
        add_command(subparsers)
    return parser


def _add_app(subparsers: Any) -> None:
    parser = subparsers.add_parser("app", help="open the app in a browser")
    parser.add_argument("--port", type=int, metavar="N", help="default: 8501, or the next free")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.add_argument(
        "--host",
        default=LOOPBACK[0],
        metavar="ADDRESS",
        help="the address to listen on (default: 127.0.0.1, this computer only)",
    )
    parser.add_argument(
        "--allow-host",
        action="append",
        default=[],
        metavar="NAME",
        help="a host name by which users reach the app; may be repeated",
    )


def _add_order(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "order",
        help="write the ordered clusters of a network file",
        description="Estimate the arrival order of a network's nodes, and write one row a node.",
    )
    parser.add_argument("file", type=Path, metavar="FILE", help="the network")
    parser.add_argument(
        "--out", type=Path, metavar="CSV", help="the node table (default: standard output)"
    )
    parser.add_argument(
        "--export",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="also write a .html report, .svg diagram, .graphml, .gexf or .tempclust analysis; "
        "may be repeated",
    )
    parser.add_argument("--p-uv", type=Path, metavar="CSV", help="also write the p_uv matrix")
    parser.add_argument(
        "--cluster-arrows", type=Path, metavar="CSV", help="also write the arrows between clusters"
    )
    parser.add_argument(
        "--sure-pairs",
        type=Path,
        metavar="CSV",
        help="also write the pairs whose p_uv exceeds --threshold or --confidence (default: 0.8)",
    )
    parser.add_argument(
        "--root-set",
        nargs="?",
        const=0.9,
        type=float,
        metavar="LEVEL",
        help="also name the fewest nodes that hold the very first with this chance (default: 0.9)",
    )
    parser.add_argument(
        "--edges", action="store_true", help="order the edges, from those that FILE dates"
    )
    parser.add_argument("--quiet", action="store_true", help="print warnings and errors only")
    _add_estimating(parser.add_argument_group("estimating"))
    _add_facts(parser.add_argument_group("what you know"))
    _add_clustering(parser.add_argument_group("clustering"))
    _add_reading(parser.add_argument_group("reading FILE (all guessed by default)"))


def _add_estimating(group: Any) -> None:
    group.add_argument(
        "--model",
        help="duplication-divergence, preferential-attachment, attachment-tree or erdos-renyi "
        "(default: one that fits the graph, if any does)",
    )
    group.add_argument("--p", help="the chance of keeping an edge (default: fitted, with r)")
    group.add_argument("--r", help="the mean number of extra edges (default: fitted, with p)")
    group.add_argument("--link", help="the chance of an edge to the parent, with --p and --r")
    group.add_argument("--m", help="edges for each new node, in preferential-attachment")
    group.add_argument(
        "--q", help="the chance of each random edge, in erdos-renyi and attachment-tree"
    )
    group.add_argument(
        "--preference", help="in attachment-tree: from 0, uniform, to 1, by degree (default: 1)"
    )
    group.add_argument(
        "--method", help="auto (default), exact, gibbs, local-unif, high-prob or learned"
    )
    budget = group.add_mutually_exclusive_group()
    budget.add_argument("--seconds", help="sample for this long (default: until settled)")
    budget.add_argument("--samples", help="draw this many samples")
    group.add_argument("--rng", metavar="N", help="the random seed (default: 0)")


def _add_facts(group: Any) -> None:
    group.add_argument(
        "--arrows",
        choices=["ignore", "to-older", "to-younger", "auto"],
        help="which node an edge points to; to-older for citations (default: ignore)",
    )
    group.add_argument(
        "--weight",
        nargs="?",
        const="",
        metavar="COLUMN",
        help="use weights: this column or attribute, or else the obvious one, or the repeats",
    )
    group.add_argument(
        "--older-end", metavar="NODE", help="the answer, if a run asks which end is older"
    )
    group.add_argument("--known-pairs", type=Path, metavar="FILE", help="rows of older, younger")
    group.add_argument(
        "--swap-pairs", action="store_true", help="read the known pairs the other way round"
    )
    dates = group.add_mutually_exclusive_group()
    dates.add_argument("--known-times", type=Path, metavar="FILE", help="rows of node, date")
    dates.add_argument(
        "--dates-from", metavar="COLUMN", help="take known dates from this column of the node table"
    )
    group.add_argument(
        "--drop-contradictions",
        action="store_true",
        help="leave out the few pairs and dates that contradict the others",
    )
    group.add_argument("--seed-nodes", type=Path, metavar="FILE", help="one name a line")
    group.add_argument("--seed-size", metavar="N", help="the size of an unknown seed graph")
    group.add_argument(
        "--true-times", type=Path, metavar="FILE", help="rows of node, date; only for scoring"
    )
    group.add_argument(
        "--node-table", type=Path, metavar="FILE", help="labels and attributes, to be exported"
    )
    group.add_argument("--alpha", help="reveal this share of the true pairs")
    group.add_argument("--dated", metavar="SHARE", help="reveal this share of the true times")
    group.add_argument("--unknown-time", metavar="T", help="the value that stands for no time")
    group.add_argument("--seed-time", metavar="T", help="the time that marks seed nodes")
    group.add_argument("--larger-is", choices=["younger", "older"], help="older, for ages")
    group.add_argument("--eras", metavar="A,B,...", help="times that are names, oldest first")
    group.add_argument(
        "--table-option",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="a reading option for these files, such as time_column=year; may be repeated",
    )


def _add_clustering(group: Any) -> None:
    rule = group.add_mutually_exclusive_group()
    for name, metavar, help in [
        ("--density", "D", "clusters that order this share of the pairs (default: 0.6)"),
        ("--precision", "P", "the densest clusters expected to be this right"),
        ("--confidence", "T", "clusters whose every arrow is surer than this"),
        ("--threshold", "T", "the paper's order of the pairs whose p_uv exceeds this, in a row"),
    ]:
        rule.add_argument(name, metavar=metavar, help=help)
    rule.add_argument(
        "--greedy",
        metavar="NAME",
        help="no estimate: sort-by-degree, peel-by-degree, sort-by-neighborhood or "
        "peel-by-neighborhood",
    )
    group.add_argument(
        "--max-clusters", metavar="N", help="for the first three of these rules (default: 12)"
    )
    group.add_argument(
        "--bin-size",
        metavar="N",
        help="the paper's equal bins of this many nodes; with --threshold or --confidence, they "
        "are joined only by arrows that sure",
    )
    group.add_argument(
        "--side", dest="side_name", metavar="NAME", help="cluster one side of a two-mode network"
    )


def _add_reading(group: Any) -> None:
    for name, help in _READING.items():
        group.add_argument(
            f"--{name.replace('_', '-')}", metavar=name.split("_")[-1].upper(), help=help
        )
    group.add_argument("--skip-rows", type=int, metavar="N", help="title rows above the table")
    switch = argparse.BooleanOptionalAction
    group.add_argument("--header", action=switch, help="whether the first row names the columns")
    group.add_argument(
        "--bipartite", action=switch, help="whether the two columns name two kinds of node"
    )
    group.add_argument("--largest-component", action="store_true", help="keep only that")
    group.add_argument("--k-core", type=int, metavar="K", help="keep only the k-core")


SIZES = ("quick", "full")
DATE_ORDERS = ("day-first", "month-first", "year-first")
SETTINGS = {
    "p": "The chance that a new node keeps each of its parent's edges.",
    "r": "The mean number of extra edges of a new node.",
    "n": "The number of nodes, founding nodes included.",
    "n0": "The number of founding nodes (the seed graph).",
    "p0": "The chance of each edge among the founding nodes.",
    "alpha": "The share of the true pairs that is revealed.",
    "method": "How p_uv is estimated.",
    "algorithm": "The greedy algorithms to score.",
    "assumed_p": "The p that inference is told; 'true' for the right one.",
    "assumed_r": "The r that inference is told; 'true' for the right one.",
    "paths": "Samples for peeling (local-unif and high-prob).",
    "sweeps": "Samples for moving nodes (gibbs).",
    "halves": "Random halves scored to find the errors.",
    "repeats": "Graphs, or draws of known pairs, to average.",
}
STUDIES = {
    "unsupervised": ("Baselines against the estimate", "p r n n0 p0 method paths sweeps repeats"),
    "semi-supervised": (
        "What known pairs add",
        "p r n n0 p0 alpha method paths sweeps repeats",
    ),
    "samplers": ("Samplers against the exact curve", "p r n n0 p0 method paths repeats"),
    "lp": ("Two bounds, and their cost", "p r n n0 p0 paths repeats"),
    "symmetry": ("The map of symmetry", "p r n n0 p0 repeats"),
    "real-alpha": (
        "Real network: what known pairs add",
        "alpha method assumed_p assumed_r paths sweeps repeats",
    ),
    "real-greedy": ("Real network: the baselines", "algorithm halves"),
    "real-parameters": ("Real network: symmetry, p and r", "sweeps repeats"),
    "sweep": ("Free sweep", "p r n n0 p0 alpha assumed_p assumed_r method paths sweeps repeats"),
}


def _add_experiment(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "experiment",
        help="redo a study of the paper, or sweep settings",
        usage="%(prog)s [NAME] [options]",
        epilog=list_studies(),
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
    add("--date-order", choices=DATE_ORDERS, help="how dates are written, if it is in doubt")
    add("--larger-is", choices=["younger", "older"], help="older, if --times holds ages")
    add("--eras", metavar="A,B,...", help="the times in --times are these names, oldest first")
    add("--decimal", metavar="MARK", help="the decimal mark in --times: . or ,")
    for name, files in (("network", "--network"), ("table", "--times and --seed-nodes")):
        help = f"a reading option for {files}, such as header=no; may be repeated"
        add(f"--{name}-option", action="append", metavar="NAME=VALUE", help=help)
    add = parser.add_argument_group("settings; several values may follow one flag").add_argument
    for name, help in SETTINGS.items():
        add(flag(name), nargs="+", action="extend", metavar="X", help=help)


def list_studies() -> str:
    lines = ["experiments:"]
    for name, (title, settings) in STUDIES.items():
        flags = textwrap.wrap(" ".join(map(flag, settings.split())), 58, break_on_hyphens=False)
        lines += [f"  {name:<18}{title}", *(" " * 22 + line for line in flags)]
    return "\n".join(lines)
