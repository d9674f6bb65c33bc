"""Choose the evidence by the method that answered."""

from collections.abc import Callable
from functools import partial

from tempclust_core.arguments.graph import GraphLike, as_edges
from tempclust_core.arrays import Node
from tempclust_core.estimators.methods import CATALOGUE
from tempclust_core.estimators.ranker.ranker import LEARNED
from tempclust_core.results.estimate import Estimate
from tempclust_core.views.why.facts import fact_reasons
from tempclust_core.views.why.posterior import posterior_reasons
from tempclust_core.views.why.ranker import RankerEvidence
from tempclust_core.views.why.reason import Reason


def explainer(
    estimate: Estimate,
    graph: GraphLike,
    arrows: str = "ignore",
    weight: str | None = None,
    label: Callable[[Node], str] = str,
) -> Callable[[Node], list[Reason]]:
    """The reasons for any node. ``graph``, ``arrows`` and ``weight`` are as inference had them."""
    edges, method = as_edges(graph, weight, directed=arrows != "ignore"), estimate.method
    sources = [partial(fact_reasons, estimate)]
    if method == LEARNED:
        sources.append(partial(RankerEvidence(estimate, edges, arrows, weight is not None).reasons))
    elif method in CATALOGUE and CATALOGUE[method].is_posterior:
        sources.append(partial(posterior_reasons, estimate, edges.simple))

    def name(node: int) -> str:
        return label(estimate.nodes[node])

    return lambda node: [each for source in sources for each in source(estimate.index[node], name)]
