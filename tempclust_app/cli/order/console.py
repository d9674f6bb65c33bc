"""Messages on standard error."""

import sys
from collections.abc import Callable

Say = Callable[[str], None]


def warn(text: str) -> None:
    print(text, file=sys.stderr)
