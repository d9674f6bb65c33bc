"""The paper's studies, and the free sweep."""

from tempclust_core.experiments import measures, paper
from tempclust_core.experiments.study import Study
from tempclust_core.ordering import GREEDY_ALGORITHMS

_FIFTY_NODES = {"p": (0.3, 0.6), "r": 1.0, "n": 50, "n0": 10, "p0": 0.6}
_BOTH_METHODS = {"method": ("local-unif", "gibbs"), "paths": 100_000, "sweeps": 2_000}
_QUICK_BUDGET = {"paths": 5_000, "sweeps": 400}

_STUDIES = [
    Study(
        "unsupervised",
        "Baselines against the estimate",
        "Precision and density of the four greedy baselines and the two rules that use p_uv, on "
        "generated graphs with no known pairs, beside the bound on what any order can expect.",
        measures.unsupervised,
        keys=("p", "method", "algorithm", "setting"),
        figures=("density", "precision"),
        full=_FIFTY_NODES | _BOTH_METHODS | {"repeats": 100},
        quick=_QUICK_BUDGET | {"repeats": 10},
    ),
    Study(
        "semi-supervised",
        "What known pairs add",
        "A share alpha of the true pairs is revealed, and the other pairs are scored. The paper "
        "samples with local-unif; gibbs meets the same graphs and the same pairs.",
        measures.semi_supervised,
        keys=("p", "alpha", "method", "algorithm", "setting"),
        figures=("density", "precision"),
        full=_FIFTY_NODES | {"alpha": (0.001, 0.01, 0.1)} | _BOTH_METHODS | {"repeats": 100},
        quick=_QUICK_BUDGET | {"repeats": 10},
        printed=paper.semi_supervised,
    ),
    Study(
        "samplers",
        "Samplers against the exact curve",
        "The LP's bound from sampled p_uv, beside the bound from exact p_uv. Too few samples make "
        "pairs look surer than they are, which lifts a curve above the exact one.",
        measures.samplers,
        keys=("p", "method", "samples", "min_density"),
        figures=("bound", "p_uv_rms"),
        full={"p": (0.3, 0.6), "r": 1.0, "n": 13, "n0": 4, "p0": 0.6}
        | {"method": ("exact", "local-unif", "high-prob"), "paths": 1_000, "repeats": 100},
        quick={"repeats": 10},
    ),
    Study(
        "lp",
        "Two bounds, and their cost",
        "Two linear programmes bound the expected precision under the same p_uv. Their bounds are "
        "close, and their running times are not.",
        measures.linear_programmes,
        keys=("n", "algorithm", "min_density"),
        figures=("bound",),
        full={"p": 0.6, "r": 1.0, "n": (15, 20, 25, 30), "n0": 10, "p0": 1.0}
        | {"paths": 100_000, "repeats": 100},
        quick={"n": (14, 16, 18, 20), "paths": 5_000, "repeats": 3},
    ),
    Study(
        "symmetry",
        "The map of symmetry",
        "ln |Aut(G)| of generated graphs over p and r. Where it is large, many nodes can be "
        "exchanged without changing the graph, and no method can order those.",
        measures.symmetry,
        keys=("p", "r"),
        figures=("log_automorphisms",),
        full={"p": tuple(step / 10 for step in range(11)), "r": (0.0, 0.5, 1.0, 2.0, 3.0, 5.0)}
        | {"n": 2_000, "n0": 20, "p0": 1.0, "repeats": 10},
        quick={"p": (0.0, 0.2, 0.4, 0.6, 0.8, 1.0), "n": 200, "repeats": 3},
    ),
    Study(
        "real-alpha",
        "Real network: what known pairs add",
        "A share alpha of a real network's true pairs is revealed, and the whole ranking is "
        "scored on the other pairs.",
        measures.real_alpha,
        keys=("method", "alpha"),
        figures=("precision",),
        full={"alpha": (0.0001, 0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1)}
        | {"method": ("local-unif", "learned"), "assumed_p": None, "assumed_r": None}
        | {"paths": 200, "sweeps": 200, "repeats": 100},
        quick={"alpha": (0.0001, 0.001, 0.01), "paths": 20, "repeats": 3},
        real=True,
    ),
    Study(
        "real-greedy",
        "Real network: the baselines",
        "Density and precision of the four greedy algorithms on a real network. The errors come "
        "from scoring random halves of its nodes.",
        measures.real_greedy,
        keys=("algorithm",),
        figures=("density", "density_error", "precision", "precision_error"),
        full={"algorithm": tuple(GREEDY_ALGORITHMS), "halves": 100},
        quick={"halves": 10},
        printed=paper.greedy,
        real=True,
    ),
    Study(
        "real-parameters",
        "Real network: symmetry, p and r",
        "ln |Aut(G)| of a real network, and p and r fitted to it by gibbs. The paper fits by "
        "another method, and two fits need not agree where the model does not describe a network.",
        measures.real_parameters,
        keys=(),
        figures=("log_automorphisms", "p", "r"),
        full={"sweeps": 1_000, "repeats": 10},
        quick={"sweeps": 40, "repeats": 2},
        printed=paper.parameters,
        real=True,
    ),
    Study(
        "sweep",
        "Free sweep",
        "Precision of the whole ranking for every combination of your own settings. Assume another "
        "p or r than the graph grew with, to see what a wrong model costs.",
        measures.sweep,
        keys=("p", "r", "n", "alpha", "method", "assumed_p", "assumed_r"),
        figures=("precision", "expected_precision", "converged"),
        full={"p": (0.2, 0.4, 0.6, 0.8), "r": (1.0,), "n": (50,), "n0": 10, "p0": 0.6}
        | {"alpha": (0.0,), "assumed_p": (None,), "assumed_r": (None,)}
        | _BOTH_METHODS
        | {"repeats": 100},
        quick=_QUICK_BUDGET | {"repeats": 10},
    ),
]

STUDIES = {study.name: study for study in _STUDIES}
