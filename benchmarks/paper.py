"""The paper's values of ln |Aut|, and its semi-supervised table with gibbs beside it."""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.networks import load_network
from benchmarks.report import Options, Row
from tempclust_core.experiments import open_executor, plan_experiment, run_experiment
from tempclust_core.experiments.paper import NETWORKS, SEMI_SUPERVISED
from tempclust_core.ordering import SORT_BY_SUM
from tempclust_core.symmetry import find_symmetry

GAP = 0.03
"""A cell that is further than this from the paper's is explained in docs/experiments.md."""


def run(options: Options) -> Iterator[Row]:
    if options.data:
        yield from _automorphisms(options.data)
    yield from _semi_supervised(options.quick)


def _automorphisms(folder: Path) -> Iterator[Row]:
    for printed in NETWORKS.values():
        graph = load_network(folder, printed.name).graph
        start = time.perf_counter()
        found = find_symmetry(graph)
        yield Row(
            f"ln of the number of automorphisms, {printed.name}",
            f"{found.log_automorphisms:.3f} in {time.perf_counter() - start:.2f} s",
            f"{printed.log_automorphisms} within 0.01",
            found.exact and abs(found.log_automorphisms - printed.log_automorphisms) <= 0.01,
        )


def _semi_supervised(quick: bool) -> Iterator[Row]:
    changes: dict[str, Any] = {"repeats": 2} if quick else {}
    experiment = plan_experiment("semi-supervised", "quick" if quick else "full", **changes)
    with open_executor() as executor:
        summary = run_experiment(experiment, executor=executor).summary
    cells = summary.set_index(["algorithm", "setting", "alpha", "p", "method"])
    for p in experiment.settings["p"]:
        for (algorithm, setting, alpha), printed in SEMI_SUPERVISED.items():
            paths, gibbs = (
                cells.loc[algorithm, setting, alpha, p, method]
                for method in ("local-unif", "gibbs")
            )
            density, precision = printed[p]
            gap = max(abs(paths["density"] - density), abs(paths["precision"] - precision))
            knob = "bin size" if algorithm == SORT_BY_SUM else "threshold"
            yield Row(
                f"p = {p}, alpha = {alpha}, {algorithm}, {knob} {setting}: density, precision",
                f"local-unif {_scores(paths)}; gibbs {_scores(gibbs)}",
                f"paper {density:.3f}, {precision:.3f}; gap {gap:.3f}"
                + ("" if gap <= GAP else ", see experiments.md"),
                True if gap <= GAP else None,
            )


def _scores(cell: Any) -> str:
    return f"{cell['density']:.3f}, {cell['precision']:.3f} ± {cell['precision_error']:.3f}"
