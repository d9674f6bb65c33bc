"""The flags of ``tempclust order``."""

import argparse
from pathlib import Path
from typing import Any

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
}
READ_OPTIONS = (*_READING, "skip_rows", "header", "bipartite")


def add_arguments(parser: argparse.ArgumentParser) -> None:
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
        help="also write a .html report, .graphml, .gexf or .tempclust analysis; may be repeated",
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
    parser.add_argument("--quiet", action="store_true", help="print warnings and errors only")
    _add_estimating(parser.add_argument_group("estimating"))
    _add_facts(parser.add_argument_group("what you know"))
    _add_clustering(parser.add_argument_group("clustering"))
    _add_reading(parser.add_argument_group("reading FILE (all guessed by default)"))


def _add_estimating(group: Any) -> None:
    group.add_argument(
        "--model",
        help="duplication-divergence, preferential-attachment or erdos-renyi "
        "(default: the first, where it fits the graph)",
    )
    group.add_argument("--p", help="the chance of keeping an edge (default: fitted, with r)")
    group.add_argument("--r", help="the mean number of extra edges (default: fitted, with p)")
    group.add_argument("--m", help="edges for each new node, in preferential-attachment")
    group.add_argument("--q", help="the chance of each edge, in erdos-renyi")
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
        ("--bin-size", "N", "the paper's equal bins, of this many nodes"),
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
