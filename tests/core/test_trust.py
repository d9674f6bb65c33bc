from dataclasses import replace

import networkx as nx
import pytest

import tempclust_core as tc
from tempclust_core.estimators.calibration import verdict_of
from tempclust_core.results.diagnosis import Diagnosis, ModelCheck
from tempclust_core.results.trust import judge
from tempclust_core.truth import reveal_pairs

MODEL = tc.DuplicationDivergence(0.6, 1)
FITS, MISFITS = ModelCheck(True, "Alike.", "", ()), ModelCheck(False, "Odd.", "Give dates.", ())
EARLY = Diagnosis(False, "Warming up.", "Continue.")


@pytest.fixture(scope="module")
def grown():
    return tc.generate(MODEL, 60, rng=1)


@pytest.fixture(scope="module")
def estimate(grown):
    found = tc.infer_order(grown.graph, MODEL, seed_nodes=grown.seed_nodes, samples=1000, rng=1)
    return replace(found, diagnosis=Diagnosis(True, "Chains agree."), model_check=FITS)


@pytest.mark.parametrize(
    ("changes", "level", "words"),
    [
        ({}, "untested", "assumes the duplication-divergence model"),
        ({"model_check": None}, "untested", "could not be checked"),
        ({"tested": True}, "tested", "held out"),
        ({"diagnosis": EARLY}, "unsettled", "the model fits. Continue."),
        ({"diagnosis": EARLY, "model_check": None}, "unsettled", "not yet known"),
        ({"model_check": MISFITS}, "unreliable", "does not fit"),
        ({"model": tc.ErdosRenyi(0.5)}, "uninformative", "coin"),
        ({"method": "learned", "model_check": MISFITS}, "untested", "Chains agree."),
        ({"method": "learned", "predicted_precision": 0.52}, "uninformative", "Chains agree."),
        ({"method": "learned", "diagnosis": EARLY}, "unsettled", "Warming up. Continue."),
        ({"diagnosis": Diagnosis(True, "", disputed=(0, 1))}, "untested", "age of 2 nodes ('"),
        ({"notes": ("Arrows were not used.",)}, "untested", "Arrows were not used."),
    ],
)
def test_levels(estimate, changes, level, words):
    verdict = judge(replace(estimate, **changes))
    assert verdict.level == level and words in str(verdict)


def test_a_stopped_run_gives_the_advice_of_a_finished_one(estimate):
    finished = replace(estimate, model_check=MISFITS)
    assert str(judge(replace(finished, diagnosis=EARLY))) == str(judge(finished))


def test_a_small_graph_is_untested():
    assert judge(tc.infer_order(nx.path_graph(6), MODEL, seed_nodes=[0, 1])).level == "untested"


def test_true_times_bear_a_result_out_but_do_not_settle_it(estimate):
    times = {node: rank for rank, node in enumerate(estimate.ranking)}
    assert verdict_of(estimate, times).level == "tested"
    assert verdict_of(replace(estimate, diagnosis=EARLY), times).level == "unsettled"
    assert verdict_of(estimate, dict(list(times.items())[-5:])).level == "untested"
    assert verdict_of(estimate, {"stranger": 1}) == judge(estimate)


def test_pairs_read_the_wrong_way_round_are_contradicted(grown):
    backwards = [(v, u) for u, v in reveal_pairs(grown.true_times, 0.2, grown.seed_nodes, 0)]
    estimate = tc.infer_order(grown.graph, MODEL, known_pairs=backwards, samples=200, rng=1)
    verdict = verdict_of(estimate, grown.true_times)
    assert verdict.level == "unreliable" and "contradict" in verdict.sentence
    assert f"{tc.score(estimate, grown.true_times).precision:.0%} of the whole" in verdict.sentence
    assert "wrong way round" in verdict.next_step
