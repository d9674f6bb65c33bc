"""What the help says of the core's experiments, without importing them. A test holds it true."""

SIZES = ("quick", "full")
DATE_ORDERS = ("day-first", "month-first", "year-first")
SETTINGS = {
    "p": "The chance that a new node keeps each of its parent's edges.",
    "r": "The mean number of extra edges of a new node.",
    "n": "The number of nodes, founding nodes included.",
    "n0": "The number of founding nodes (the seed graph).",
    "p0": "The chance of each edge among the founding nodes.",
    "alpha": "The share of the true pairs that is revealed.",
    "method": "How p_uv is estimated.",
    "algorithm": "The greedy algorithms to score.",
    "assumed_p": "The p that inference is told; 'true' for the right one.",
    "assumed_r": "The r that inference is told; 'true' for the right one.",
    "paths": "Samples for peeling (local-unif and high-prob).",
    "sweeps": "Samples for moving nodes (gibbs).",
    "halves": "Random halves scored to find the errors.",
    "repeats": "Graphs, or draws of known pairs, to average.",
}
STUDIES = {
    "unsupervised": ("Baselines against the estimate", "p r n n0 p0 method paths sweeps repeats"),
    "semi-supervised": (
        "What known pairs add",
        "p r n n0 p0 alpha method paths sweeps repeats",
    ),
    "samplers": ("Samplers against the exact curve", "p r n n0 p0 method paths repeats"),
    "lp": ("Two bounds, and their cost", "p r n n0 p0 paths repeats"),
    "symmetry": ("The map of symmetry", "p r n n0 p0 repeats"),
    "real-alpha": (
        "Real network: what known pairs add",
        "alpha method assumed_p assumed_r paths sweeps repeats",
    ),
    "real-greedy": ("Real network: the baselines", "algorithm halves"),
    "real-parameters": ("Real network: symmetry, p and r", "sweeps repeats"),
    "sweep": ("Free sweep", "p r n n0 p0 alpha assumed_p assumed_r method paths sweeps repeats"),
}
