"""What the Experiments page calls a study's settings and columns. Files keep the core's names."""

from decimal import Decimal, InvalidOperation
from math import isnan
from typing import Any

from tempclust_app.words import names
from tempclust_app.words.clusters import SETTING_NAMES, describe_setting
from tempclust_core.errors import InputError
from tempclust_core.experiments.studies import CLOSED_THRESHOLD
from tempclust_core.experiments.study import WALL_CLOCK, Study
from tempclust_core.ordering import THRESHOLD

_SHARES = {"alpha", "p0", "density", "min_density", "precision", "expected_precision", "bound"}
_SHARES |= {"converged", "density_change", "precision_change"}
_LABELS = {
    "n": "Nodes",
    "n0": names.FOUNDERS.label,
    "p0": "Edges among them",
    "alpha": "Pairs known",
    "algorithm": "Rule",
    "min_density": "Minimum density",
    "expected_precision": names.EXPECTED_RANKING.label,
    "bound": f"Bound on {names.EXPECTED_PAIRS.lower}",
    "converged": "Runs that converged",
    "log_automorphisms": "Symmetry, ln |Aut(G)|",
    "p_uv_rms": "Distance from the exact chances",
    WALL_CLOCK: "Seconds",
    "p": "p",
    "r": "r",
}


def label(column: str, study: Study) -> str:
    if column.startswith("paper_"):
        printed = column.removeprefix("paper_").replace("log_automorphisms", "ln |Aut(G)|")
        return f"The paper's {printed}"
    if column == "precision":
        is_ranking = study.name in ("sweep", "real-alpha")
        return (names.TRUE_RANKING if is_ranking else names.TRUE_PAIRS).label
    return _LABELS.get(column, column.replace("_", " ").capitalize())


def is_share(column: str) -> bool:
    return column.removeprefix("paper_") in _SHARES


def spelled(column: str, value: Any) -> str:
    """One value of a setting.

    >>> spelled("alpha", 0.001), spelled("method", "gibbs")
    ('0.1%', 'Gibbs sampling (gibbs)')
    """
    if isinstance(value, str):
        return names.title(value)
    return f"{100 * value:g}%" if is_share(column) else f"{value:g}"


def rule(algorithm: str, setting: float) -> str:
    """A rule with its setting, which is NaN if it has none. Any other row is of a bound."""
    closed = algorithm == CLOSED_THRESHOLD
    algorithm = THRESHOLD if closed else algorithm
    if algorithm not in SETTING_NAMES:
        return f"{names.title(algorithm)}, expected"
    return describe_setting(algorithm, None if isnan(setting) else setting) + ", closed" * closed


def typed_shares(text: str, control: str) -> list[float]:
    """Exactly the numbers that the command line reads from their decimals.

    >>> typed_shares("0.7, 5%", "Pairs known")
    [0.007, 0.05]
    """
    try:
        numbers = [Decimal(part) for part in text.replace(",", " ").replace("%", " ").split()]
        if numbers and all(0 <= number <= 100 for number in numbers):
            return [float(number / 100) for number in numbers]
    except InvalidOperation:
        pass
    raise InputError(f"{control} cannot be {text[:40]!r}. Give a number from 0 to 100.")
