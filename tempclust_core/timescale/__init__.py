"""Times as numbers that grow with youth: from the user's units and spelling, and back."""

from tempclust_core.timescale.parsing import parse_times, read_times
from tempclust_core.timescale.scale import Span, Times, TimeScale

__all__ = ["Span", "TimeScale", "Times", "parse_times", "read_times"]
