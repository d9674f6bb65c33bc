"""How the user wants an estimate made into clusters."""

from dataclasses import dataclass, replace

from tempclust_app.state.fields import between, one_of, with_values
from tempclust_core import ordering
from tempclust_core.models.generate import MAX_NODES

OPTIMAL = (ordering.IP_PARTIAL_ORDER, ordering.IP_CLUSTERS)
ALGORITHMS = (ordering.SORT_BY_SUM, ordering.THRESHOLD, *ordering.GREEDY_ALGORITHMS, *OPTIMAL)


@dataclass(frozen=True)
class OrderChoice:
    """How an estimate becomes clusters."""

    algorithm: str = one_of(*ALGORITHMS)
    bin_size: int = between(0, 0, MAX_NODES)
    """0 takes the size that gives about eight clusters."""
    threshold: float = between(0.8, 0.5, 1.0)
    slack: float = between(0.0, 0.0, 1000.0)
    min_density: float = between(0.5, 0.0, 1.0)

    def at(self, algorithm: str, setting: float | None) -> "OrderChoice":
        """This choice, moved to a point of the precision/density chart."""
        if algorithm == ordering.SORT_BY_SUM:
            return replace(self, algorithm=algorithm, bin_size=int(setting or 1))
        name = {ordering.THRESHOLD: "threshold", **dict.fromkeys(OPTIMAL, "min_density")}
        return with_values(
            self, {"algorithm": algorithm, name.get(algorithm, "slack"): setting or 0}
        )
