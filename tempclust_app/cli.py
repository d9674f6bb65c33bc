"""The ``tempclust`` command."""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version
from importlib.util import find_spec

from tempclust_core.errors import InputError

COMMANDS = ("app", "order", "experiment")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="tempclust", description="Infer which nodes of a network came first."
    )
    parser.add_argument("--version", action="version", version=f"tempclust {version('tempclust')}")
    subparsers = parser.add_subparsers(title="commands", required=True, metavar="COMMAND")
    for name in COMMANDS:
        if find_spec(f"tempclust_app.commands.{name}"):
            import_module(f"tempclust_app.commands.{name}").add_parser(subparsers)
    options = parser.parse_args(arguments)
    try:
        return int(options.run(options))
    except (InputError, OSError) as error:
        print(f"tempclust: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("tempclust: interrupted", file=sys.stderr)
        return 130
