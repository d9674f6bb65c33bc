"""The order in which a network's edges arrived, learned from the dates of some of them.

The question is that of Wang and others (2024). An edge's time is taken as its quantile among the
given dates. The first guess is that an edge is as old as its younger end, by the ranker. One
Gaussian process corrects it by where the edge lies and what its ends look like, and a linear one by
the dates at its two ends. Both have closed forms for leaving dates out, which test the result.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from scipy import linalg
from scipy.optimize import minimize
from scipy.special import expit

from tempclust_core.arguments.graph import GraphLike, as_edges
from tempclust_core.arguments.scalars import make_rng
from tempclust_core.arguments.times import TimesLike, as_dated
from tempclust_core.arrays import Floats, Ints, Node, RandomSeed
from tempclust_core.errors import InputError, brief
from tempclust_core.estimators.ranker.evidence import Belief
from tempclust_core.estimators.ranker.kernels import squared_distances
from tempclust_core.estimators.ranker.ranker import TESTED_ERROR
from tempclust_core.estimators.ranker.ranks import latent_chances, summarise_ranks
from tempclust_core.estimators.ranker.sampler import serial_blas
from tempclust_core.estimators.ranker.validation import fit_link
from tempclust_core.graphs import EdgeList
from tempclust_core.inference import infer_order
from tempclust_core.jit import kernel
from tempclust_core.known import Known, dated_before, index_known
from tempclust_core.phrases import counted
from tempclust_core.results.diagnosis import NINETY, Diagnosis
from tempclust_core.results.estimate import Candidate, Estimate

MAX_EDGES = 1_000_000
MAX_TRAINING, MAX_TUNING = 2_000, 500
"""How many dated edges a Gaussian process is fitted to, and its variances are tuned on."""
WALK_LENGTHS, WALK_DIMENSIONS = (2, 8, 32, 128), 64
SHAPE_VARIANCES = (0.1, 0.02, 0.1, 0.2, 0.2, 0.2, 0.15, 0.03, 0.15)
"""The prior medians for the parts of ``_shape_covariances``, and then for the noise."""
END_VARIANCES = (0.05, 0.9)
VARIANCE_SPREAD = 1.2
"""The prior standard deviation of their logarithms."""
MIN_SHARE_FOR_ENDS, MIN_DATES_FOR_ENDS = 0.15, 50
"""With fewer edges dated, too few of them meet, and the second regression only adds noise."""
UNDATED_PRECISION, UNDATED_SPREAD = 0.54, 0.1
"""The mean and standard deviation of the first guess's precision on real networks, by links."""
CLAIM_SPREAD = 0.06

Covariances = Callable[[Ints, Ints], list[Floats]]
"""Each part of a covariance, between two lists of edges."""


def infer_edge_order(
    graph: GraphLike,
    known_times: TimesLike | None = None,
    rng: RandomSeed = None,
    *,
    arrows: str = "ignore",
    weight: str | None = None,
) -> Estimate:
    """Estimate which edges of ``graph`` came first.

    Parameters
    ----------
    graph : graph
        Any that ``infer_order`` takes. Loops are left out, and repeats are one edge.
    known_times : dict, Series or DataFrame, optional
        ``{(u, v): time}`` for some edges, a Series indexed by (u, v), or a DataFrame of u, v and
        time. Times are as for ``infer_order``, and an edge that is dated twice has its earliest.
        With no dates, the result is little better than chance.
    rng : int or Generator, optional
        A random seed.
    arrows : str
        As for ``infer_order``. A citation is as old as the paper that makes it.
    weight : str, optional
        The name of an edge attribute that counts repeats or strength.

    Returns
    -------
    Estimate
        Its nodes are the edges, as (u, v) the way round that the graph lists them. Its
        ``predicted_precision`` is for pairs of undated edges whose times differ.

    Examples
    --------
    >>> import networkx as nx
    >>> dates = {(0, 1): 1900, (6, 5): 1950, (10, 11): 2000}
    >>> estimate = infer_edge_order(nx.path_graph(12), dates, rng=1)
    >>> len(estimate.nodes), estimate.chance((0, 1), (5, 6))
    (11, 1.0)
    """
    start, generator, edges = time.perf_counter(), make_rng(rng), _distinct(graph, weight)
    names = _names(edges)
    known = _index_dates(names, edges.directed, known_times)
    nodes = infer_order(graph, method="learned", rng=generator, arrows=arrows, weight=weight)
    with serial_blas():
        described = _Edges.of(edges, nodes, weight is not None, generator)
        estimate = _estimate(names, known, described, nodes, generator)
    return replace(estimate, seconds=time.perf_counter() - start, notes=nodes.notes)


def line_graph(graph: GraphLike) -> EdgeList:
    """A graph on the nodes of ``infer_edge_order``, to draw or save its result with.

    The edges that meet at a node are joined in a row, since joining them all would not fit in
    memory at a hub.

    >>> import networkx as nx
    >>> line_graph(nx.path_graph(3)).to_networkx().edges
    EdgeView([((0, 1), (1, 2))])
    """
    edges = _distinct(graph, None)
    ends = np.concatenate([edges.source, edges.target])
    by_end = np.argsort(ends, kind="stable")
    meet, edge = np.diff(ends[by_end]) == 0, by_end % len(edges.source)
    return EdgeList(_names(edges), edge[:-1][meet], edge[1:][meet])


def _distinct(graph: GraphLike, weight: str | None) -> EdgeList:
    """Each edge once, with the sum of its weights."""
    edges = as_edges(graph, weight)
    proper = edges.source != edges.target
    u, v = edges.source[proper].astype(np.int64), edges.target[proper].astype(np.int64)
    low, high = (u, v) if edges.directed else (np.minimum(u, v), np.maximum(u, v))
    edge = pd.factorize(low * len(edges.nodes) + high)[0]
    first = np.unique(edge, return_index=True)[1]
    if len(first) < 2:
        raise InputError("The graph has fewer than two edges, so there is nothing to order.")
    if len(first) > MAX_EDGES:
        raise InputError(
            f"Up to {MAX_EDGES:,} edges are ordered, and the graph has {len(first):,}. "
            "Take a part of it, such as a k-core."
        )
    total = np.bincount(edge, None if edges.weight is None else edges.weight[proper])
    return EdgeList(edges.nodes, u[first], v[first], edges.directed, total.astype(float))


def _names(edges: EdgeList) -> list:
    ends = zip(edges.source.tolist(), edges.target.tolist(), strict=True)
    return [(edges.nodes[u], edges.nodes[v]) for u, v in ends]


def _index_dates(names: list, directed: bool, known_times: TimesLike | None) -> Known:
    if isinstance(known_times, pd.DataFrame) and known_times.shape[1] == 3:
        known_times = known_times.set_index(list(known_times.columns[:2])).iloc[:, 0]
    index: dict[Node, int] = {} if directed else {(v, u): i for i, (u, v) in enumerate(names)}
    index |= {name: i for i, name in enumerate(names)}
    dated = as_dated(known_times, index, "known_times")
    source = np.full(len(names), len(dated.nodes))
    for row in np.argsort(-dated.level, kind="stable"):  # The earliest comes last, and stays.
        key = dated.nodes[row]
        ends = key[:2] if isinstance(key, tuple) and len(key) in (2, 3) else ()
        if ends in index:
            source[index[ends]] = row
        elif not ends or ends[0] != ends[1]:
            raise InputError(
                f"`known_times` dates {brief(key)}, which is not an edge of the graph. Name each "
                f"edge by its two ends, as in {brief(names[0])}{', source first' * directed}."
            )
    return index_known([*dated.nodes, object()], known_times=known_times).among(source)


@dataclass(frozen=True)
class _Edges:
    """What the graph alone says of each edge."""

    edges: EdgeList
    older: Ints
    younger: Ints
    """Its two ends, as the ranker orders them."""
    guess: Floats
    """The rank of its younger end, standardised."""
    features: Floats
    walks: list[Floats]
    """For each length of walk, a point for each node. Nodes are near if their walks mingle."""

    @classmethod
    def of(
        cls, edges: EdgeList, nodes: Estimate, weighted: bool, rng: np.random.Generator
    ) -> "_Edges":
        graph, age = edges.simple, nodes.mean_rank.round(8)
        swap = age[edges.source] > age[edges.target]
        u, v = np.where(swap, [edges.target, edges.source], [edges.source, edges.target])
        adjacency, degree = graph.adjacency, graph.degree.clip(1).astype(np.float32)
        arcs = np.column_stack([np.ones(len(graph.indices)), 1 / degree[graph.indices]]) / 2
        common, allocation = _over_triangles(graph.indptr, graph.indices, arcs, u, v).T
        corners = np.bincount(np.concatenate([u, v]), np.tile(common, 2), graph.n)
        clustering = corners / (degree * (degree - 1)).clip(1)
        pagerank = np.ones(graph.n)
        for _ in range(20):
            pagerank = 0.15 + 0.85 * adjacency @ (pagerank / degree)
        own = np.column_stack([np.log(degree), clustering])
        reach = np.log1p(adjacency @ (adjacency @ degree))
        node = np.column_stack(
            [age, own, adjacency @ own / degree[:, None], np.log(pagerank), reach]
        )
        features = [
            node[u],
            node[v],
            np.log1p(common),
            common / (degree[u] + degree[v] - common),
            common / np.minimum(degree[u], degree[v]),
            np.sqrt(allocation),
            np.log(degree[u] * degree[v]),
            np.log(np.bincount(graph.components)[graph.components[u]]),
        ]
        if weighted and edges.weight is not None:
            features += [pd.Series(edges.weight).rank().to_numpy()] * 2
        walks, points = [], rng.standard_normal((graph.n, WALK_DIMENSIONS), np.float32)
        points /= np.sqrt(degree)[:, None]
        for length in range(1, max(WALK_LENGTHS) + 1):
            points = (points + adjacency @ points / degree[:, None]) / 2
            if length in WALK_LENGTHS:
                unit = points / np.linalg.norm(points, axis=1, keepdims=True).clip(1e-30)
                some = rng.integers(len(u), size=5_000)
                middles = unit[u[some]] + unit[v[some]]
                walks.append((unit - middles.mean(0) / 2) / np.sqrt(middles.var(0).sum() + 0.01))
        return cls(edges, u, v, _standard(age[v]), _standard(np.column_stack(features)), walks)


def _standard(values: Floats) -> Floats:
    return ((values - values.mean(0)) / (values.std(0) + 1e-4)).astype(np.float32)


@kernel
def _over_triangles(indptr: Ints, indices: Ints, values: Floats, u: Ints, v: Ints) -> Floats:
    """For each edge, the sum of the rows of ``values`` on the other sides of its triangles."""
    sums = np.zeros((len(u), values.shape[1]))
    for edge in range(len(u)):
        few, many = u[edge], v[edge]
        if indptr[few + 1] - indptr[few] > indptr[many + 1] - indptr[many]:
            few, many = many, few
        row = indices[indptr[many] : indptr[many + 1]]
        for arc in range(indptr[few], indptr[few + 1]):
            place = np.searchsorted(row, indices[arc])
            if place < len(row) and row[place] == indices[arc]:
                for column in range(values.shape[1]):
                    sums[edge, column] += values[arc, column] + values[indptr[many] + place, column]
    return sums


def _exponential_kernel(a: Floats, b: Floats, reach: float = 1.0) -> Floats:
    return np.exp(np.sqrt(squared_distances(a, b)) / -reach)


def _shape_covariances(edges: _Edges, a: Ints, b: Ints) -> list[Floats]:
    """Edges are alike in time if they share an end, lie close, or look alike."""
    u, v, features, width = edges.older, edges.younger, edges.features, edges.features.shape[1]
    shared = [(x[a, None] == y[b]).astype(np.float32) for x in (u, v) for y in (u, v)]
    return [
        np.sum(shared, axis=0) / 2,
        shared[-1],
        *(
            _exponential_kernel(walk[u[a]] + walk[v[a]], walk[u[b]] + walk[v[b]])
            for walk in edges.walks
        ),
        _exponential_kernel(features[a], features[b], (2 * width) ** 0.5),
        features[a] @ features[b].T / width,
    ]


def _dates_at_ends(edges: _Edges, dated: Ints, score: Floats, fit: Floats) -> Floats:
    """For each edge, what the other dated edges at its ends and in its triangles say.

    An end is no younger than its earliest edge, so that counts apart from the mean.
    """
    graph, u, v = edges.edges.simple, edges.older, edges.younger
    own, is_dated = np.zeros(len(u)), np.zeros(len(u))
    own[dated], is_dated[dated] = score, 1
    ends, scores = np.concatenate([u[dated], v[dated]]), np.tile(score, 2)
    count, total = np.bincount(ends, minlength=graph.n), np.bincount(ends, scores, graph.n)
    rising, first = np.append(scores[np.lexsort((scores, ends))], [0, 0]), count.cumsum() - count
    columns = []
    for end in (u, v):
        others = count[end] - is_dated
        columns.append((total[end] - own) / (others + 1))
        for extreme, step in ((first[end], 1), (first[end] + count[end] - 1, -1)):
            is_own = (is_dated > 0) & (rising[extreme] == own)
            columns.append(np.where(others > 0, rising[extreme + step * is_own], 0))
    keys = np.arange(graph.n).repeat(graph.degree) * graph.n + graph.indices
    places = np.searchsorted(keys, ends * graph.n + np.roll(ends, len(dated)))
    arcs = np.column_stack([np.bincount(places, each, len(keys)) for each in (scores, None)])
    sides, number = _over_triangles(graph.indptr, graph.indices, arcs.astype(float), u, v).T
    bound = np.maximum(columns[1], columns[4])
    return _standard(np.column_stack([*columns, bound, sides / (number + 0.5), fit, edges.guess]))


@dataclass(frozen=True)
class _Fit:
    """A Gaussian process's posterior. Each edge that it was trained on is left out of its own."""

    mean: Floats
    variance: Floats
    gaps: Floats
    """[i, j]: among the first training edges, j's mean less i's when both are left out."""


def _regress(
    covariances: Covariances, usual: tuple[float, ...], prior: Floats, train: Ints, score: Floats
) -> _Fit:
    """The correction to ``prior`` that the training edges' scores call for."""
    wanted, tuning = score - prior[train], train[:MAX_TUNING]
    unit = max(float(wanted.var()), 1e-3)
    parts = np.array([*covariances(tuning, tuning), np.eye(len(tuning))])
    *weights, noise = (unit * _tune(parts, wanted[:MAX_TUNING] / unit**0.5, usual)).tolist()

    def covariance(rows: Ints, columns: Ints) -> Floats:
        pairs = zip(weights, covariances(rows, columns), strict=True)
        return np.asarray(sum(weight * part for weight, part in pairs), float) + unit

    own = covariance(train, train)
    inverse = linalg.inv(own + noise * np.eye(len(train)))
    pull, sure = inverse @ wanted, inverse.diagonal()
    mean, variance = np.empty(len(prior)), np.empty(len(prior))
    for rows in np.array_split(np.arange(len(prior)), len(prior) // 1_000 + 1):
        across = covariance(rows, train)
        mean[rows] = across @ pull
        explained = ((across @ inverse) * across).sum(1)
        variance[rows] = (own.diagonal().mean() - explained).clip(0) + noise
    mean[train], variance[train] = wanted - pull / sure, 1 / sure

    inverse, pull, sure = inverse[:MAX_TUNING, :MAX_TUNING], pull[:MAX_TUNING], sure[:MAX_TUNING]
    determinant = np.outer(sure, sure) - inverse**2 + np.eye(len(sure))
    without = wanted[:MAX_TUNING, None] - (np.outer(pull, sure) - inverse * pull) / determinant
    return _Fit(mean, variance, without.T - without)


def _tune(parts: Floats, wanted: Floats, usual: tuple[float, ...]) -> Floats:
    """The likeliest variance of each part, by the marginal likelihood and a log-normal prior."""

    def loss(change: Floats) -> tuple[float, Floats]:
        weights = usual * np.exp(change * VARIANCE_SPREAD)
        factor = linalg.cho_factor(np.tensordot(weights, parts, 1) + 1)
        inverse = linalg.cho_solve(factor, np.eye(len(wanted)))
        pull = inverse @ wanted
        slope = weights * np.tensordot(parts, inverse - np.outer(pull, pull)) / 2
        misfit = wanted @ pull / 2 + np.log(factor[0].diagonal()).sum()
        return misfit + change @ change / 2, slope * VARIANCE_SPREAD + change

    bounds, options = [(-2.5, 2.5)] * len(usual), {"maxiter": 10}
    best = minimize(loss, np.zeros(len(usual)), jac=True, bounds=bounds, options=options)
    return usual * np.exp(best.x * VARIANCE_SPREAD)


def _learn(edges: _Edges, guess: Floats, dated: Ints, score: Floats) -> _Fit:
    train, tested = dated[:MAX_TRAINING], guess[dated[:MAX_TUNING]]
    shapes = partial(_shape_covariances, edges)
    fit = _regress(shapes, SHAPE_VARIANCES, guess, train, score[:MAX_TRAINING])
    mean, gaps = guess + fit.mean, tested - tested[:, None] + fit.gaps
    if len(dated) >= np.clip(MIN_SHARE_FOR_ENDS * len(guess), MIN_DATES_FOR_ENDS, MAX_TRAINING):
        ends = _dates_at_ends(edges, dated, score, mean)

        def alike(a: Ints, b: Ints) -> list[Floats]:
            return [ends[a] @ ends[b].T / ends.shape[1]]

        fit = _regress(alike, END_VARIANCES, mean, train, score[:MAX_TRAINING])
        mean, gaps = mean + fit.mean, gaps + fit.gaps
    return _Fit(mean, fit.variance, gaps)


def _estimate(
    names: list, known: Known, edges: _Edges, nodes: Estimate, rng: np.random.Generator
) -> Estimate:
    dated, undated = rng.permutation(np.flatnonzero(known.level >= 0)), known.level < 0
    by_arrows = nodes.arrows_read not in ("", "ignore")
    claim = (nodes.predicted_precision or 0.5) if by_arrows else UNDATED_PRECISION
    guess = edges.guess * np.sin(np.pi * (claim - 0.5))  # The correlation that gives that claim.
    mean, variance = guess.astype(float), np.full(known.n, 1.001 - guess.var(dtype=float))
    link, error, comparison = (NINETY, 0.0), UNDATED_SPREAD, []
    if known.has_facts:
        score = 3 * (np.add(*known.places(dated)) + 1) / (2 * len(dated)) - 1.5
        fit = _learn(edges, guess * score.std(), dated, score)
        mean, variance, tested = fit.mean, fit.variance.copy(), dated[:MAX_TUNING]
        mean[dated], variance[dated] = score, 1e-3
        older, younger = np.nonzero(dated_before(known, tested[:, None], tested))
        spread = np.sqrt(fit.variance[tested[older]] + fit.variance[tested[younger]])
        margins = fit.gaps[older, younger] / spread
        worth, held_out, test_error = _test(margins, older, younger)
        link = fit_link(link, margins, np.full(len(margins), worth / max(len(margins), 1)))
        u, v = rng.choice(np.flatnonzero(undated) if undated.any() else dated, (2, 20_000))
        odds = link[0] * abs(mean[u] - mean[v]) / np.sqrt(variance[u] + variance[v])
        error = (CLAIM_SPREAD**-2 + test_error**-2) ** -0.5
        trust = (error / test_error) ** 2
        claim = trust * held_out + (1 - trust) * float(expit(odds).mean())
        comparison = [Candidate("learned", held_out, test_error)] * bool(len(margins))
    chances = latent_chances(Belief(mean, variance), link, known)
    reach = NINETY * float(np.hypot(error, 0.01))
    span = max(claim - reach, 0.0), min(claim + reach, 1.0)
    estimate = Estimate(
        names,
        "learned",
        known,
        chances,
        *summarise_ranks(chances, known, rng),
        Diagnosis(True, "Every edge is dated, so there was nothing to infer."),
        comparison=tuple(comparison),
        tested=any(each.error < TESTED_ERROR for each in comparison),
        arrows_read=nodes.arrows_read,
    )
    if not undated.any():
        return estimate
    diagnosis = _diagnose(len(dated) * known.has_facts, by_arrows, claim, span)
    return replace(estimate, diagnosis=diagnosis, predicted_precision=claim, predicted_range=span)


def _test(margins: Floats, older: Ints, younger: Ints) -> tuple[float, float, float]:
    """How many independent pairs the held-out ones are worth, their precision, and its error."""
    if not len(margins):
        return 0.0, 0.5, 1.0
    ends, right = np.concatenate([older, younger]), (np.sign(margins) + 1) / 2
    share, precision = np.bincount(ends) / len(right), float(right.mean())
    worth = 4 / float(share @ share)
    influence = np.bincount(ends, np.tile(right - precision, 2)) / len(right)
    return worth, precision, float(np.sqrt(influence @ influence + (1 / worth) ** 2))


def _diagnose(dates: int, by_arrows: bool, claim: float, span: tuple[float, float]) -> Diagnosis:
    if dates:
        rests = f"This order of edges rests on {counted(dates, 'dated edge')}"
    elif by_arrows:
        rests = "This order of edges rests only on the arrows"
    else:
        rests = "Without edges of different dates to learn from, this order is near chance"
    coin = ", which is little better than a coin" * (claim < 0.58)
    verdict = (
        f"{rests}: about {claim:.0%} of the pairs of undated edges should be right "
        f"({span[0]:.0%} to {span[1]:.0%}){coin}."
    )
    remedy = f"Date {'more' if dates else 'some'} edges, chosen at random, to improve it."
    return Diagnosis(True, verdict, remedy * (span[1] - span[0] > 0.06))
