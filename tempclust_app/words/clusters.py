"""What the pages, the report and the command line say about clusters, as plain text."""

from tempclust_app.state.view import View
from tempclust_app.words.text import percent
from tempclust_core import ordering

SETTING_NAMES = {
    ordering.CLUSTER_DAG: "density",
    ordering.SORT_BY_SUM: "bin size",
    ordering.THRESHOLD: "threshold",
    ordering.IP_PARTIAL_ORDER: "minimum density",
    ordering.IP_CLUSTERS: "minimum density",
} | dict.fromkeys(ordering.GREEDY_ALGORITHMS, "slack")

HOW_TO_READ = (
    "A cluster is claimed to be older than another only where arrows lead from one to the other. "
    "An arrow's figure is the share of its pairs of nodes that should be right."
)
DATE_SPANS = "80% of a cluster's nodes should have arrived between its two dates."


def describe_setting(algorithm: str, setting: float | None, name: str = "") -> str:
    """The algorithm and its setting in words.

    >>> describe_setting("p_uv-threshold", 0.9)
    'p_uv-threshold, threshold 0.9'
    """
    if setting is None or (algorithm in ordering.GREEDY_ALGORITHMS and not setting):
        return algorithm
    return f"{algorithm}, {name or SETTING_NAMES[algorithm]} {setting:g}"


def describe_rule(view: View) -> str:
    aim = view.choice.aim if view.order.algorithm == ordering.CLUSTER_DAG else ""
    return describe_setting(view.order.algorithm, view.order.setting, aim)


def describe_score(point: ordering.Point) -> str:
    true = f", true precision {percent(point.true.precision)}" if point.true else ""
    expected = point.expected
    return (
        f"density {percent(expected.density)}, expected precision "
        f"{percent(expected.precision)}{true}"
    )


def cluster_notes(view: View) -> list[str]:
    """What the scores of the clusters leave unsaid."""
    notes = [view.order.note]
    if not view.order.clusters().components and view.result.free > 1:
        notes.append("No arrow is sure enough for this setting, so no two nodes are ordered.")
    elif view.pairs_point is not None:
        notes.append(
            "The scores are those of the clusters. The underlying pairs, before they were peeled "
            f"into clusters, have {describe_score(view.pairs_point)}."
        )
    return [note for note in notes if note]
