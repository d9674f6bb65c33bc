"""An experiment's rows: their means beside the paper's, and the CSV file that it resumes from."""

import csv
import io
import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import pandas as pd

from tempclust_core.errors import InputError
from tempclust_core.experiments import paper
from tempclust_core.experiments.plan import Experiment
from tempclust_core.experiments.study import TEXT_COLUMNS, WALL_CLOCK, Cell, Finished, Row
from tempclust_core.io.raw.output import flush_to_disk, replacing
from tempclust_core.ordering import SORT_BY_SUM
from tempclust_core.phrases import counted

_COLLAPSE = (
    "Its weights collapse as a graph grows: at 50 nodes, thousands of paths are often worth only "
    "a few. It then expects a higher precision than it has, and more paths help little."
)
_REMEDIES = {
    "gibbs": "Its runs are cut off at {sweeps:,} sweeps. Most graphs of 50 nodes need about 4,000, "
    "and some need more. Raise `sweeps`.",
    "local-unif": _COLLAPSE,
    "high-prob": _COLLAPSE,
}


@dataclass(frozen=True, eq=False)
class Results:
    """The finished runs of an experiment, as the tables ``rows`` and ``summary``."""

    experiment: Experiment
    finished: Finished = field(default_factory=dict, repr=False)

    @property
    def progress(self) -> float:
        return len(self.finished) / len(self.experiment.runs)

    @cached_property
    def rows(self) -> pd.DataFrame:
        """As in the CSV file."""
        table = pd.DataFrame(self._in_order(), columns=self.experiment.study.columns)
        return table.astype(dict.fromkeys([*self.experiment.study.figures, WALL_CLOCK], float))

    @cached_property
    def notes(self) -> Counter[str]:
        """Why figures are missing or inexact, with the number of rows for each reason."""
        return Counter(self.rows["note"].dropna())

    @cached_property
    def unconverged(self) -> dict[str, str]:
        """For each method with runs that did not converge: how many, why, and what would help."""
        if "converged" not in self.rows:
            return {}
        judged = self.rows.dropna(subset="converged").groupby("method", sort=False)["converged"]
        return {
            str(method): f"{(runs == 0).sum():,} of {counted(len(runs), 'run')} did not converge. "
            + _REMEDIES.get(str(method), "").format(**self.experiment.settings)
            for method, runs in judged
            if not runs.all()
        }

    @cached_property
    def summary(self) -> pd.DataFrame:
        """Each figure's mean over the repeats, its standard error, and the paper's value."""
        study = self.experiment.study
        figures = [name for name in study.figures if not name.endswith("_error")]
        rows = self.rows.dropna(subset=figures, how="all").assign(study=study.name)
        groups = rows.groupby(["study", *study.keys], dropna=False, sort=False)
        table = groups.size().to_frame("repeats")
        printed = self._printed(table.reset_index()).set_axis(table.index)
        for name in [*figures, WALL_CLOCK]:
            error = f"{name}_error"
            table[name] = groups[name].mean()
            table[error] = groups[error].mean() if error in rows else groups[name].sem()
            if name in printed:
                table[f"paper_{name}"] = printed[name]
        return table.reset_index().drop(columns="study")

    def to_csv(self) -> str:
        """The header, then the rows in the order of their runs."""
        columns = self.experiment.study.columns
        return ",".join(columns) + "\n" + _lines(columns, self._in_order())

    def _in_order(self) -> list[Row]:
        return [row for run in sorted(self.finished) for row in self.finished[run]]

    def _printed(self, keys: pd.DataFrame) -> pd.DataFrame:
        look_up = self.experiment.study.printed or (lambda row, network: {})
        settings, network = self.experiment.settings, self.experiment.network
        rows = [look_up({**settings, **row}, network) for row in keys.to_dict("records")]
        return pd.DataFrame(rows, index=keys.index)


def trends(summary: pd.DataFrame) -> pd.DataFrame:
    """The paper's table of conclusions, from a summary of the semi-supervised study.

    A change is the mean at the largest value of what grows, less the mean at its smallest.
    """
    table = []
    for (algorithm, grows), printed in paper.TRENDS.items():
        knob = "bin size" if algorithm == SORT_BY_SUM else "threshold"
        for method, rows in summary[summary["algorithm"] == algorithm].groupby(
            "method", sort=False
        ):
            means = rows.groupby(grows)[["density", "precision"]].mean()
            if len(means) > 1:
                density, precision = means.iloc[-1] - means.iloc[0]
                what = knob if grows == "setting" else grows
                table.append((algorithm, method, what, density, printed[0], precision, printed[1]))
    changes = ["density_change", "paper_density", "precision_change", "paper_precision"]
    return pd.DataFrame(table, columns=["algorithm", "method", "grows", *changes])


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
            file.write(Results(self.experiment, finished).to_csv().encode())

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


def _lines(columns: Sequence[str], rows: Iterable[Row]) -> str:
    text = io.StringIO()
    csv.DictWriter(text, columns, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _parse_cell(column: str, text: str) -> Cell:
    if not text or column in TEXT_COLUMNS:
        return text or None
    return int(text) if text.isdigit() else float(text)
