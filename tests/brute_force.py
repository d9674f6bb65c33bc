"""Slow, obvious twins of the kernels."""

import itertools
import math

import networkx as nx
import numpy as np

from tempclust_core import DuplicationDivergence, ErdosRenyi


def parent_terms(graph, earlier, z, model):
    """Each parent's term of w, one earlier node at a time."""
    rho = min(model.r / len(earlier), 1)

    def edge(u, v):
        chance = model.p if graph.has_edge(u, v) else rho
        if u == v and model.link is not None:
            chance = model.link
        return chance if graph.has_edge(z, v) else 1 - chance

    return {u: math.prod(edge(u, v) for v in earlier) / len(earlier) for u in earlier}


def arrival(graph, earlier, z, model):
    joined = [v for v in earlier if graph.has_edge(z, v)]
    if isinstance(model, DuplicationDivergence):
        return sum(parent_terms(graph, earlier, z, model).values())
    if isinstance(model, ErdosRenyi):
        return model.q ** len(joined) * (1 - model.q) ** (len(earlier) - len(joined))
    if len(joined) == len(earlier) == model.m:
        return 1.0
    degree = dict(graph.subgraph(earlier).degree)
    if len(joined) != model.m or not all(degree[v] for v in joined):
        return 0.0
    return sum(
        math.prod(
            degree[v] / (sum(degree.values()) - sum(degree[u] for u in turn[:i]))
            for i, v in enumerate(turn)
        )
        for turn in itertools.permutations(joined)
    )


def tree_weight(graph, order, preference):
    """The chance of an attachment tree growing in this order, summed over the graph's trees."""
    earlier = [[u for u in order[:k] if graph.has_edge(u, z)] for k, z in enumerate(order)]
    total = 0.0
    for parents in itertools.product(*earlier[1:]):
        degree, chance = dict.fromkeys(order[:2], 1), 1.0
        for z, parent in zip(order[2:], parents[1:], strict=True):
            weight = {u: 1 + preference * (d - 1) for u, d in degree.items()}
            chance *= weight[parent] / sum(weight.values())
            degree |= {z: 1, parent: degree[parent] + 1}
        total += chance
    return total


def order_weights(graph, model, seed_nodes=None, pairs=(), seed_size=0):
    """The probability of the graph under each order that keeps the known pairs."""
    seed = tuple(seed_nodes or ())
    weights = {}
    for rest in itertools.permutations(v for v in graph if v not in seed):
        order = seed + rest
        if all(order.index(u) < order.index(v) for u, v in pairs):
            weights[order] = math.prod(
                arrival(
                    graph,
                    order[:k],
                    order[k],
                    model if k >= seed_size else ErdosRenyi(model.seed_density),
                )
                for k in range(len(seed), len(order))
            )
    return weights


def posterior_ranks(graph, weights):
    """Ranks [order, node] and the chance of each order."""
    ranks = np.array([[order.index(v) for v in graph] for order in weights])
    return ranks, np.array(list(weights.values())) / sum(weights.values())


def p_uv(graph, model, seed_nodes=None, pairs=(), seed_size=0):
    ranks, chance = posterior_ranks(
        graph, order_weights(graph, model, seed_nodes, pairs, seed_size)
    )
    matrix = np.tensordot(chance, ranks[:, :, None] < ranks[:, None, :], 1)
    seed = np.array([v in (seed_nodes or ()) for v in graph])
    matrix[np.outer(seed, seed) & ~np.eye(len(seed), dtype=bool)] = 0.5
    return matrix


def case_graph(case):
    graph = nx.Graph()
    graph.add_nodes_from(case["free_nodes"] + case["seed_nodes"])
    graph.add_edges_from(case["edges"])
    return graph
