import networkx as nx
import numpy as np
import pytest

from tempclust_core.estimators.base.problem import make_problem
from tempclust_core.estimators.base.sampler import Budget
from tempclust_core.estimators.choosing import contest, selection
from tempclust_core.estimators.choosing.posterior import posterior_sampler
from tempclust_core.estimators.choosing.selection import SelectingSampler, can_compare
from tempclust_core.models import DuplicationDivergence
from tempclust_core.models.generate import generate
from tempclust_core.ordering import score
from tempclust_core.truth import reveal_pairs, reveal_times

MODEL = DuplicationDivergence(0.6, 1)


def problem_of(grown, model=None, alpha=0.0, dated=0.0):
    times, seed = grown.true_times, grown.seed_nodes
    pairs, dates = reveal_pairs(times, alpha, seed, rng=0), reveal_times(times, dated, seed, rng=0)
    return make_problem(
        grown.graph, model, seed_nodes=seed, known_pairs=pairs, known_times=dates, rng=0
    )


def result(sampler, **budget):
    return list(sampler.snapshots(Budget(**budget)))[-1]


def precisions(estimate):
    return {candidate.method: candidate.precision for candidate in estimate.comparison}


@pytest.fixture(scope="module")
def grown():
    return generate(MODEL, 120, rng=0)


@pytest.mark.parametrize(
    ("known", "expected"),
    [
        ({"known_pairs": [(i, i + 1) for i in range(29)]}, False),
        ({"known_pairs": [(i, i + 1) for i in range(30)]}, True),
        ({"known_times": {i: i for i in range(9)}}, False),
        ({"known_times": {i: i // 2 for i in range(10)}}, True),
        ({"known_times": dict.fromkeys(range(40), 1)}, False),
        ({"known_pairs": [(0, i) for i in range(1, 40)], "seed_nodes": [0]}, False),
    ],
)
def test_only_facts_that_can_be_tested_count(known, expected):
    assert can_compare(make_problem(nx.path_graph(40), **known)) is expected


@pytest.mark.parametrize("facts", [{"alpha": 0.015}, {"dated": 0.25}], ids=str)
def test_the_posterior_wins_on_its_own_model_and_then_gets_all_facts(grown, facts):
    problem = problem_of(grown, MODEL, **facts)
    estimate = result(SelectingSampler(problem), samples=400)
    assert estimate.method == "gibbs"
    assert list(precisions(estimate)) == ["learned", "known-pairs", "gibbs"]
    assert estimate.predicted_precision == pytest.approx(
        score(estimate, grown.true_times).precision, abs=0.04
    )
    assert np.array_equal(estimate.p_uv, result(posterior_sampler(problem), samples=400).p_uv)


def test_exact_stands_for_the_posterior_on_a_small_graph():
    problem = problem_of(generate(MODEL, 24, rng=1), MODEL, alpha=0.4)
    assert "exact" in precisions(result(SelectingSampler(problem)))


def test_the_ranker_wins_off_the_model_and_the_posterior_is_dropped_early(drifting, monkeypatch):
    runs = []

    def counted(*arguments):
        runs.append(arguments)
        return posterior_sampler(*arguments)

    monkeypatch.setattr(contest, "posterior_sampler", counted)
    snapshots = list(SelectingSampler(problem_of(drifting, alpha=0.01)).snapshots(Budget()))
    estimate, progress = snapshots[-1], [snapshot.progress for snapshot in snapshots]
    assert estimate.method == "learned"
    assert estimate.predicted_precision == max(precisions(estimate).values())
    assert 1 <= len(runs) < 8
    assert estimate.converged
    assert not any(snapshot.converged for snapshot in snapshots[:-1])
    assert progress == sorted(progress)
    assert progress[-1] == 1


def test_a_graph_that_says_nothing_costs_nothing():
    graph = nx.gnm_random_graph(200, 600, seed=0)
    times = dict(zip(graph, np.random.default_rng(0).permutation(200), strict=True))
    problem = make_problem(graph, known_pairs=reveal_pairs(times, 0.1, rng=0), rng=0)
    estimate = result(SelectingSampler(problem), samples=200)
    alone = problem.known.consistent_order(np.zeros(200))
    assert score(estimate, times).precision > score(alone.tolist(), times).precision
    assert estimate.predicted_precision >= precisions(estimate)["known-pairs"]
    assert estimate.predicted_precision == pytest.approx(score(estimate, times).precision, abs=0.03)


def test_the_posterior_is_skipped_where_the_graph_is_too_large(grown, monkeypatch):
    monkeypatch.setattr(selection, "posterior_method", lambda problem: None)
    estimate = result(SelectingSampler(problem_of(grown, alpha=0.05)))
    assert list(precisions(estimate)) == ["learned", "known-pairs"]
    assert estimate.predicted_precision == precisions(estimate)[estimate.method]


def test_a_graph_that_the_model_cannot_grow_goes_to_the_ranker():
    graph = nx.disjoint_union(nx.path_graph(3), nx.complete_graph(30))
    pairs = reveal_pairs({node: node for node in range(3, 33)}, 0.2, rng=0)
    model = DuplicationDivergence(0.5, 0)
    problem = make_problem(graph, model, seed_nodes=range(3), known_pairs=pairs, rng=0)
    assert result(SelectingSampler(problem)).method in ("learned", "known-pairs")


def test_stops_and_cores_do_not_change_the_result(grown):
    problem = problem_of(grown, alpha=0.015)
    sampler, budget = SelectingSampler(problem), Budget(samples=200, workers=1)
    for early in sampler.snapshots(budget):
        budget.stop.set()
        assert not early.converged
    resumed = result(sampler, samples=200, workers=1)
    straight = result(SelectingSampler(problem), samples=200, workers=3)
    assert resumed.comparison == straight.comparison
    assert np.array_equal(resumed.p_uv, straight.p_uv)
    assert result(sampler, samples=200).samples == 2 * resumed.samples


def test_the_shortest_time_limit_still_gives_a_result(grown):
    estimate = result(SelectingSampler(problem_of(grown, alpha=0.015)), seconds=1e-6)
    assert sorted(estimate.ranking) == sorted(grown.graph)
    assert not estimate.converged
