"""What the pages, the report and the command line say about clusters, as plain text."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tempclust_app.state.view import View
from tempclust_app.words import names
from tempclust_app.words.formatting import percent
from tempclust_core import ordering
from tempclust_core.phrases import counted
from tempclust_core.views.cards import Column, Trait, best_known, neighbour_column, traits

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
    notes = [view.order.note, "Successive clusters are drawn together." * view.dag.merged]
    has_arrows = any(view.dag.groups[older].kind != "seed" for older, _ in view.dag.edges)
    if not has_arrows and view.estimate.axis:
        notes.append("No arrow can be drawn until it is known which end is older.")
    elif not has_arrows and len(view.order.free) > 1:
        notes.append("No arrow is sure enough for this setting, so no two nodes are ordered.")
    elif view.pairs_point is not None:
        notes.append(
            "The scores are those of the clusters. The underlying pairs, before they were peeled "
            f"into clusters, have {describe_score(view.pairs_point, 'pairs')}."
        )
    return [note for note in notes if note]


def group_title(group: ordering.Group) -> str:
    return group.name or (names.FOUNDERS.label if group.kind == "seed" else group.label)


@dataclass(frozen=True)
class Card:
    """What a cluster is."""

    title: str
    """Its number in words, whatever the user has named it."""
    period: str
    size: str
    members: list[tuple[str, list[str]]]
    """A heading and labels: once, or once for each side."""
    traits: list[tuple[str, list[str]]]
    """An attribute, and each way in which it differs here."""


def cards_of(view: View) -> list[Card]:
    """One for each group of ``view.dag``."""
    return view.memo("cards", lambda: _cards(view))


def _cards(view: View) -> list[Card]:
    dataset, estimate, times = view.result.dataset, view.estimate, view.timeline
    index = dataset.index
    degree = view.part.memo(
        "degrees", lambda: dataset.edge_list.simple.degree[[index[node] for node in estimate.nodes]]
    )
    found = traits(times.members, view.part.memo("columns", lambda: _columns(view)))
    cards = []
    for i, group in enumerate(view.dag.groups):
        members = [
            (f"{side} ({count:,})" if side else "Best known", list(map(dataset.label, nodes)))
            for side, (count, nodes) in best_known(estimate, times.members[i], degree).items()
        ]
        differences: dict[str, list[str]] = {}
        for trait in found[i]:
            differences.setdefault(trait.attribute, []).append(_difference(trait))
        title = f"Cluster {group.number}" if group.name else group_title(group)
        size = counted(len(group.nodes), "node")
        cards.append(Card(title, times.period(i), size, members, list(differences.items())))
    return cards


def _columns(view: View) -> list[Column]:
    """The node table's columns and, for one side alone, its ties to the other."""
    dataset, estimate = view.result.dataset, view.estimate
    columns = [
        Column.of(name, cells, estimate.nodes)
        for name, cells in dataset.attributes.items()
        if name != dataset.label_column
    ]
    if estimate.sides is None or np.ptp(estimate.sides):
        return columns
    other, labels = (
        estimate.side_names[1 - estimate.sides[0]],
        list(map(dataset.label, dataset.nodes)),
    )
    return [*columns, neighbour_column(other, dataset.edge_list.simple, estimate.nodes, labels)]


def _difference(trait: Trait) -> str:
    """A trait in words.

    >>> _difference(Trait("metal", "iron", 0.8, 0.1, -9))
    'iron (80% here, 10% elsewhere)'
    """
    if trait.value is None:
        return f"median {trait.inside:.6g} ({trait.outside:.6g} elsewhere)"
    return f"{trait.value} ({trait.inside:.0%} here, {trait.outside:.0%} elsewhere)"


def card_table(view: View) -> pd.DataFrame:
    """The cards as rows."""
    rows = [
        {
            "cluster": group.number or group.label,
            "name": group.name,
            "period": card.period,
            "nodes": len(group.nodes),
            "best_known": "; ".join(label for _, labels in card.members for label in labels),
            "set_apart_by": "; ".join(f"{a}: {way}" for a, ways in card.traits for way in ways),
        }
        for group, card in zip(view.dag.groups, cards_of(view), strict=True)
    ]
    return pd.DataFrame(rows)
