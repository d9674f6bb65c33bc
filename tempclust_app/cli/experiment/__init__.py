"""``tempclust experiment``: redo a study of the paper, or sweep settings of your own."""

import argparse
import textwrap
from typing import Any

from tempclust_app.cli.experiment.listing import DATE_ORDERS, SETTINGS, SIZES, STUDIES
from tempclust_app.cli.interrupts import whole_import
from tempclust_app.words.options import flag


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
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> int:
    if options.name is None:
        print(_list_studies())
        return 0
    with whole_import():
        from tempclust_app.cli.experiment.run import run

    return run(options)


def _list_studies() -> str:
    lines = ["experiments:"]
    for name, (title, settings) in STUDIES.items():
        flags = textwrap.wrap(" ".join(map(flag, settings.split())), 58, break_on_hyphens=False)
        lines += [f"  {name:<18}{title}", *(" " * 22 + line for line in flags)]
    return "\n".join(lines)
