"""The ``tempclust`` command. Each subcommand has ``add_parser(subparsers)``, which sets ``run``."""

import argparse
import sys
from collections.abc import Sequence
from importlib.metadata import version

from tempclust_app.cli import app, experiment, order
from tempclust_core.errors import InputError


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="tempclust", description="Infer which nodes of a network came first."
    )
    parser.add_argument("--version", action="version", version=f"tempclust {version('tempclust')}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND")
    for command in (app, order, experiment):
        command.add_parser(subparsers)
    options = parser.parse_args(arguments)
    if "run" not in options:
        parser.print_help()
        return 2
    try:
        return int(options.run(options))
    except (InputError, OSError) as error:
        print(f"tempclust: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("tempclust: interrupted", file=sys.stderr)
        return 130
