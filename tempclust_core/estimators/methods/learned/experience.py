"""What was learned from other real networks. ``python -m benchmarks.derive`` writes the file."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

SLOPE_DATES = (0, 10, 50)
BEND = 0.05
FILE = Path(__file__).with_name("experience.json")


@dataclass(frozen=True)
class Experience:
    signs: dict[str, float]
    """How much each sign of age moves a node's latent time."""
    arrows: float
    """The same for the height in a hierarchy of arrows that follow time."""
    shares: dict[str, float]
    """Of what the first guess leaves open, the share that each part of the covariance explains."""
    slopes: list[float]
    """Of the log odds of p_uv at each of ``SLOPE_DATES``, before this network has tested it."""
    spread: float
    """How far, with nothing known, a network's precision typically lies from what is claimed."""
    gain_from_ten_dates: float

    def link(self, dates: float) -> tuple[float, float]:
        """The slope and bend, where the known facts are worth that many dates."""
        return float(np.interp(np.log1p(dates), np.log1p(SLOPE_DATES), self.slopes)), BEND


@cache
def experience() -> Experience:
    return Experience(**json.loads(FILE.read_text("utf-8")))
