"""The rows of an experiment, and their means beside the paper's."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from tempclust_core.experiments import paper
from tempclust_core.experiments.journal import to_csv
from tempclust_core.experiments.plan import Experiment
from tempclust_core.experiments.study import WALL_CLOCK, Finished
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
    """Programs may rely on ``rows``, ``summary`` and ``to_csv``."""

    experiment: Experiment
    finished: Finished = field(default_factory=dict, repr=False)

    @property
    def progress(self) -> float:
        return len(self.finished) / len(self.experiment.runs)

    @cached_property
    def rows(self) -> pd.DataFrame:
        """As in the CSV file."""
        rows = [row for run in sorted(self.finished) for row in self.finished[run]]
        table = pd.DataFrame(rows, columns=self.experiment.study.columns)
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
        return to_csv(self.experiment, self.finished)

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
