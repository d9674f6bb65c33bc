"""The traces of p_uv, from the samplers to the page."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import tempclust_core as tc
from tempclust_app.words.runs import describe_fit
from tempclust_core.results.diagnosis import Interval
from tempclust_core.results.traces import MAX_MOMENTS
from tempclust_core.views.live import History, telling_pairs, warm_up_samples

MODEL = tc.DuplicationDivergence(0.5, 1)


def named(figure, name):
    return [line for line in figure["data"] if line["name"] == name]


def pair_lines(figure):
    return [line for line in figure["data"] if " before " in line["name"]]


def run(user, method):
    user.set("Run until", "samples").set("Samples", 8000).set("Method", method)
    return user.press("Run").wait().live_figures()[1]


@pytest.mark.parametrize(("method", "first"), [("gibbs", 8), ("local-unif", 1)])
def test_a_trace_starts_with_the_first_samples_and_its_band_holds_the_exact_value(method, first):
    grown = tc.generate(MODEL, 17, rng=0)
    exact = tc.infer_order(grown.graph, MODEL, grown.seed_nodes, method="exact")
    estimate = tc.infer_order(grown.graph, MODEL, grown.seed_nodes, (), None, method, 8000, rng=0)
    for u, v in telling_pairs(exact):
        samples, p_uv, error, by_chain = History().trace(estimate, u, v)
        assert (samples[0], samples[-1]) == (first, 8000) and 20 < len(samples) <= MAX_MOMENTS
        assert p_uv[-1] == estimate.p_uv[u, v] and error[-1] < error[0] / 4 + 0.02
        cold = samples > max(warm_up_samples(estimate), 500)
        assert (np.abs(p_uv - exact.p_uv[u, v]) < 4 * error)[cold].all()
        if method == "gibbs":
            np.testing.assert_allclose(by_chain.mean(axis=0), p_uv, atol=1e-3)
    assert (warm_up_samples(estimate) > 0) == (method == "gibbs")


def test_a_history_of_snapshots_stays_bounded_and_keeps_both_ends():
    estimate, history = tc.infer_order(nx.path_graph(5), MODEL, [0, 1], method="exact"), History()
    for samples in range(1, 500):
        history = history.after(latest := replace(estimate, samples=samples))
    trace = history.trace(latest, 2, 4)
    assert (len(trace.samples), trace.samples[0], trace.samples[-1]) == (MAX_MOMENTS, 1, 499)
    assert trace.p_uv == pytest.approx([estimate.chance(2, 4)] * MAX_MOMENTS)


def test_the_pairs_traced_by_default_are_in_doubt():
    graph, dated = nx.path_graph(12), {node: node // 3 for node in range(12)}
    estimate = tc.infer_order(graph, MODEL, [0, 1], known_times=dated, method="exact")
    pairs = telling_pairs(estimate)
    assert len(set(map(frozenset, pairs))) == 3
    assert all(0.01 < estimate.p_uv[pair] < 0.99 for pair in pairs)


@pytest.mark.slow
def test_the_page_keeps_its_pairs_across_methods_and_shows_chains_on_request(tiny):
    names = [line["name"] for line in pair_lines(tiny.live_figures()[1])]
    assert [line["name"] for line in pair_lines(run(tiny, "local-unif"))] == names
    figure = run(tiny, "gibbs")
    assert [line["name"] for line in pair_lines(figure)] == names
    for line, exact in zip(pair_lines(figure), named(figure, "exact"), strict=True):
        assert line["y"][-1] == pytest.approx(exact["y"][0], abs=0.06)
    assert figure["layout"]["xaxis"]["type"] == "log"
    assert figure["layout"]["shapes"][0]["label"]["text"] == "warm-up"
    assert len(named(figure, "error")) == 3 and not named(figure, "chain")
    assert len(named(tiny.set("Show each chain", True).live_figures()[1], "chain")) == 3 * 8


def test_the_front_page_opens_on_whole_traces(user):
    lines = pair_lines(user().live_figures()[1])
    assert len(lines) == 3 and all(len(line["y"]) > 10 for line in lines)


def test_a_chosen_pair_is_traced(tiny):
    u, v = tiny.workspace.result.estimate.ranking[-2:]
    tiny.set("Node u", u).set("Node v", v).press("Trace this pair")
    (line,) = tiny.live_figures()[1]["data"]
    assert set(line["y"]) == {tiny.workspace.result.estimate.chance(u, v)}


def test_starting_values_are_not_passed_off_as_a_fit():
    estimate = tc.infer_order(nx.path_graph(5), MODEL, seed_nodes=[0, 1])
    early = replace(estimate, fitted={"p": Interval(0.5, 0.5, 0.5), "r": Interval(1, 1, 1)})
    assert describe_fit(early) == "It is too early to give intervals for p and r."
