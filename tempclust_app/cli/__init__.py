"""The ``tempclust`` command. A subcommand has its flags in ``arguments`` and a module of its name.

The core is slow to import, so that module is imported only to run it, and help comes at once.
"""

import sys
from collections.abc import Sequence
from importlib import import_module

from tempclust_app.cli.arguments import list_studies, make_parser
from tempclust_app.cli.console import discard, warn, whole_import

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
    parser = make_parser()
    options = parser.parse_args(arguments)
    if options.command is None:
        parser.print_help()
        return BAD_INPUT
    if options.command == "experiment" and options.name is None:
        print(list_studies())
        return 0
    with whole_import():
        command = import_module(f"{__name__}.{options.command}")
    try:
        return command.run(options) or 0
    except ValueError as error:
        from tempclust_core.errors import InputError

        if not isinstance(error, InputError):
            raise
        warn(f"tempclust: {error}")
        return BAD_INPUT
