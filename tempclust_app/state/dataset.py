"""The graph in hand, and the truth about it, which serves only for scoring and revealing."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any
from uuid import uuid4

import networkx as nx
import numpy as np

from tempclust_app.state.memo import Memo
from tempclust_app.state.settings import Facts, ModelChoice, Recipe, Settings
from tempclust_core import io
from tempclust_core.arguments.graph import WEIGHT
from tempclust_core.arguments.times import as_times
from tempclust_core.arrays import Ints, Node
from tempclust_core.edge_order import line_graph
from tempclust_core.errors import InputError
from tempclust_core.graphs import EdgeList
from tempclust_core.known import index_known
from tempclust_core.models.generate import erdos_renyi_seed, generate
from tempclust_core.symmetry import Symmetry, find_symmetry
from tempclust_core.timescale import Times
from tempclust_core.truth import reveal_pairs, reveal_times
from tempclust_core.views.layout import relative_ages
from tempclust_core.views.replay import true_ranks

MODEL_TITLES = {
    "duplication-divergence": "Duplication-divergence",
    "preferential-attachment": "Preferential attachment",
    "attachment-tree": "Attachment tree",
    "erdos-renyi": "Erdős-Rényi",
}
ORDERED_FORMATS = ("edges", "adjlist", "sif")


@dataclass(frozen=True, eq=False)
class Dataset:
    name: str
    edge_list: EdgeList
    true_times: dict[Node, float] = field(default_factory=dict)
    seed_nodes: tuple[Node, ...] = ()
    parents: Mapping[Node, Node] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    """Plain sentences on where it came from, and what was merged or dropped."""
    recipe: Recipe | None = None
    whole: "Dataset | None" = None
    """What this was cut from, if it is a component or a core."""
    key: str = field(default_factory=lambda: uuid4().hex)
    """Tells graphs apart, so that nodes picked and files uploaded for one never reach another."""
    attributes: Mapping[str, Mapping[Node, Any]] = field(default_factory=dict)
    """The columns of a node table. They are for search, colour and export, never for inference."""
    label_column: str | None = None
    node_table: io.NodeTable | None = None
    """The table that ``attributes`` were read from, which can give known dates."""
    warnings: tuple[str, ...] = ()
    """Those of the notes that must not be missed."""
    arrows: str | None = None
    """What its arrows most likely mean; None if the ends of its edges come in no order."""
    arrows_question: str = ""
    """The reader's warning that the arrows would likely help, until the user has answered it."""
    of_edges: bool = False
    """Whether its nodes are the (source, target) edges of a network, to be ordered as such."""
    memo: Memo = field(default_factory=Memo, init=False)

    @property
    def nodes(self) -> list[Node]:
        return self.edge_list.nodes

    @property
    def n(self) -> int:
        return len(self.nodes)

    @property
    def index(self) -> dict[Node, int]:
        return self.edge_list.simple.index

    @property
    def graph(self) -> nx.Graph:
        """Simple and undirected. It is slow to build: the core takes ``edge_list`` as well."""
        return self.memo("graph", self.edge_list.to_networkx)

    @property
    def edges(self) -> int:
        return self.edge_list.simple.edge_count

    @property
    def components(self) -> int:
        return int(self.edge_list.simple.components.max(initial=-1)) + 1

    @property
    def has_weights(self) -> bool:
        return self.edge_list.weight is not None or self.edge_list.has_repeats

    def degree(self, node: Node) -> int:
        return int(self.edge_list.simple.degree[self.index[node]])

    def label(self, node: Node) -> str:
        """Its label in the node table, or else its name."""
        return str(self.attributes.get(self.label_column or "", {}).get(node, node))

    @property
    def true_ages(self) -> dict[Node, float]:
        return self.memo("true ages", lambda: relative_ages(self.true_times))

    @property
    def true_ranks(self) -> dict[Node, float]:
        return self.memo("true ranks", lambda: true_ranks(self.true_times, self.n))

    @property
    def names(self) -> list[Node]:
        """The nodes as a person would list them: 2 before 10."""

        def natural(node: Node) -> tuple[bool, int, str]:
            text = str(node)
            return not text.isdecimal(), len(text) * text.isdecimal(), text.casefold()

        return self.memo("names", lambda: sorted(self.nodes, key=natural))

    def find(self, name: str) -> Node | None:
        """The node of that name, in any letter case, or else the only one with that label."""
        if name in self.index:
            return name
        folded = name.casefold()
        found = [node for node in self.nodes if str(node).casefold() == folded][:1]
        found = found or [node for node in self.nodes if self.label(node).casefold() == folded]
        return found[0] if len(found) == 1 else None

    def symmetry(self, seed_nodes: tuple[Node, ...] = ()) -> Symmetry:
        return self.memo(
            ("symmetry", seed_nodes), lambda: find_symmetry(self.edge_list, seed_nodes)
        )

    def default_settings(self) -> Settings:
        """The model that grew the graph; for any other, no model and its likely arrows."""
        if self.recipe is None:
            return Settings(fit=True, arrows=self.arrows or "ignore")
        values = asdict(self.recipe)
        return Settings(**{each.name: values[each.name] for each in fields(ModelChoice)})

    def seed_for(self, settings: Settings) -> tuple[Node, ...]:
        return settings.given.seed_nodes or (self.seed_nodes if settings.true_seed else ())

    def facts(self, settings: Settings) -> Facts:
        """What inference is told: the given facts, followed by the revealed ones."""
        seed, given = self.seed_for(settings), settings.given
        pairs, times = given.pairs, given.times
        if self.true_times and settings.alpha:
            pairs += tuple(reveal_pairs(self.true_times, settings.alpha, seed, settings.rng))
        if self.true_times and settings.dated and not times:
            times = reveal_times(self.true_times, settings.dated, seed, settings.rng)
        return Facts(seed, pairs, times)

    def edges_for(self, settings: Settings) -> EdgeList:
        """Directed if the file declares it, or the user has said what an arrow means."""
        is_vouched_for = settings.arrows != "ignore" and self.arrows is not None
        return self.edge_list.with_arrows(self.edge_list.directed or is_vouched_for)

    def check_facts(self, settings: Settings) -> None:
        """Raises ``Contradiction`` if the given facts cannot all be true."""
        index_known(self.nodes, self.seed_for(settings), settings.given.pairs, settings.given.times)

    def with_table(self, table: io.NodeTable | None) -> "Dataset":
        if table is None:
            return self
        return replace(
            self, attributes=table.attributes, label_column=table.label_column, node_table=table
        )

    def with_details_of(self, earlier: "Dataset", true_times: bool) -> "Dataset":
        """With the labels and true times of another version, where this one has none of its own."""
        dataset, table = self, earlier.node_table
        if table is not None and self.node_table is None:
            dataset = dataset.with_table(table.of(self.nodes))
        if true_times and earlier.true_times and not self.true_times:
            times = as_times(earlier.true_times, earlier.nodes)
            known = Facts(earlier.seed_nodes, times=times).within(self.index)
            dataset = replace(dataset, true_times=known.times, seed_nodes=known.seed_nodes)
        return dataset

    def with_arrows_answered(self) -> "Dataset":
        if not (question := self.arrows_question):
            return self

        def others(notes: tuple[str, ...]) -> tuple[str, ...]:
            return tuple(note for note in notes if note != question)

        return replace(
            self,
            edge_list=replace(self.edge_list, notes=others(self.edge_list.notes)),
            notes=others(self.notes),
            warnings=others(self.warnings),
            arrows_question="",
        )

    def shared_edges(self, other: "Dataset", directed: bool = False) -> float:
        """The share of the smaller graph's edges that both have, going by the names of nodes."""
        place = np.array([self.index.get(node, -1) for node in other.nodes], np.int64)

        def codes(u: Ints, v: Ints) -> Ints:
            u, v = (u, v) if directed else (np.minimum(u, v), np.maximum(u, v))
            return np.unique((u.astype(np.int64) * self.n + v)[(u >= 0) & (v >= 0) & (u != v)])

        own, its = self.edge_list, other.edge_list
        both = codes(own.source, own.target), codes(place[its.source], place[its.target])
        return len(np.intersect1d(*both, True)) / max(min(self.edges, other.edges), 1)

    def trimmed(self, k: int | None) -> "Dataset":
        """The k-core, or with None the largest component."""
        network = io.Network(self.edge_list, self.true_times, node_table=self.node_table)
        part = io.largest_component(network) if k is None else io.k_core(network, k)
        if part is network:
            return self
        kept = part.edges.simple.index
        return replace(
            self,
            edge_list=part.edges,
            true_times=part.true_times,
            seed_nodes=tuple(node for node in self.seed_nodes if node in kept),
            node_table=part.node_table,
            attributes={
                name: {node: value for node, value in column.items() if node in kept}
                for name, column in self.attributes.items()
            },
            notes=self.notes + part.report.notes,
            recipe=None,
            whole=self.whole or self,
            key=uuid4().hex,
        )


def describe_model(choice: ModelChoice) -> str:
    """The model and its parameters in words.

    >>> describe_model(ModelChoice())
    'Duplication-divergence, p = 0.6, r = 1'
    """
    values = [f"{name} = {value:g}" for name, value in choice.values.items()]
    return ", ".join([MODEL_TITLES.get(choice.model, choice.model), *values])


def generated(recipe: Recipe, seed_graph: nx.Graph | None = None) -> Dataset:
    """``seed_graph`` is for a recipe whose seed graph comes from a file."""
    rng = np.random.default_rng(recipe.rng)
    if recipe.seed_graph != "file":
        density = 1.0 if recipe.seed_graph == "complete" else recipe.p0
        seed_graph = erdos_renyi_seed(recipe.n0, density, rng)
    if seed_graph is None:
        raise InputError("There is no seed graph. Upload one, or choose another kind.")
    grown = generate(recipe.build(), recipe.n, seed_graph, rng)
    note = (
        f"Grown from {len(seed_graph)} founding nodes with random seed {recipe.rng}. The names are "
        "shuffled, so they tell nothing about age."
    )
    return Dataset(
        describe_model(recipe),
        EdgeList.from_networkx(grown.graph),
        grown.true_times,
        tuple(grown.seed_nodes),
        grown.parents,
        (note,),
        recipe,
    )


def from_network(name: str, network: io.Network, *notes: str) -> Dataset:
    """Where the file declares no directions, the user may still say that its rows have them."""
    report = network.report
    is_mirrored = report.merged_edges > 0 and not network.edges.has_repeats  # Listed both ways.
    has_order = network.edges.directed or (report.format in ORDERED_FORMATS and not is_mirrored)
    dataset = Dataset(
        name,
        network.edges,
        network.true_times,
        notes=notes + report.notes + (report.arrows_reason,) * bool(report.arrows_reason),
        warnings=report.warnings,
        arrows=report.arrows or ("ignore" if has_order or report.arrows_question else None),
        arrows_question=report.arrows_question,
    ).with_table(network.node_table)
    if report.arrows:  # They are used unless the user objects, and then the verdict warns.
        return replace(dataset.with_arrows_answered(), edge_list=network.edges)
    return dataset


def edge_dataset(dataset: Dataset, edge_times: Mapping[Any, Any]) -> tuple[Dataset, Facts]:
    """The edges as nodes. Their times are facts, but if all have one they only score the result."""
    lines, directed = line_graph(dataset.edge_list), dataset.edge_list.directed
    place: dict[Any, Any] = {edge: edge for edge in lines.nodes}
    place = place if directed else {(v, u): (u, v) for u, v in place} | place
    dates = Times(scale=getattr(edge_times, "scale", None))
    for edge, time in edge_times.items():
        if edge in place:
            dates[place[edge]] = min(time, dates.get(place[edge], time))
    columns: dict[str, dict[Node, Any]] = {
        "edge": {(u, v): f"{dataset.label(u)} - {dataset.label(v)}" for u, v in place.values()},
        "source": {edge: edge[0] for edge in place.values()},
        "target": {edge: edge[1] for edge in place.values()},
    }
    if dataset.has_weights:
        weighted = dataset.edge_list.to_networkx(directed, weights=True).edges
        columns[WEIGHT] = {edge: weighted[edge][WEIGHT] for edge in lines.nodes}
    all_dated = len(dates) == len(lines.nodes)
    note = f"The file dates {len(dates):,} of its {len(lines.nodes):,} edges"
    note += ", so the dates only score the result." if all_dated else "."
    edges = Dataset(
        f"{dataset.name} (edges)",
        lines,
        dates if all_dated else {},
        notes=(*dataset.notes, note),
        attributes=columns,
        label_column="edge",
        warnings=dataset.warnings,
        arrows=dataset.arrows,
        of_edges=True,
    )
    return edges, Facts(times=Times() if all_dated else dates)
