"""Two estimates compared, and the map over p and r, against exact answers."""

import threading
from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from tempclust_core.estimators.problem import make_problem
from tempclust_core.inference import infer_order
from tempclust_core.models import DuplicationDivergence
from tempclust_core.models.generate import generate
from tempclust_core.ordering import score
from tempclust_core.views.tuning import GridSearch, shifts

MODEL = DuplicationDivergence(0.6, 1)


@pytest.fixture(scope="module")
def tiny():
    return generate(MODEL, 13, nx.complete_graph(4), rng=5)


def filled(mapper, seconds=100):
    list(mapper.fill(seconds, threading.Event()))
    return mapper.cells


@pytest.mark.parametrize("seed", range(3))
def test_shifts_agree_with_counting_pairs_among_the_shared_nodes(tiny, seed):
    first = infer_order(tiny.graph, MODEL, tiny.seed_nodes, rng=0)
    part = tiny.graph.subgraph(first.ranking[:-2])
    second = infer_order(part, MODEL, tiny.seed_nodes, rng=0)
    second = replace(second, order=np.random.default_rng(seed).permutation(11))
    shared = first.ranking[4:-2]
    later = [node for node in second.ranking if node in shared]
    flipped = [later.index(u) > later.index(v) for u, v in combinations(shared, 2)]
    moved = shifts(first, second)
    assert moved.nodes == shared and moved.reversed_share == pytest.approx(np.mean(flipped))
    assert moved.second.tolist() == [later.index(node) + 1 for node in shared]
    moves = np.abs(moved.second - moved.first)
    assert moves[moved.largest(1)[0]] == moves.max()
    assert not len(shifts(first, first).largest(5))


def test_a_cell_shows_what_running_its_setting_gives(tiny):
    options = {"seed_nodes": tiny.seed_nodes, "rng": 0}
    reference = infer_order(tiny.graph, MODEL, **options)
    problem = make_problem(tiny.graph, **options)
    for cell in filled(GridSearch(problem, [0.1, 0.6], [1, 3], tiny.true_times, reference)):
        own = infer_order(tiny.graph, DuplicationDivergence(cell.p, cell.r), **options)
        assert cell.precision == score(own, tiny.true_times).precision
        assert cell.change == shifts(reference, own).reversed_share


def test_held_out_precision_comes_from_a_run_that_was_told_no_facts(tiny):
    options = {"seed_nodes": tiny.seed_nodes, "rng": 0}
    blind = infer_order(tiny.graph, MODEL, **options).ranking[4:]
    pairs = [(blind[0], blind[5]), (blind[1], blind[6]), (blind[2], blind[7]), (blind[8], blind[3])]
    (cell,) = filled(GridSearch(make_problem(tiny.graph, known_pairs=pairs, **options), [0.6], [1]))
    assert cell.precision == 0.75 and cell.error > 0.1
    (cell,) = filled(GridSearch(make_problem(tiny.graph, **options), [0.6], [1]))
    assert cell.precision is None and cell.done


def test_the_setting_that_grew_a_graph_fits_it_best_and_a_stopped_map_goes_on():
    grown = generate(MODEL, 200, rng=1)
    problem = make_problem(grown.graph, seed_nodes=grown.seed_nodes, rng=0)
    mapper, stop = GridSearch(problem, [0.2, 0.6], [1, 8]), threading.Event()
    for _ in mapper.fill(100, stop):
        if all(cell.checked for cell in mapper.cells):
            stop.set()
    best = min(mapper.cells, key=lambda cell: cell.misfit)
    assert (best.p, best.r) == (0.6, 1) and not any(cell.done for cell in mapper.cells)
    assert [cell.check.fits for cell in mapper.cells] == [False, True, False, False]
    for _ in range(50):
        if all(cell.done for cell in filled(mapper, 0.5)):
            break
    assert [cell.level == "unreliable" for cell in mapper.cells] == [True, False, True, True]


def test_a_setting_that_cannot_grow_the_graph_says_so(tiny):
    problem = make_problem(tiny.graph, seed_nodes=tiny.seed_nodes, rng=0)
    (cell,) = filled(GridSearch(problem, [0.0], [0.0]))
    assert "r = 0" in cell.problem and cell.level is None
