import networkx as nx
import pytest

from tempclust_core.errors import InputError
from tempclust_core.estimators.methods import obstacles
from tempclust_core.inference import METHODS, start_inference
from tempclust_core.models import DuplicationDivergence, ErdosRenyi, PreferentialAttachment

COPYING = DuplicationDivergence(0.5, 1)
PEELING = {"local-unif", "high-prob"}


@pytest.mark.parametrize(
    ("graph", "model", "seeds", "pairs", "refused"),
    [
        (nx.path_graph(26), COPYING, 4, [], set()),
        (nx.path_graph(27), COPYING, 4, [], {"exact"}),
        (nx.path_graph(400), COPYING, 378, [], {"exact"}),
        (nx.path_graph(2501), None, 0, [], {"exact", "high-prob"}),
        (nx.path_graph(25_001), None, 0, [], {"exact", "gibbs", *PEELING}),
        (nx.path_graph(40), ErdosRenyi(0.1), 4, [], set()),
        (nx.path_graph(40), ErdosRenyi(0.1), 4, [(7, 9)], {"exact"}),
        (nx.complete_graph(8), ErdosRenyi(1), 3, [], {"gibbs"}),
        (nx.path_graph(20), PreferentialAttachment(1), 3, [], set()),
        (nx.path_graph(20), PreferentialAttachment(2), 3, [], set(METHODS) - {"learned"}),
        (nx.path_graph(5), COPYING, 5, [], set(METHODS)),
    ],
)
def test_the_obstacles_are_just_the_refusals(graph, model, seeds, pairs, refused):
    def starts(method):
        try:
            start_inference(graph, model, seed_nodes=seed, known_pairs=pairs, method=method)
        except InputError:
            return False
        return True

    seed = list(range(seeds)) or None
    assert set(obstacles(graph, model, seed, has_facts=bool(pairs))) == refused
    assert {method for method in METHODS if not starts(method)} == refused
