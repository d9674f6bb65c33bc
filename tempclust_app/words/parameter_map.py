"""What is said of the map over p and r."""

from collections.abc import Sequence

import pandas as pd

from tempclust_app.state.run import MapRun
from tempclust_app.words import names
from tempclust_app.words.runs import describe_method
from tempclust_app.words.text import misfit_text, percent
from tempclust_core.phrases import counted
from tempclust_core.views.tuning import Cell

MISFIT = names.Name(
    "Misfit",
    "Misfit is how far the graph's worst statistic, such as its clustering, lies from those of "
    "graphs grown with that setting, as a multiple of the most that passes. Up to 1, it fits.",
)
_LEVELS = " Under each figure is the verdict on that cell's short run."


def measures(run: MapRun) -> dict[str, names.Name]:
    """By the attribute of a cell. With nothing to score against, there is no precision."""
    named = {"misfit": MISFIT}
    if run.dataset.true_times:
        named["precision"] = names.Name(names.TRUE_RANKING.label, names.TRUE_RANKING.help + _LEVELS)
    elif run.has_held_out:
        how = " Each cell is run a second time, told none of your dates and pairs, to score it."
        named["precision"] = names.Name(names.HELD_OUT.label, names.HELD_OUT.help + how + _LEVELS)
    other = f"run {run.reference.number}" if run.reference else "the cell that was ordered first"
    named["change"] = names.Name(
        "Change of order",
        f"The share of pairs ordered otherwise than in {other}. Two unrelated orders differ in "
        f"50%, and even two runs of one setting differ where the chances are near even.{_LEVELS}",
    )
    return named


def cell_figure(cell: Cell, measure: str) -> tuple[str, str] | None:
    """A figure, and the word that qualifies it."""
    if (value := getattr(cell, measure)) is None:
        return None
    if measure == "misfit":
        return misfit_text(value), "fits" if cell.check and cell.check.fits else "no fit"
    error = f" ±{100 * cell.error:.0f}" if measure == "precision" and cell.error else ""
    return percent(value, 0) + error, str(cell.level)


def findings(run: MapRun, cells: Sequence[Cell], running: bool) -> list[str]:
    """What the map shows so far, and what it leaves open."""
    said = []
    checks = [cell.check.fits for cell in cells if cell.check]
    if any(checks):
        said.append(f"The model fits at {sum(checks)} of {counted(len(checks), 'setting')}.")
    elif checks and all(cell.checked for cell in cells):
        said.append(
            "The model fits at none of these settings, so its chances are not to be trusted here. "
            "Try a narrower range around the least misfit, or name no model."
        )
    elif checks:
        said.append(f"The model fits at none of the {len(checks)} tried so far.")
    if scored := [cell for cell in cells if cell.precision is not None]:
        said += _best(run, max(scored, key=lambda cell: cell.precision or 0))
    elif "precision" not in measures(run):
        said.append("Give some dates or known pairs, and the map can score each setting too.")
    if refused := [cell for cell in cells if cell.problem]:
        said.append(f"No order for {counted(len(refused), 'setting')}. {refused[0].problem}")
    if (left := sum(not cell.done for cell in cells)) and not running:
        said.append(
            f"Not ordered yet: {counted(left, 'setting')}, at {max(run.seconds_each, 1):.0f} s or "
            "more each. Press Go on, with a higher time limit if none is added."
        )
    return said


def _best(run: MapRun, cell: Cell) -> list[str]:
    figure, level = cell_figure(cell, "precision") or ("", "")
    count = sum(each.precision is not None for each in run.cells)
    said = [
        f"Of the {count} scored, the most precise is p = {cell.p:g}, r = {cell.r:g}, with {figure} "
        f"({level}); picking the best flatters it a little."
    ]
    if run.reference:
        result, number = run.reference.result, run.reference.number
        true = result.ranking.true if result.dataset is run.dataset else None
        own = true.precision if true else None if run.dataset.true_times else result.held_out
        if own is not None:
            method, level = describe_method(result), result.verdict.level
            said.append(f"Run {number} ({method}) has {percent(own, 0)} ({level}).")
    return said


def cell_table(run: MapRun, cells: Sequence[Cell]) -> pd.DataFrame:
    kind = "true" if run.dataset.true_times else "held_out"
    return pd.DataFrame(
        {
            "p": cell.p,
            "r": cell.r,
            "misfit": cell.misfit,
            "fits": cell.check and cell.check.fits,
            f"{kind}_precision": cell.precision,
            "standard_error": cell.error,
            "change_of_order": cell.change,
            "verdict": cell.level and cell.level.value,
            "problem": cell.problem,
        }
        for cell in cells
    )
