"""The linear and integer programmes side by side, for one minimum density."""

import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from tempclust_core import ordering
from tempclust_core.errors import InputError
from tempclust_core.ordering.solver import StoppedError, stoppable
from tempclust_core.results.estimate import Estimate

_PROGRAMMES: dict[str, Callable[[Estimate, float, float], float | ordering.PartialOrder]] = {
    ordering.LP_PARTIAL_ORDER: ordering.precision_bound,
    ordering.IP_PARTIAL_ORDER: ordering.optimal_order,
    ordering.IP_CLUSTERS: ordering.optimal_clusters,
    ordering.LP_CLUSTERS: ordering.cluster_bound,
}
PROGRAMME_LIMITS = {
    ordering.LP_PARTIAL_ORDER: ordering.MAX_LP_NODES,
    ordering.IP_PARTIAL_ORDER: ordering.MAX_IP_NODES,
    ordering.IP_CLUSTERS: ordering.MAX_IP_CLUSTERS_NODES,
    ordering.LP_CLUSTERS: ordering.MAX_LP_CLUSTERS_NODES,
}
"""The most non-seed nodes that each takes."""


@dataclass(frozen=True)
class Optimum:
    programme: str
    precision: float | None = None
    """The expected precision; None past the programme's size or time limit."""
    order: ordering.PartialOrder | None = None
    """An integer programme's answer. A linear one gives only a bound."""
    note: str = ""


def solve_programmes(
    estimate: Estimate, min_density: float, seconds: float, stop: threading.Event
) -> Iterator[tuple[Optimum, ...]]:
    """Yield the optima so far. Each programme may take ``seconds``."""
    found: tuple[Optimum, ...] = ()
    yield found
    for name, solve in _PROGRAMMES.items():
        if stop.is_set():
            return
        try:
            with stoppable(stop):
                answer = solve(estimate, min_density, seconds)
        except StoppedError:
            return
        except InputError as error:
            optimum = Optimum(name, note=str(error))
        else:
            if isinstance(answer, ordering.PartialOrder):
                precision = ordering.expected_score(answer, estimate).precision
                optimum = Optimum(name, precision, answer, answer.note)
            else:
                optimum = Optimum(name, answer)
        found += (optimum,)
        yield found
