"""Compile the kernels of a usual run ahead of time, by making small runs."""

from tempclust_core import ordering
from tempclust_core.inference import infer_order
from tempclust_core.models import DuplicationDivergence
from tempclust_core.models.generate import generate


def compile_kernels() -> None:
    """Compile what a default run and its clusters need, in the order that an upload needs it.

    This takes under a minute the first time, and a few seconds once the kernels are cached.
    It can run in a thread beside other work; ``jit.is_compiling`` tells whether that has to wait.
    """
    grown = generate(DuplicationDivergence(p=0.6, r=1), 60, rng=0)
    dates = dict(list(grown.true_times.items())[::4])
    dated = infer_order(grown.graph, known_times=dates, method="learned", rng=0, workers=1)
    ordering.node_table(dated, ordering.cluster_order(dated))
    undated = infer_order(grown.graph, rng=0, workers=1)
    ordering.tradeoff(undated, grown.graph, grown.true_times)
