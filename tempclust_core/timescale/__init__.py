"""Times as numbers that grow with youth: from the user's units and spelling, and back."""

from tempclust_core.timescale.parsing import read_times
from tempclust_core.timescale.scale import Span, Times, TimeScale

__all__ = ["Span", "TimeScale", "Times", "read_times"]
