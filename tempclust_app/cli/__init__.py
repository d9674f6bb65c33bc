"""The ``tempclust`` command. Each subcommand adds its parser, which sets ``run``.

The core is slow to import, so only a command's ``run`` may import it, and help comes at once.
"""

import argparse
import sys
from collections.abc import Sequence
from importlib.metadata import version

from tempclust_app.cli import app
from tempclust_app.cli.arguments import add_experiment, add_order
from tempclust_app.cli.console import discard, warn

BAD_INPUT, INTERRUPTED, CLOSED_PIPE = 2, 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        try:
            return _run(arguments)
        finally:
            sys.stdout.flush()
    except BrokenPipeError:
        discard(sys.stdout)
        return CLOSED_PIPE
    except OSError as error:
        warn(f"tempclust: {error}")
        return BAD_INPUT
    except KeyboardInterrupt:
        warn("tempclust: interrupted")
        return INTERRUPTED


def _run(arguments: Sequence[str] | None) -> int:
    parser = argparse.ArgumentParser(
        prog="tempclust", description="Infer which nodes of a network came first."
    )
    parser.add_argument("--version", action="version", version=f"tempclust {version('tempclust')}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND")
    for add_command in (app.add_parser, add_order, add_experiment):
        add_command(subparsers)
    options = parser.parse_args(arguments)
    if "run" not in options:
        parser.print_help()
        return BAD_INPUT
    try:
        return int(options.run(options))
    except ValueError as error:
        from tempclust_core.errors import InputError

        if not isinstance(error, InputError):
            raise
        warn(f"tempclust: {error}")
        return BAD_INPUT
