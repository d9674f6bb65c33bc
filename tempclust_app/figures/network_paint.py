"""The colours of a network picture's nodes, with their legend."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np
from plotly.colors import sample_colorscale

from tempclust_app.figures.theme import AGE_SCALE, BLUE, CHANCE_SCALE, GREY, SERIES, VIOLET
from tempclust_app.words.text import shorten
from tempclust_core.arrays import Bools, Floats, Ints

SHADES = 65
KINDS = (*SERIES, VIOLET, "#8c6d31", "#b5cf2f", "#1b4f72", "#f4a9a0", "#7fdbca", "#a31545")
_AMOUNT_SCALE = ("#fdd0a2", "#fd8d3c", "#d94801", "#7f2704")
_ERROR_SCALE = (*CHANCE_SCALE[:2], "#bfe0c9", *CHANCE_SCALE[3:])


@dataclass(frozen=True, eq=False)
class Paint:
    """Arrays follow the picture's nodes."""

    colour: Ints
    """Places in ``palette``, whose first colour is that of a node with no value."""
    palette: Sequence[str]
    legend: list[dict[str, Any]]
    notes: Sequence[str] = ()
    """What a node's tooltip says after its name."""
    absent: Bools | bool = False
    marked: Bools = field(default_factory=lambda: np.zeros(0, bool))


def legend_entry(colours: Sequence[str], after: str, before: str = "") -> dict[str, Any]:
    return {"colours": list(colours), "before": before, "after": after}


def _scaled(
    shares: Floats, scale: Sequence[str], ends: tuple[str, str], notes: Sequence[str]
) -> Paint:
    blank = np.isnan(shares)
    colour = np.where(blank, 0, 1 + (np.nan_to_num(shares).clip(0, 1) * (SHADES - 1)).round())
    legend = [legend_entry(scale, ends[1], ends[0])] * (not blank.all())
    legend += [legend_entry([GREY], "not known")] * bool(blank.any() and legend)
    palette = [GREY, *sample_colorscale(list(scale), SHADES)] if legend else [BLUE]
    return Paint(colour.astype(int), palette, legend, notes)


def age_paint(ages: Floats, notes: Sequence[str] = ()) -> Paint:
    """From 0 (oldest) to 1, with NaN for unknown."""
    return _scaled(ages, AGE_SCALE, ("oldest", "youngest"), notes)


def error_paint(errors: Floats) -> Paint:
    """In places too late. The scale ends where nine errors in ten do."""
    sizes = np.abs(errors[~np.isnan(errors)])
    reach = max(float(np.quantile(sizes, 0.9, method="higher")) if len(sizes) else 0, 1)
    notes = [
        "" if e != e else f"{abs(e):,.0f} too {'late' if e > 0 else 'early'}" if e else "right"
        for e in errors.tolist()
    ]
    ends = f"{reach:,.0f}+ places too early", f"{reach:,.0f}+ too late"
    return _scaled(0.5 + errors / (2 * reach), _ERROR_SCALE, ends, notes)


def kind_paint(values: Sequence[Any], kinds: Sequence[Any], rest: str) -> Paint:
    """The first of ``kinds`` get a colour each. The ``rest`` stay grey."""
    place = {kind: i + 1 for i, kind in enumerate(kinds[: len(KINDS)])}
    colour = np.array([place.get(value, 0) for value in values])
    legend = [legend_entry([KINDS[i - 1]], shorten(kind, 24)) for kind, i in place.items()]
    legend += [legend_entry([GREY], rest)] * bool((colour == 0).any())
    return Paint(colour, [GREY, *KINDS], legend, _notes(values))


def attribute_paint(values: Sequence[Any]) -> Paint:
    """Many numbers get a scale, and other values a colour each by frequency. None is no value."""
    counts = Counter(value for value in values if value is not None)
    if len(counts) <= len(SERIES) or not all(isinstance(value, Real) for value in counts):
        kinds = [value for value, _ in counts.most_common()]
        return kind_paint(values, kinds, "others" if len(kinds) > len(KINDS) else "no value")
    numbers = np.array(values, float)
    low, high = np.sort(numbers[np.isfinite(numbers)])[[0, -1]]
    ends = f"{low:.10g}", f"{high:.10g}"
    return _scaled((numbers - low) / (high - low or 1), _AMOUNT_SCALE, ends, _notes(values))


def _notes(values: Sequence[Any]) -> list[str]:
    return ["" if value is None else shorten(value, 80) for value in values]
