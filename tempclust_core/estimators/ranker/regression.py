"""Kernel ridge regression, which refines the Gaussian process where there is much evidence.

It learns each node's latent time from the process, the times around the node and its structural
features. A node's prediction never rests on its own evidence.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import ndtr

from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.estimators.ranker.evidence import Belief
from tempclust_core.estimators.ranker.gaussian_process import Observations, Posterior
from tempclust_core.estimators.ranker.kernels import nystrom, rough_kernel
from tempclust_core.estimators.ranker.signs import normal_scores, standardise
from tempclust_core.estimators.ranker.sparse_product import sum_neighbours
from tempclust_core.graphs import IndexedGraph
from tempclust_core.jit import kernel

SIMILAR_NODES = 10
MAX_WALKS = 400_000_000
"""Two-step walks to follow in all. Past that, those through the largest hubs are left out."""
NODES_PER_CENTRE = 6
MAX_TRAINING_ROWS = 12_000
LINEAR_SCALE = 0.07
PENALTIES = np.logspace(-1, 4.5, 45)
VARIANCES = np.geomspace(0.02, 1.0, 40)
SHARPNESS = 0.8
"""A prior a little narrower than its errors ranks better. p_uv is calibrated afterwards."""
SEED_TIME = -2.5


@dataclass(frozen=True, eq=False)
class Links:
    """Weights between nodes, scaled so that a node's weights sum to 1 on average."""

    weights: sparse.csr_array
    strength: Floats
    """Each node's sum of weights, as a column."""

    @classmethod
    def scaled(cls, weights: sparse.csr_array) -> "Links":
        values = weights.data * (weights.shape[0] / max(weights.data.sum(), 1e-9))
        weights = _with_values(weights, values.astype(np.float32))
        return cls(weights, weights.sum(axis=1)[:, None])

    def average(self, values: Floats) -> Floats:
        """The weighted mean of each column over each node's neighbours, or 0 with none."""
        return sum_neighbours(self.weights, values, 1 / np.maximum(self.strength, 1e-20))


@dataclass(frozen=True, eq=False)
class Structure:
    features: Floats
    """A row a node. Each column holds normal scores, so no feature's scale or skew matters."""
    edges: Links
    strong_edges: Links
    """The edges, weighted by the neighbours that their ends share."""
    similar: Links
    """Joins each node to those whose neighbourhoods are most like its own."""
    kinds_of_edge: tuple[Links, ...]
    """The edges, stressing those in many or in few triangles, or with one end inside the other."""


def describe(graph: IndexedGraph, seed: Bools, rng: np.random.Generator) -> Structure:
    shared, similar = compare_neighbourhoods(graph, rng)
    own, other = np.repeat(graph.degree, graph.degree), graph.degree[graph.indices]
    tie = shared + 0.5
    edges = Links.scaled(graph.adjacency)
    strong = Links.scaled(_on_edges(graph, tie / np.sqrt(own * other)))
    alike = Links.scaled(similar + similar.T)
    stresses = (tie, 1 / tie, tie / other, (tie / other) ** 3, (tie / own) ** 3)
    kinds = tuple(Links.scaled(_on_edges(graph, stress)) for stress in stresses)
    local = _local_features(graph, shared, seed)
    around = edges.average(local)
    blocks = [local, around, edges.average(around), strong.average(local), alike.average(local)]
    log_degree = np.log1p(graph.degree)[graph.indices]
    blocks += [_largest(graph, log_degree)[:, None], _largest(graph, 20 - log_degree)[:, None]]
    if seed.any():
        blocks += [_diffusion(links, seed) for links in (edges, alike)]
    columns = [normal_scores(column) for column in np.hstack(blocks, dtype=np.float32).T]
    return Structure(standardise(np.column_stack(columns), ~seed), edges, strong, alike, kinds)


def compare_neighbourhoods(
    graph: IndexedGraph, rng: np.random.Generator
) -> tuple[Floats, sparse.csr_array]:
    """The neighbours shared by the ends of each edge, and each node's most similar nodes.

    Similarity is the squared cosine of two neighbourhoods, each with its own node, in which a
    node counts for less the higher its degree.
    """
    n, degree = graph.n, graph.degree
    rising = np.sort(degree)
    hub = rising[np.cumsum(rising**2) > MAX_WALKS].min(initial=n)
    worth = 1 / np.sqrt(degree + 1)
    scale = (1 + 1e-6 * rng.random(n)) / np.sqrt(worth + graph.adjacency @ worth)  # Random ties.
    shared = np.zeros(len(graph.indices))
    nearest, cosine = np.zeros((n, SIMILAR_NODES), np.int32), np.zeros((n, SIMILAR_NODES))
    _walk(graph.indptr, graph.indices, hub, worth, scale, shared, nearest, cosine)
    starts = np.arange(n + 1, dtype=np.int32) * SIMILAR_NODES
    similar = sparse.csr_array((cosine.ravel() ** 2, nearest.ravel(), starts), shape=(n, n))
    similar.eliminate_zeros()
    return shared, similar


@kernel
def _walk(
    indptr: Ints,
    indices: Ints,
    hub: int,
    worth: Floats,
    scale: Floats,
    shared: Floats,
    nearest: Ints,
    cosine: Floats,
) -> None:
    n = len(worth)
    count, overlap, met = np.zeros(n), np.zeros(n), np.empty(n, np.int64)
    for u in range(n):
        size = 0
        for w in indices[indptr[u] : indptr[u + 1]]:
            overlap[w], met[size] = worth[u] + worth[w], w
            size += 1
        for w in indices[indptr[u] : indptr[u + 1]]:
            if indptr[w + 1] - indptr[w] < hub:
                for v in indices[indptr[w] : indptr[w + 1]]:
                    if overlap[v] == 0:
                        met[size] = v
                        size += 1
                    count[v] += 1
                    overlap[v] += worth[w]
        for edge in range(indptr[u], indptr[u + 1]):
            shared[edge] = count[indices[edge]]
        for v in met[:size]:
            value, slot = overlap[v] * scale[u] * scale[v], SIMILAR_NODES - 1
            count[v] = overlap[v] = 0
            if v != u and value > cosine[u, slot]:
                while slot > 0 and value > cosine[u, slot - 1]:
                    cosine[u, slot], nearest[u, slot] = cosine[u, slot - 1], nearest[u, slot - 1]
                    slot -= 1
                cosine[u, slot], nearest[u, slot] = value, v


def _local_features(graph: IndexedGraph, shared: Floats, seed: Bools) -> Floats:
    degree = np.maximum(graph.degree, 1)
    own, other = np.repeat(degree, graph.degree), degree[graph.indices]

    def total(values: Floats | Bools) -> Floats:
        return _on_edges(graph, values).sum(axis=1)

    columns = [
        np.log1p(graph.degree),
        np.log(0.05 + total(1 / other)),
        total(other > own) / degree,
        total(shared) / np.maximum(degree * (degree - 1), 1),
        total(shared == 0) / degree,
        total(shared / other) / degree,
        _largest(graph, shared / own),
        _largest(graph, shared / other),
    ]
    if seed.any():
        in_seed = total(seed[graph.indices])
        columns += [in_seed / degree, np.log1p(in_seed)]
    return np.column_stack(columns)


def _on_edges(graph: IndexedGraph, values: Floats | Bools) -> sparse.csr_array:
    return _with_values(graph.adjacency, values.astype(float, copy=False))


def _with_values(matrix: sparse.csr_array, values: Floats) -> sparse.csr_array:
    """It shares the matrix's indices, which SciPy's own operations would copy."""
    return sparse.csr_array((values, matrix.indices, matrix.indptr), shape=matrix.shape)


def _largest(graph: IndexedGraph, values: Floats) -> Floats:
    """The largest value on each node's edges, or 0 with none."""
    return np.maximum.reduceat(np.append(values, 0), graph.indptr[:-1]) * (graph.degree > 0)


def _diffusion(links: Links, seed: Bools) -> Floats:
    """The chance that a random walk from each node is in the seed after 2, 4, 8 and 16 steps."""
    chances = [seed[:, None].astype(np.float32)]
    for _ in range(16):
        chances.append(links.average(chances[-1]))
    return np.hstack([chances[steps] for steps in (2, 4, 8, 16)])


def surroundings(
    structure: Structure,
    group: Ints,
    parts: list[Floats],
    times: Floats,
    weight: Floats,
    target: Floats,
) -> list[Floats]:
    """Each argument has a column a group, and each node reads that of its own ``group``.

    ``parts`` are those of the process's guess, and ``times`` run from 0 to 1.
    """

    def own(columns: Floats) -> Floats:
        return columns[np.arange(len(group)), group]

    inputs = list(map(own, parts))
    for links in (structure.edges, structure.similar):
        for part in parts:
            near = links.average(part)
            inputs += [own(near), own(links.average(near))]
        inputs += _summaries(links, times, group)
    for links in (structure.edges, structure.strong_edges, structure.similar):
        total, count = own(links.average(weight * target)), own(links.average(weight))
        inputs.append(total / (count + 0.1 * weight.mean()))
    for links in structure.kinds_of_edge:
        inputs.append(own(links.average(times)))
    for tilt in (-10, 10):  # Each neighbour's oldest, then youngest, neighbours.
        extreme = _soft_extreme(structure.edges, times, tilt)
        inputs += [own(_soft_extreme(structure.edges, extreme, lean)) for lean in (-15, 1, 15)]
    return inputs


def _soft_extreme(links: Links, times: Floats, tilt: int) -> Floats:
    """Near the largest time among each node's neighbours, or the smallest with a negative tilt."""
    return np.clip(np.log(links.average(np.exp(tilt * times)) + 1e-12) / tilt, 0, 1)


def _summaries(links: Links, times: Floats, group: Ints) -> list[Floats]:
    """How the times, from 0 to 1, of the nodes linked to each node are spread."""
    indptr, indices = links.weights.indptr, links.weights.indices
    count = np.diff(indptr)
    linked, degree = count > 0, count[indices].astype(np.float32)
    seen = times[indices, np.repeat(group, count)]

    def reduce(operation: np.ufunc, values: Floats) -> Floats:
        return operation.reduceat(values, indptr[:-1][linked])

    def mean(values: Floats) -> Floats:
        return reduce(np.add, values) / count[linked]

    summaries = [reduce(np.minimum, seen), reduce(np.maximum, seen), mean(seen)]
    summaries.append(np.sqrt(np.maximum(mean(seen * seen) - mean(seen) ** 2, 0)))
    summaries += [np.log(mean(np.exp(tilt * seen))) / tilt for tilt in (-8, 8)]
    summaries += [mean(seen * stress) / mean(stress) for stress in (degree, 1 / degree)]
    summaries += [np.log1p(reduce(np.add, side * side * side)) for side in (seen, 1 - seen)]
    table = np.full((len(summaries), len(count)), 0.5, np.float32)
    table[:, linked] = summaries
    return list(table)


def regress(
    process: Posterior,
    observed: Observations,
    structure: Structure,
    signs: Floats,
    seed: Bools,
    variance: float,
    centres: int,
    rng: np.random.Generator,
) -> tuple[Belief, float]:
    """A belief about each node, and the variance that it leaves unexplained.

    ``variance`` is that of the round before, and ``centres`` limits the kernel's basis.
    """
    target, noise, columns = observed.target[:, None], observed.noise, process.columns
    trust = process.visible * variance / (variance + noise[:, None])
    times = (columns + trust * (target - columns)).astype(np.float32)
    times[seed] = SEED_TIME
    around = surroundings(
        structure, process.group, process.terms, ndtr(times), process.weight, target
    )
    inputs = np.column_stack([process.mean, *around, signs]).astype(np.float32)
    basis = _expand(np.hstack([standardise(inputs, ~seed), structure.features]), centres, rng)
    basis[:, 1] *= 4  # Penalise the process's own mean least.
    mean = leave_one_out(basis, observed.target, 1 / (variance + noise), rng)

    total = VARIANCES[:, None] + noise[observed.nodes]
    misfit = ((observed.target - mean)[observed.nodes] ** 2 / total + np.log(total)).sum(axis=1)
    variance = float(VARIANCES[misfit.argmin()])
    narrowed = variance * (SHARPNESS if variance < VARIANCES[-1] else 1)
    return Belief(np.where(seed, 0, mean.astype(float)), np.where(seed, 1, narrowed)), variance


def _expand(features: Floats, most: int, rng: np.random.Generator) -> Floats:
    """A constant, the features, and a basis for a kernel on them with up to ``most`` centres."""
    centres = rng.permutation(len(features))[: min(1 + len(features) // NODES_PER_CENTRE, most)]
    bent = nystrom(features, centres, rough_kernel)
    basis = np.hstack([np.ones_like(features[:, :1]), features, bent])
    basis[:, 1 : 1 + features.shape[1]] *= LINEAR_SCALE  # In place: a copy can take 400 MB.
    return basis


def leave_one_out(
    basis: Floats, target: Floats, weight: Floats, rng: np.random.Generator
) -> Floats:
    """Each row's prediction by a weighted ridge regression on all other rows.

    The penalty is the one that makes the targets likeliest.
    """
    rows = rng.permutation(np.flatnonzero(weight > 0))[:MAX_TRAINING_ROWS]
    root = np.sqrt(weight[rows])
    design = basis[rows] * root[:, None]
    values, vectors = np.linalg.eigh((design.T @ design).astype(float))
    vectors = vectors.astype(np.float32)
    design = design @ vectors
    pull = design.T @ (target[rows] * root)
    stiffness = np.maximum(values, 0) + PENALTIES[:, None]
    evidence = (pull**2 / stiffness - np.log(stiffness / PENALTIES[:, None])).sum(axis=1)
    give = (1 / stiffness[evidence.argmax()]).astype(np.float32)
    prediction = basis @ (vectors @ (pull * give))
    leverage = np.minimum(design**2 @ give, 0.999)
    prediction[rows] = (prediction[rows] - leverage * target[rows]) / (1 - leverage)
    return prediction
