"""The files that a result can be written to, from the app and the command line alike."""

from collections.abc import Callable
from dataclasses import dataclass
from io import BytesIO
from typing import BinaryIO

from tempclust_app.exports.report import report_html
from tempclust_app.state.saving import as_analysis
from tempclust_app.state.view import View
from tempclust_app.words import wording
from tempclust_core import io


@dataclass(frozen=True)
class Export:
    title: str
    description: str
    file_name: str
    mime: str
    write: Callable[[View, BinaryIO], object]
    max_nodes: float = float("inf")

    def name_for(self, view: View) -> str:
        """A matrix has no room for a warning, so its name carries one."""
        doubtful = self is P_UV and wording.caution(view.result.estimate)
        return self.file_name.replace(".", "-unreliable.") if doubtful else self.file_name


def as_bytes(write: Callable[[BinaryIO], object]) -> bytes:
    file = BytesIO()
    write(file)
    return file.getvalue()


def _graph_writer(write: Callable[..., None]) -> Callable[[View, BinaryIO], None]:
    def write_view(view: View, file: BinaryIO) -> None:
        dataset = view.result.dataset
        write(dataset.graph, view.result.estimate, view.order, file, dataset.true_times or None)
        if caution := wording.caution(view.result.estimate):
            file.write(f"<!-- {caution.replace('--', '- -')} -->\n".encode())

    return write_view


def _write_node_table(view: View, file: BinaryIO) -> None:
    """A ``warning`` column carries a failed model check to wherever the rows go."""
    table = view.table
    if wording.misfits(view.result.estimate):
        table = table.assign(warning="model does not fit: do not trust ranges or chances")
    io.write_table(table, file)


NODE_TABLE = Export(
    "Node table",
    "One row a node: its cluster, rank and plausible range. For any spreadsheet.",
    "clusters.csv",
    "text/csv",
    _write_node_table,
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
    lambda view, file: io.write_p_uv(view.result.estimate, file),
    io.MAX_P_UV_NODES,
)
GRAPHML = Export(
    "GraphML",
    "The graph with each node's cluster and rank, for Cytoscape, Gephi or yEd.",
    "network.graphml",
    "application/xml",
    _graph_writer(io.write_graphml),
)
GEXF = Export(
    "GEXF",
    "The graph with its inferred growth, which plays on Gephi's timeline.",
    "network.gexf",
    "application/xml",
    _graph_writer(io.write_gexf),
)
EXPORTS = (NODE_TABLE, REPORT, ANALYSIS, P_UV, GRAPHML, GEXF)
