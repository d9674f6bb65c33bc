"""The table of methods: how each is started by name, and why one cannot run on a graph."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from tempclust_core.arguments.graph import GraphLike
from tempclust_core.arrays import Node
from tempclust_core.errors import InputError
from tempclust_core.estimators.auto import AutoSampler
from tempclust_core.estimators.budget import Budget, Sampler
from tempclust_core.estimators.exact import (
    MAX_FREE_NODES,
    ExactSampler,
    UniformSampler,
    exact_is_possible,
    exact_is_quick,
    is_uniform,
)
from tempclust_core.estimators.gibbs.duplication import FIT_START
from tempclust_core.estimators.gibbs.sampler import (
    MAX_NODES,
    GibbsSampler,
    gibbs_is_possible,
    settling_samples,
)
from tempclust_core.estimators.importance import (
    MAX_NODES_ALL_CANDIDATES,
    ImportanceSampler,
    check_size,
)
from tempclust_core.estimators.model_check import CheckedSampler
from tempclust_core.estimators.peeling import AttachmentPeeler
from tempclust_core.estimators.problem import Problem, make_problem
from tempclust_core.estimators.ranker.ranker import LEARNED
from tempclust_core.estimators.ranker.sampler import LearnedSampler
from tempclust_core.estimators.ranker.verdict import expected_precision
from tempclust_core.models import AttachmentTree, GrowthModel, PreferentialAttachment
from tempclust_core.results.estimate import Estimate

_FIT_WORK = 6e5
_STREAM = 95


def _with_parameters(start: Callable[[Problem, GrowthModel], Sampler], problem: Problem) -> Sampler:
    """For a method that needs the model's parameters set."""
    if isinstance(problem.model, AttachmentTree):
        raise InputError(AttachmentTree.gibbs_only)
    return start(problem, problem.model) if problem.model else FitFirst(problem, start)


def _exact(problem: Problem, model: GrowthModel) -> Sampler:
    if is_uniform(problem) and not exact_is_quick(problem):
        return UniformSampler(problem)
    return ExactSampler(problem, model)


POSTERIORS: dict[str, Callable[[Problem], Sampler]] = {
    "exact": partial(_with_parameters, _exact),
    "gibbs": GibbsSampler,
    "local-unif": partial(_with_parameters, partial(ImportanceSampler, method="local-unif")),
    "high-prob": partial(_with_parameters, partial(ImportanceSampler, method="high-prob")),
}
"""The methods that rest on a growth model, which is then checked against the graph."""
CATALOGUE = POSTERIORS | {LEARNED: LearnedSampler}


def start_sampler(problem: Problem, method: str) -> Sampler:
    if method != "auto" and method not in POSTERIORS:
        return CATALOGUE[method](problem)
    if method == "auto" and problem.model is None:
        return _Annotated(problem, AutoSampler(problem))
    if method == "auto" and posterior_method(problem) is None:
        note = "The graph is too large for the posterior of this model, so the ranker answered."
        return _Annotated(problem, LearnedSampler(problem), note)
    return _Annotated(problem, CheckedSampler(problem, posterior_sampler(problem, method)))


class _Annotated:
    """Adds to a posterior what the ranker says by itself."""

    def __init__(self, problem: Problem, sampler: Sampler, *notes: str) -> None:
        self._problem, self._sampler, self._notes = problem, sampler, notes

    def snapshots(self, budget: Budget) -> Iterator[Estimate]:
        problem = self._problem
        given = {"arrows": problem.arrows != "ignore", "weights": problem.weighted}
        unused = " and ".join(name for name, used in given.items() if used)
        for estimate in self._sampler.snapshots(budget):
            notes, precision = (*self._notes, *estimate.notes), estimate.predicted_precision
            if estimate.method != LEARNED and unused:
                notes += (f"A growth model has no use for the {unused}, so they were left out.",)
            if precision is None and problem.known.has_facts:
                parts = estimate.chances, estimate.order, estimate.known
                precision = expected_precision(*parts, problem.rng(_STREAM))
            yield replace(estimate, notes=notes, predicted_precision=precision)


def posterior_method(problem: Problem) -> str | None:
    """What ``auto`` takes; None where the graph is too large for every method."""
    if isinstance(problem.model, AttachmentTree):
        return "gibbs" if gibbs_is_possible(problem) else None
    if is_uniform(problem) or (problem.model is not None and exact_is_quick(problem)):
        return "exact"
    if gibbs_is_possible(problem):
        return "gibbs"
    if problem.model is not None and exact_is_possible(problem):
        return "exact"
    return "local-unif" if problem.graph.n <= MAX_NODES_ALL_CANDIDATES else None


def posterior_sampler(problem: Problem, method: str = "auto") -> Sampler:
    """Refuses at once where the method cannot work, and names one that will."""
    workable = posterior_method(problem)
    if type(problem.model) is PreferentialAttachment:
        peeler = AttachmentPeeler(problem, problem.model)  # It refuses what counting rules out.
        if workable and (problem.known.seed.any() or not exact_is_possible(problem)):
            peeler.order(problem.rng(0), np.zeros(1, np.uint8))
    if method == "auto":
        method = workable or ("gibbs" if problem.graph.n > MAX_NODES else "local-unif")
    try:
        return CATALOGUE[method](problem)
    except InputError as error:
        remedy = (
            f"Use the {workable} method."
            if workable
            else 'Use `method="auto"` with no model, which takes the learned ranker for a graph '
            "of this size."
        )
        raise InputError(f"{error} {remedy}") from None


class FitFirst:
    """Fit p and r by a short run of gibbs, then use another method with those values."""

    def __init__(self, problem: Problem, start: Callable[[Problem, GrowthModel], Sampler]) -> None:
        start(problem, FIT_START)  # Refuse a graph that is too large before fitting.
        self._problem, self._start, self._fitter = problem, start, GibbsSampler(problem)
        self._sampler: Sampler | None = None
        self._fit: Estimate | None = None

    def snapshots(self, budget: Budget) -> Iterator[Estimate]:
        problem = self._problem
        if self._sampler is None:
            least = settling_samples(self._fitter.ensemble.size)
            sweeps = max(int(_FIT_WORK / problem.graph.n**1.2), least)
            before = self._fit.seconds if self._fit else 0.0
            half = budget.seconds and budget.seconds / 2
            last = deque(self._fitter.snapshots(replace(budget, samples=sweeps, seconds=half)), 1)
            if not last or budget.stop.is_set():
                return
            self._fit = last[0]
            if self._fit.model is None:  # Not one sweep was done in time.
                yield self._fit
                return
            self._sampler = self._start(problem, self._fit.model)
            if budget.seconds:
                left = budget.seconds - (self._fit.seconds - before)
                budget = replace(budget, seconds=max(left, 1e-3))
        assert self._fit
        for estimate in self._sampler.snapshots(budget):
            yield replace(
                estimate,
                fitted=self._fit.fitted,
                diagnosis=replace(estimate.diagnosis, settled=self._fit.diagnosis.settled),
                seconds=self._fit.seconds + estimate.seconds,
            )


def obstacles(
    graph: GraphLike,
    model: GrowthModel | None,
    seed_nodes: Iterable[Node] | None = None,
    seed_size: int | None = None,
    has_facts: bool = False,
) -> dict[str, str]:
    """The reason, for each method that is sure to be refused. It goes by counts alone, so a graph
    that a model cannot have grown may still be found out only in the run.

    >>> import networkx as nx
    >>> list(obstacles(nx.path_graph(40), None))
    ['exact']
    """
    try:
        problem = make_problem(graph, model, seed_nodes=seed_nodes, seed_size=seed_size, rng=0)
    except InputError as error:
        return dict.fromkeys(["auto", *CATALOGUE], str(error))
    if type(model) is PreferentialAttachment:
        try:
            AttachmentPeeler(problem, model)
        except InputError as error:
            by_model = ["auto"] * (posterior_method(problem) is not None)
            return dict.fromkeys([*by_model, *POSTERIORS], str(error))
    found = {name: _too_large(problem, name, has_facts) for name in POSTERIORS}
    return {name: reason for name, reason in found.items() if reason}


def _too_large(problem: Problem, method: str, has_facts: bool) -> str:
    n = problem.graph.n
    if isinstance(problem.model, AttachmentTree) and method != "gibbs":
        return AttachmentTree.gibbs_only
    if method == "exact":
        if exact_is_possible(problem) or (is_uniform(problem) and not has_facts):
            return ""
        free = int((~problem.known.seed).sum())
        if free <= MAX_FREE_NODES:
            return f"Ordering {free} nodes in a graph of {n:,} would take too long."
        return f"It can order up to {MAX_FREE_NODES} nodes, and here there are {free:,}."
    if method == "gibbs":
        if n > MAX_NODES:
            return f"It takes up to {MAX_NODES:,} nodes, and this graph has {n:,}."
        unfit = "It takes only the built-in models, and Erdős-Rényi with q between 0 and 1."
        return "" if gibbs_is_possible(problem) else unfit
    try:
        check_size(problem, problem.model or FIT_START, method)
    except InputError as error:
        return str(error).replace(method, "It", 1)
    return ""
