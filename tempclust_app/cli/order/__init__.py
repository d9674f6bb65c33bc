"""``tempclust order``. The work is in ``run``, which is slow to import."""

import argparse
from typing import Any

from tempclust_app.cli.interrupts import whole_import
from tempclust_app.cli.order.arguments import add_arguments


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "order",
        help="write the ordered clusters of a network file",
        description="Estimate the arrival order of a network's nodes, and write one row a node.",
    )
    add_arguments(parser)
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> int:
    with whole_import():
        from tempclust_app.cli.order.run import order

    order(options)
    return 0
