"""How the user wants an estimate made into clusters."""

from dataclasses import dataclass, replace

from tempclust_app.state.settings import between, one_of, with_values
from tempclust_core import ordering
from tempclust_core.models.generate import MAX_NODES
from tempclust_core.ordering.local_search import DEFAULT_CLUSTERS, DEFAULT_DENSITY, MAX_CLUSTERS

OPTIMAL = (ordering.IP_PARTIAL_ORDER, ordering.IP_CLUSTERS)
PAPERS = (ordering.SORT_BY_SUM, ordering.THRESHOLD, *ordering.GREEDY_ALGORITHMS, *OPTIMAL)


@dataclass(frozen=True)
class OrderChoice:
    """How an estimate becomes clusters."""

    algorithm: str = one_of(ordering.CLUSTER_DAG, ordering.SURE_BINS, *PAPERS)
    bin_size: int = between(0, 0, MAX_NODES)
    """0 takes the size that gives about eight clusters."""
    threshold: float = between(0.8, 0.5, 1.0)
    slack: float = between(0.0, 0.0, 1000.0)
    min_density: float = between(0.5, 0.0, 1.0)
    aim: str = one_of("density", "threshold", "precision")
    """The field that sets the cluster DAG."""
    density: float = between(DEFAULT_DENSITY, 0.0, 1.0)
    precision: float = between(0.95, 0.0, 1.0)
    max_clusters: int = between(DEFAULT_CLUSTERS, 3, MAX_CLUSTERS)
    side: str = one_of("both", "0", "1")
    """Of a two-mode network: the one that is clustered and scored."""

    @property
    def uses_bin_size(self) -> bool:
        return self.algorithm in (ordering.SURE_BINS, ordering.SORT_BY_SUM)

    @property
    def uses_threshold(self) -> bool:
        is_aim = (self.algorithm, self.aim) == (ordering.CLUSTER_DAG, "threshold")
        return is_aim or self.algorithm in (ordering.SURE_BINS, ordering.THRESHOLD)

    def at(self, algorithm: str, setting: float | None) -> "OrderChoice":
        """This choice, moved to a point of the precision/density chart."""
        if algorithm == ordering.SORT_BY_SUM:
            return replace(self, algorithm=algorithm, bin_size=int(setting or 1))
        if algorithm == ordering.CLUSTER_DAG:
            point = {"aim": "density", "density": setting, "max_clusters": DEFAULT_CLUSTERS}
            return with_values(self, point | {"algorithm": algorithm})
        name = {ordering.SURE_BINS: "threshold", ordering.THRESHOLD: "threshold"}
        name |= dict.fromkeys(OPTIMAL, "min_density")
        return with_values(
            self, {"algorithm": algorithm, name.get(algorithm, "slack"): setting or 0}
        )


WORKBENCH = OrderChoice(ordering.SURE_BINS, threshold=0.7)
"""What the app opens with. The fields' own defaults are the command line's."""
