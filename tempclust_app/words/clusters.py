"""What the pages, the report and the command line say about clusters, as plain text."""

from tempclust_app.state.view import View
from tempclust_app.words import names
from tempclust_app.words.text import percent
from tempclust_core import ordering

SETTING_NAMES = {
    ordering.CLUSTER_DAG: "density",
    ordering.SURE_BINS: "threshold",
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
    'Sure pairs (p_uv-threshold), threshold 90%'
    """
    if setting is None or (algorithm in ordering.GREEDY_ALGORITHMS and not setting):
        return names.title(algorithm)
    name = name or SETTING_NAMES[algorithm]
    value = f"{setting:g}" if name in ("bin size", "slack") else f"{100 * setting:.4g}%"
    return f"{names.title(algorithm)}, {name} {value}"


def describe_rule(view: View) -> str:
    aim = view.choice.aim if view.order.algorithm == ordering.CLUSTER_DAG else ""
    return describe_setting(view.order.algorithm, view.order.setting, aim)


def describe_score(point: ordering.Point, scored: names.Scored = "clusters") -> str:
    scores = {
        names.DENSITY: point.expected.density,
        names.precision("expected", scored): point.expected.precision,
    }
    if point.true:
        scores[names.precision("true", scored)] = point.true.precision
    return ", ".join(f"{name.lower} {percent(share)}" for name, share in scores.items())


def cluster_notes(view: View) -> list[str]:
    """What the scores of the clusters leave unsaid."""
    notes = [view.order.note]
    if not view.order.clusters().components and view.result.free > 1:
        notes.append("No arrow is sure enough for this setting, so no two nodes are ordered.")
    elif view.pairs_point is not None:
        notes.append(
            "The scores are those of the clusters. The underlying pairs, before they were peeled "
            f"into clusters, have {describe_score(view.pairs_point, 'pairs')}."
        )
    return [note for note in notes if note]
