"""Small estimates made without a sampler, and slow, obvious twins of the algorithms."""

from itertools import combinations, permutations

import networkx as nx
import numpy as np

from tempclust_core.known import index_known
from tempclust_core.results.chances import MatrixChances
from tempclust_core.results.diagnosis import Diagnosis
from tempclust_core.results.estimate import Estimate, rank_nodes


def estimate_of(p_uv, nodes=None, rng=0, **facts):
    p_uv = np.array(p_uv, float)
    np.fill_diagonal(p_uv, 0)
    nodes = list(range(len(p_uv)) if nodes is None else nodes)
    known, mean_rank = index_known(nodes, **facts), p_uv.sum(axis=0)
    return Estimate(
        nodes=nodes,
        method="given",
        known=known,
        chances=MatrixChances(p_uv),
        mean_rank=mean_rank,
        order=rank_nodes(mean_rank, known, np.random.default_rng(rng)),
        rank_range=np.column_stack([(p_uv > 0.95).sum(axis=0), (p_uv > 0.05).sum(axis=0)]),
        diagnosis=Diagnosis(True, "Given."),
    )


def from_chances(nodes, chances, **facts):
    """``chances`` maps two letters to the first one's chance of being older; others have 1/2."""
    p_uv = np.full((len(nodes), len(nodes)), 0.5)
    for (u, v), chance in chances.items():
        i, j = nodes.index(u), nodes.index(v)
        p_uv[i, j], p_uv[j, i] = chance, 1 - chance
    return estimate_of(p_uv, nodes, **facts)


def random_estimate(n, rng, seeds=0, pairs=0, dates=0, noise=1.5):
    """Noisy p_uv, full of cycles, about the true order 0, 1, ..., with its nodes shuffled."""
    rng = np.random.default_rng(rng)
    log_odds = np.triu(rng.normal(0, noise, (n, n)), 1)
    log_odds = log_odds - log_odds.T + 3 * (np.arange(n) - np.arange(n)[:, None]) / n
    p_uv = 1 / (1 + np.exp(-log_odds))
    p_uv[:seeds], p_uv[:, :seeds], p_uv[:seeds, :seeds] = 1, 0, 0.5
    free = range(seeds, n)
    known_pairs = [sorted(rng.choice(free, 2, replace=False).tolist()) for _ in range(pairs)]
    known_times = {u: u // 2 for u in rng.choice(free, dates, replace=False).tolist()}
    facts = {"seed_nodes": range(seeds), "known_pairs": known_pairs, "known_times": known_times}
    for u, v in nx.transitive_closure(nx.DiGraph(list(_given(known_pairs, known_times)))).edges:
        p_uv[u, v], p_uv[v, u] = 1, 0
    nodes = rng.permutation(n).tolist()
    return estimate_of(p_uv[np.ix_(nodes, nodes)], nodes, **facts)


def _given(pairs, times):
    dated = {(u, v) for u, v in permutations(times, 2) if times[u] < times[v]}
    return dated | set(map(tuple, pairs))


def given_pairs(estimate):
    nodes, known = estimate.nodes, estimate.known
    times = {node: level for node, level in zip(nodes, known.level, strict=True) if level >= 0}
    return _given([(nodes[u], nodes[v]) for u, v in known.pairs], times)


def non_seed(estimate):
    return [node for node in estimate.ranking if not estimate.known.seed[estimate.index[node]]]


def counted(estimate):
    """The ordered pairs that scores count, in both directions."""
    given = given_pairs(estimate)
    return {(u, v) for u, v in permutations(non_seed(estimate), 2) if not {(u, v), (v, u)} & given}


def slow_expected(pairs, estimate):
    everything = counted(estimate)
    chances = [estimate.chance(u, v) for u, v in set(pairs) & everything]
    return (np.mean(chances) if chances else np.nan), 2 * len(chances) / len(everything)


def slow_true(pairs, times, estimate):
    scored = {(u, v) for u, v in counted(estimate) if {u, v} <= set(times) and times[u] != times[v]}
    right = [times[u] < times[v] for u, v in set(pairs) & scored]
    return np.mean(right), 2 * len(right) / len(scored)


def slow_clusters(pairs):
    """Each component's clusters, oldest first, as a set of tuples of sets."""
    dag = nx.DiGraph(list(pairs))
    parts = (dag.subgraph(part).reverse() for part in nx.weakly_connected_components(dag))
    return {tuple(map(frozenset, nx.topological_generations(part)))[::-1] for part in parts}


def chains(clustering):
    """A clustering in the form of ``slow_clusters``."""
    return {
        tuple(frozenset(c.nodes) for c in clustering.clusters if c.component == component)
        for component in range(1, clustering.components + 1)
    }


def all_partial_orders(nodes):
    """Every strict partial order, by adding one node at a time."""
    if not nodes:
        return [frozenset()]
    *others, new = nodes
    subsets = [set(part) for k in range(len(nodes)) for part in combinations(others, k)]
    return [
        order | {(u, new) for u in older} | {(new, v) for v in younger}
        for order in all_partial_orders(others)
        for older in subsets
        if all(u in older for u, v in order if v in older)
        for younger in subsets
        if all(v in younger for u, v in order if u in younger)
        and all((u, v) in order for u in older for v in younger)
    ]
