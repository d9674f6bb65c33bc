"""Traces and diagrams."""

from dataclasses import replace

import networkx as nx

from tempclust_app.words.wording import describe_fit
from tempclust_core.inference import infer_order
from tempclust_core.models import DuplicationDivergence
from tempclust_core.results.diagnosis import Interval


def test_starting_values_are_not_passed_off_as_a_fit():
    estimate = infer_order(nx.path_graph(5), DuplicationDivergence(0.5, 1), seed_nodes=[0, 1])
    early = replace(estimate, fitted={"p": Interval(0.5, 0.5, 0.5), "r": Interval(1, 1, 1)})
    assert describe_fit(early) == "It is too early to give intervals for p and r."
