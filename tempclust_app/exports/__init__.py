"""The files that a result can be written to, from the app and the command line alike."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from io import BytesIO
from typing import BinaryIO

from tempclust_app.exports.report import report_html
from tempclust_app.state.saving import as_analysis
from tempclust_app.state.view import View
from tempclust_core import io
from tempclust_core.io.exports.table_exports import write_pairs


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
        """A matrix has no column for the verdict, so its name carries that."""
        level = f"-{view.result.verdict.level}." if self is P_UV else "."
        return self.file_name.replace(".", level)


def as_bytes(write: Callable[[BinaryIO], object]) -> bytes:
    file = BytesIO()
    write(file)
    return file.getvalue()


def _write_graph(write: Callable[..., None], view: View, file: BinaryIO, **more: object) -> None:
    result, dataset = view.result, view.result.dataset
    edges = dataset.edges_for(result.settings)
    truth, attributes = dataset.true_times or None, dataset.attributes
    write(edges, result.estimate, view.order, file, truth, attributes=attributes, **more)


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
    lambda view, file: write_pairs(
        view.result.estimate, view.sure_pairs, file, view.result.verdict
    ),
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
    lambda view, file: io.save_analysis(as_analysis(view.result, view.choice), file),
)
P_UV = Export(
    "Pair probabilities",
    "The matrix p_uv: the chance that each node came before each other one.",
    "p_uv.csv",
    "text/csv",
    lambda view, file: io.write_p_uv(view.result.estimate, file, verdict=view.result.verdict),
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
EXPORTS = (NODE_TABLE, ARROWS, REPORT, ANALYSIS, SURE_PAIRS, P_UV, GRAPHML, GEXF)
