import networkx as nx
import pytest

from tempclust_core import io
from tempclust_core.errors import InputError


def test_the_largest_component_keeps_its_times_and_says_what_went():
    whole = io.read_network(b"from,to,year\nx,y,1\na,b,2\nb,c,3\n")
    part = io.largest_component(whole)
    assert part.true_times == {"a": 2, "b": 2, "c": 3} and set(part.graph) == set("abc")
    assert "dropped 2 nodes and 1 edge." in part.report.notes[-1]
    assert len(whole.graph) == 5


@pytest.mark.parametrize("seed", range(5))
def test_the_k_core_is_that_of_networkx(seed):
    graph = nx.gnm_random_graph(60, 150, seed)
    deepest = max(nx.core_number(graph).values())
    for k in range(deepest + 1):
        assert nx.utils.graphs_equal(io.k_core(io.Network(graph, {}), k).graph, nx.k_core(graph, k))
    with pytest.raises(InputError, match="smaller k"):
        io.k_core(io.Network(graph, {}), deepest + 1)


@pytest.mark.parametrize(
    ("name", "nodes", "edges", "earliest"),
    [("CollegeMsg", 1893, 13835, 1082040960), ("PubMed", 19717, 44324, 1967)],
)
def test_examples(name, nodes, edges, earliest):
    network = io.examples.load_example(name)
    assert (len(network.graph), network.graph.size()) == (nodes, edges)
    assert (len(network.true_times), min(network.true_times.values())) == (nodes, earliest)


def test_an_unknown_example_lists_the_others():
    with pytest.raises(InputError, match="CollegeMsg"):
        io.examples.load_example("x")
