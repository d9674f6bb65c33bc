"""What every benchmark suite takes and gives."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Options:
    data: Path | None = None
    """The folder of real networks. Rows that need it are left out without it."""
    authors_binary: Path | None = None
    quick: bool = False
    """Fewer repeats and no long cases: a check that the suite runs, not a measurement."""


@dataclass(frozen=True)
class Row:
    """One figure. A suite is a module with ``run(options) -> Iterator[Row]``."""

    case: str
    measured: str
    target: str = ""
    met: bool | None = None
