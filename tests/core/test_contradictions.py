import itertools
import pickle

import networkx as nx
import numpy as np
import pytest

import tempclust_core as tc
from tempclust_core.contradictions import Contradiction
from tempclust_core.known import index_known


def refusal(n, seed=None, pairs=(), times=None):
    with pytest.raises(Contradiction) as caught:
        index_known(range(n), seed, pairs, times)
    return caught.value


def agree(n, seed, pairs, times):
    arcs = [*pairs, *((u, v) for u in times for v in times if times[u] < times[v])]
    arcs += [(u, v) for u in seed for v in range(n) if v not in seed]
    return nx.is_directed_acyclic_graph(nx.DiGraph(arcs))


def test_a_long_cycle_is_not_spelled_out():
    error = refusal(300, pairs=[(i, (i + 1) % 300) for i in range(300)])
    assert len(error.pairs) == 1 and "300 steps" in str(error) and len(str(error)) < 250
    assert str(pickle.loads(pickle.dumps(error))) == str(error)


def test_reversed_pairs_among_many_are_the_ones_named():
    rng = np.random.default_rng(0)
    name = rng.permutation(300)
    true = {(u, v) for u, v in np.sort(rng.choice(300, (4000, 2))).tolist() if u < v}
    wrong = [(250, 20), (199, 60), (280, 140)]
    error = refusal(300, pairs=name[np.array([*true, *wrong])])
    assert sorted(error.pairs) == sorted(map(tuple, name[np.array(wrong)].tolist()))


def test_a_date_gives_way_to_several_pairs_and_one_pair_to_the_dates():
    times = {i: 1900 + i for i in range(300)}
    error = refusal(300, None, [(5, 9), (5, 30), (5, 31), (280, 100)], times | {5: 2150})
    assert (error.pairs, error.dated) == ([(280, 100)], [5])
    assert "'280' before '100'" in str(error) and "1 date (of '5')" in str(error)


def test_a_date_against_the_seed_is_named():
    assert refusal(50, [0, 1, 2], times={i: i for i in range(50)} | {1: 40}).dated == [1]


def test_what_is_left_agrees_and_is_nearly_the_most_that_can():
    rng, excess = np.random.default_rng(1), []
    for _ in range(80):
        seed = list(range(rng.integers(2)))
        pairs = list({tuple(pair) for pair in rng.integers(6, size=(7, 2)).tolist()})
        times = {node: int(rng.integers(4)) for node in range(6) if rng.random() < 0.5}

        def agree_without(facts, seed=seed, pairs=pairs, times=times):
            dates = {node: time for node, time in times.items() if node not in facts}
            return agree(6, seed, set(pairs) - set(facts), dates)

        if agree_without([]):
            continue
        error = refusal(6, seed, pairs, times)
        blamed = error.pairs + error.dated
        assert agree_without(blamed)
        subsets = (itertools.combinations([*pairs, *times], k) for k in range(len(blamed) + 1))
        excess.append(len(blamed) - len(next(filter(agree_without, itertools.chain(*subsets)))))
    assert len(excess) > 50 and np.mean(excess) < 0.25


def test_they_are_dropped_on_request_with_a_warning():
    facts = {"known_pairs": [(1, 2), (1, 3), (4, 4)], "known_times": {1: 9, 2: 5, 3: 6}}
    model = tc.DuplicationDivergence(0.5, 1)
    with pytest.warns(UserWarning, match=r"Dropped 1 pair \('4' before '4'\) and 1 date"):
        estimate = tc.infer_order(nx.path_graph(6), model, **facts, drop_contradictions=True)
    assert estimate.known.times.tolist() == [5, 6] and estimate.known.level[1] == -1
    assert [estimate.chance(1, 2), estimate.chance(2, 3)] == pytest.approx([1, 1])
