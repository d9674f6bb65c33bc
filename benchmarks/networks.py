"""The real networks with true ages, under shuffled names and in shuffled order."""

from dataclasses import dataclass
from pathlib import Path

import networkx as nx
import numpy as np

from tempclust_core.arrays import Node

FILES = {
    "CollegeMsg": "college-msg",
    "arXiv": "hep-th-citations-scc",
    "Wikipedia": "dynamic-simplewiki-10k",
    "c-elegans": "c-elegans",
}


@dataclass(frozen=True)
class Network:
    graph: nx.Graph
    seed_nodes: list[Node]
    true_times: dict[Node, float]
    """Of the non-seed nodes."""


def load_network(folder: Path, name: str, rng: int = 0) -> Network:
    """The nodes of known age in one of ``FILES``."""
    generator = np.random.default_rng(rng)
    ages = np.loadtxt(folder / f"age-{FILES[name]}.txt", dtype=int)
    edges = np.loadtxt(folder / f"G-{FILES[name]}.txt", dtype=int)
    ages = generator.permutation(ages[ages[:, 1] >= 0])
    rename = dict(zip(ages[:, 0].tolist(), generator.permutation(len(ages)).tolist(), strict=True))
    graph = nx.Graph()
    graph.add_nodes_from(rename.values())
    graph.add_edges_from(
        (rename[u], rename[v])
        for u, v in generator.permutation(edges).tolist()
        if u != v and u in rename and v in rename
    )
    return Network(
        graph,
        [rename[node] for node, age in ages.tolist() if age == 0],
        {rename[node]: age for node, age in ages.tolist() if age > 0},
    )
