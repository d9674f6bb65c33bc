"""The CSV file of an experiment: written as runs finish, and read back to resume."""

import csv
import io
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from tempclust_core.errors import InputError
from tempclust_core.experiments.plan import Experiment
from tempclust_core.experiments.study import TEXT_COLUMNS, Cell, Finished, Row
from tempclust_core.io.raw.output import flush_to_disk, replacing


class Journal:
    """A run counts as finished when all its ``run_rows`` rows are there, each with its line end."""

    def __init__(self, path: str | os.PathLike[str], experiment: Experiment) -> None:
        self.path, self.experiment = Path(path).resolve(), experiment

    def resume(self) -> Finished:
        """The finished runs. Whatever an interruption tore is removed from the file."""
        with self._explaining_errors():
            if self.path.exists() and not self.path.is_file():
                raise InputError(f"{self.path} is not an ordinary file. Give the name of a file.")
            content = self.path.read_bytes() if self.path.exists() else b""
        finished = self.parse(content.decode("utf-8-sig", errors="replace"))
        self.rewrite(finished)
        return finished

    def append(self, rows: Sequence[Row]) -> None:
        with self._explaining_errors(), self.path.open("ab") as file:
            file.write(_lines(self.experiment.study.columns, rows).encode())
            flush_to_disk(file)

    def rewrite(self, finished: Finished) -> None:
        """Put the runs in order. The old file stays until the new one is whole."""
        with self._explaining_errors(), replacing(self.path) as file:
            file.write(to_csv(self.experiment, finished).encode())

    def parse(self, text: str) -> Finished:
        columns = self.experiment.study.columns
        if ",".join(columns).startswith(text):
            return {}
        lines = text.replace("\r\n", "\n").split("\n")[:-1]
        if lines[:1] != [",".join(columns)]:
            raise InputError(
                f"{self.path} exists, and does not hold rows of the {self.experiment.study.name} "
                "experiment. It was left as it is: write to another file, or delete it."
            )
        runs: dict[int, list[Row]] = defaultdict(list)
        for number, line in enumerate(lines[1:], start=2):
            if line.strip("\0 "):
                row = self._parse_row(line, number)
                runs[row["run"]].append(row)
        return {run: rows for run, rows in runs.items() if len(rows) == rows[0]["run_rows"]}

    def _parse_row(self, line: str, number: int) -> Row:
        try:
            cells = zip(self.experiment.study.columns, next(csv.reader([line])), strict=True)
            row = {column: _parse_cell(column, text) for column, text in cells}
        except (ValueError, csv.Error):
            raise InputError(
                f"Line {number} of {self.path} is damaged. Delete that line, and its run is redone."
            ) from None
        planned = row["run"] in range(len(self.experiment.runs))
        if row["settings_id"] != self.experiment.settings_id or not planned:
            raise InputError(
                f"{self.path} holds rows from different settings: another size, option, random "
                "seed, network or version of tempclust. It was left as it is: repeat the settings "
                "that made it, or write to another file."
            )
        return row

    @contextmanager
    def _explaining_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                f"Cannot write to {self.path}: {error.strerror}. Check that its folder exists, can "
                "be written to and has room, and that no other program has the file open."
            ) from error


def to_csv(experiment: Experiment, finished: Finished) -> str:
    """The header, then the rows in the order of their runs."""
    rows = (row for run in sorted(finished) for row in finished[run])
    return ",".join(experiment.study.columns) + "\n" + _lines(experiment.study.columns, rows)


def _lines(columns: Sequence[str], rows: Iterable[Row]) -> str:
    text = io.StringIO()
    csv.DictWriter(text, columns, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _parse_cell(column: str, text: str) -> Cell:
    if not text or column in TEXT_COLUMNS:
        return text or None
    return int(text) if text.isdigit() else float(text)
