"""Files as people type them and as other tools export them, each with its right reading."""

import json
from itertools import groupby
from pathlib import Path

import pytest

from tempclust_core import io
from tempclust_core.errors import InputError

HERE = Path(__file__).parent
CASES = json.loads((HERE / "misread.json").read_text("utf-8"))
QUESTIONS = {
    "incidence.txt": ("not square", "format", "matrix"),
    "jodie.csv": ("two kinds of node", "bipartite", "yes"),
    "gephi_adjlist2.csv": ("adjacency list", "format", "adjlist"),
}
REFUSALS = {
    "ucinet_comma.dl": "UCINET DL",
    "comment_first.dot": "DOT",
    "empty_target.graphml": "edge of 'Ash' has no target",
    "scopus.csv": "a list of papers",
    "wos.txt": "a list of papers",
}


def oldest_first(times):
    return [sorted(group) for _, group in groupby(sorted(times, key=times.get), times.get)]


@pytest.mark.parametrize("name", CASES)
def test_case(name):
    case, path = CASES[name], HERE / "misread" / name
    options = dict(case.get("options", {}))
    if name in REFUSALS:
        assert "or" in case or "must_refuse_as" in case
        with pytest.raises(InputError, match=REFUSALS[name]):
            io.read_network(path)
        return
    if case["reader"] == "read_node_times":
        times = io.read_node_times(path, nodes=case["nodes"], **options).times
        assert oldest_first(times) == case["oldest_first"]
        return
    if name in QUESTIONS:
        words, option, answer = QUESTIONS[name]
        with pytest.raises(io.AmbiguousInput, match=words) as caught:
            io.read_network(path)
        assert "or" in case and caught.value.option == option and answer in caught.value.choices
        options[option] = answer
    network = io.read_network(path, **options)
    graph = network.graph
    if "edges" in case:
        assert set(graph) == set(case.get("nodes", graph))
        assert set(map(frozenset, graph.edges)) == set(map(frozenset, case["edges"]))
    else:
        assert (len(graph), graph.size()) == (case["node_count"], case["edge_count"])
    if "oldest_first" in case:
        assert oldest_first(network.true_times) == case["oldest_first"]
