"""The files that a result can be written to, from the app and the command line alike."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from io import BytesIO
from typing import BinaryIO

import networkx as nx

from tempclust_app.exports.report import report_html
from tempclust_app.figures.diagram import drawing_of
from tempclust_app.state.dataset import WEIGHT, Dataset
from tempclust_app.state.serialization import as_analysis
from tempclust_app.state.view import View
from tempclust_app.words.clusters import card_table
from tempclust_core import io
from tempclust_core.arguments.graph import GraphLike
from tempclust_core.io.writing import write_pairs
from tempclust_core.ordering.table import with_verdict


@dataclass(frozen=True)
class Export:
    title: str
    description: str
    file_name: str
    mime: str
    write: Callable[[View, BinaryIO], object]
    max_nodes: float = float("inf")

    def describe(self, view: View) -> str:
        return self.description.format(threshold=view.choice.threshold)

    def name_for(self, view: View) -> str:
        """A matrix or a drawing has no column for the verdict, so its name carries that."""
        level = f"-{view.result.verdict.level}." if self in (P_UV, DIAGRAM) else "."
        return self.file_name.replace(".", level)


def as_bytes(write: Callable[[BinaryIO], object]) -> bytes:
    file = BytesIO()
    write(file)
    return file.getvalue()


def _write_graph(write: Callable[..., None], view: View, file: BinaryIO, **more: object) -> None:
    result, dataset = view.result, view.result.dataset
    graph: GraphLike = dataset.edges_for(result.settings)
    truth, attributes = dataset.true_times or None, dataset.attributes
    if dataset.of_edges:
        graph, attributes = _network_of(dataset, result.settings.arrows != "ignore"), {}
    write(graph, view.estimate, view.order, file, truth, attributes=attributes, **more)


def _network_of(dataset: Dataset, has_arrows: bool) -> nx.Graph:
    """The network whose edges are this dataset's nodes."""
    graph = nx.DiGraph(dataset.nodes)
    nx.set_edge_attributes(graph, dataset.attributes.get(WEIGHT, {}), WEIGHT)
    return graph if has_arrows or nx.overall_reciprocity(graph) else graph.to_undirected()


def _write_gexf(view: View, file: BinaryIO) -> None:
    dataset = view.result.dataset
    labels = dataset.attributes.get(dataset.label_column or "")
    _write_graph(io.write_gexf, view, file, labels=labels)


NODE_TABLE = Export(
    "Node table",
    "One row a node: its cluster, rank, date and their ranges. For any spreadsheet.",
    "clusters.csv",
    "text/csv",
    lambda view, file: io.write_table(view.table, file),
)
CLUSTER_TABLE = Export(
    "Cluster table",
    "One row a cluster: its name, period, size, best-known members and what sets it apart.",
    "cluster-table.csv",
    "text/csv",
    lambda view, file: io.write_table(with_verdict(card_table(view), view.result.verdict), file),
)
DIAGRAM = Export(
    "Diagram",
    "The clusters and their arrows as an SVG drawing, for a paper or slides.",
    "diagram.svg",
    "image/svg+xml",
    lambda view, file: file.write(drawing_of(view).svg().encode(errors="replace")),
)
ARROWS = Export(
    "Cluster arrows",
    "One row an arrow between two clusters, with the share of its pairs that should be right.",
    "arrows.csv",
    "text/csv",
    lambda view, file: io.write_table(view.arrows, file),
)
SURE_PAIRS = Export(
    "Sure pairs",
    "The pairs of nodes whose chance exceeds the threshold, {threshold:.0%}, and all they imply.",
    "sure-pairs.csv",
    "text/csv",
    lambda view, file: write_pairs(view.estimate, view.sure_pairs, file, view.result.verdict),
    io.MAX_P_UV_NODES,
)
REPORT = Export(
    "Report",
    "Figures, verdict and settings in one web page, which needs no internet.",
    "report.html",
    "text/html",
    lambda view, file: file.write(report_html(view).encode(errors="replace")),
)
ANALYSIS = Export(
    "Whole analysis",
    "The graph, settings and estimate, to reopen here without sampling again.",
    f"analysis{io.ANALYSIS_SUFFIX}",
    "application/zip",
    lambda view, file: io.save_analysis(as_analysis(view.result, view.choice, view.names), file),
)
P_UV = Export(
    "Pair probabilities",
    "The matrix p_uv: the chance that each node came before each other one.",
    "p_uv.csv",
    "text/csv",
    lambda view, file: io.write_p_uv(view.estimate, file, verdict=view.result.verdict),
    io.MAX_P_UV_NODES,
)
GRAPHML = Export(
    "GraphML",
    "The graph with each node's cluster and rank, for Cytoscape, Gephi or yEd.",
    "network.graphml",
    "application/xml",
    partial(_write_graph, io.write_graphml),
)
GEXF = Export(
    "GEXF",
    "The graph with its inferred growth, which plays on Gephi's timeline.",
    "network.gexf",
    "application/xml",
    _write_gexf,
)
EXPORTS: tuple[Export, ...] = (NODE_TABLE, CLUSTER_TABLE, ARROWS, DIAGRAM, REPORT, ANALYSIS)
EXPORTS += (SURE_PAIRS, P_UV, GRAPHML, GEXF)
