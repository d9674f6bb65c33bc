"""Imports run one way. docs/architecture.md describes the layers."""

import ast
from pathlib import Path

import networkx as nx
import pytest

ROOT = Path(__file__).parents[1]

LAYERS = {
    "tempclust_core": [
        "arrays errors jit phrases",
        "arguments contradictions graphs known timescale truth",
        "models",
        "results",
        "estimators ordering symmetry",
        "edge_order inference io",
        "experiments teaching views",
    ],
    "tempclust_core.estimators": [
        "budget problem summary",
        "calibration peeling",
        "exact gibbs importance ranker",
        "model_check",
        "auto methods suggest",
    ],
    "tempclust_core.io": [
        "limits options",
        "dating raw",
        "tables",
        "node_table",
        "network",
        "formats",
        "reading",
        "analysis analysis_schema examples node_files writing",
    ],
    "tempclust_app": ["paths", "state", "words", "figures", "exports", "cli shell", "panels"],
}
"""Lowest first. A part may import its own layer and those below, as long as no circle forms."""

DRAWING = {"streamlit", "plotly", "pyvis"}


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


MODULES = {module_name(path): path for path in sorted(ROOT.glob("tempclust_*/**/*.py"))}


def imports_of(path):
    """Those that run, so not those under ``if TYPE_CHECKING``."""
    tree = ast.parse(path.read_text("utf-8"))
    tree.body = [
        n for n in tree.body if getattr(getattr(n, "test", n), "id", "") != "TYPE_CHECKING"
    ]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            for alias in node.names:
                whole = f"{node.module}.{alias.name}"
                yield whole if whole in MODULES else node.module


IMPORTS = [(name, other) for name, path in MODULES.items() for other in imports_of(path)]


def part_of(package, module):
    """The file or folder directly in ``package`` that holds ``module``, if any does."""
    rest = module.removeprefix(package + ".")
    return None if rest == module or rest == "__main__" else rest.split(".")[0]


def imports_within(package):
    pairs = ((part_of(package, a), part_of(package, b)) for a, b in IMPORTS)
    return {(a, b) for a, b in pairs if a and b and a != b}


@pytest.mark.parametrize("package", LAYERS)
def test_no_import_runs_against_the_layers(package):
    height = {part: i for i, layer in enumerate(LAYERS[package]) for part in layer.split()}
    assert set(height) >= {part_of(package, module) for module in MODULES} - {None}
    assert [(a, b) for a, b in imports_within(package) if height[a] < height[b]] == []


def test_no_files_or_folders_import_each_other():
    packages = [name for name, path in MODULES.items() if path.stem == "__init__"]
    for imports in (IMPORTS, *map(imports_within, packages)):
        assert next(nx.simple_cycles(nx.DiGraph(list(imports))), None) is None


def test_the_core_draws_nothing_and_only_pages_need_streamlit():
    for module, other in IMPORTS:
        library = other.split(".")[0]
        if module.startswith("tempclust_core"):
            assert library not in {"tempclust_app", *DRAWING}, module
        elif library == "streamlit":
            assert part_of("tempclust_app", module) in ("shell", "panels", "cli"), module
