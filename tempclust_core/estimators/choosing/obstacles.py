"""Which methods cannot run on a graph, and why, found without starting any."""

from collections.abc import Iterable

from tempclust_core.arguments.graph import GraphLike
from tempclust_core.arrays import Node
from tempclust_core.errors import InputError
from tempclust_core.estimators.base.problem import make_problem
from tempclust_core.estimators.base.sampler import Problem
from tempclust_core.estimators.choosing.posterior import posterior_method
from tempclust_core.estimators.methods import exact
from tempclust_core.estimators.methods.catalogue import CATALOGUE
from tempclust_core.estimators.methods.exact import is_uniform
from tempclust_core.estimators.methods.gibbs import sampler as gibbs
from tempclust_core.estimators.methods.gibbs.duplication import FIT_START
from tempclust_core.estimators.methods.importance import check_size
from tempclust_core.estimators.methods.peeling.attachment import AttachmentPeeler
from tempclust_core.models import AttachmentTree, GrowthModel, PreferentialAttachment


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
    sampled = [name for name, method in CATALOGUE.items() if method.is_posterior]
    if type(model) is PreferentialAttachment:
        try:
            AttachmentPeeler(problem, model)
        except InputError as error:
            by_model = ["auto"] * (posterior_method(problem) is not None)
            return dict.fromkeys(by_model + sampled, str(error))
    found = {name: _too_large(problem, name, has_facts) for name in sampled}
    return {name: reason for name, reason in found.items() if reason}


def _too_large(problem: Problem, method: str, has_facts: bool) -> str:
    n = problem.graph.n
    if isinstance(problem.model, AttachmentTree) and method != "gibbs":
        return AttachmentTree.gibbs_only
    if method == "exact":
        if exact.exact_is_possible(problem) or (is_uniform(problem) and not has_facts):
            return ""
        free = int((~problem.known.seed).sum())
        if free <= exact.MAX_FREE_NODES:
            return f"Ordering {free} nodes in a graph of {n:,} would take too long."
        return f"It can order up to {exact.MAX_FREE_NODES} nodes, and here there are {free:,}."
    if method == "gibbs":
        if n > gibbs.MAX_NODES:
            return f"It takes up to {gibbs.MAX_NODES:,} nodes, and this graph has {n:,}."
        unfit = "It takes only the built-in models, and Erdős-Rényi with q between 0 and 1."
        return "" if gibbs.gibbs_is_possible(problem) else unfit
    try:
        check_size(problem, problem.model or FIT_START, method)
    except InputError as error:
        return str(error).replace(method, "It", 1)
    return ""
