"""How a chain starts and moves, under each growth model."""

from typing import Any, NamedTuple, Protocol

import numpy as np

from tempclust_core.arrays import Floats, Ints
from tempclust_core.estimators.base.sampler import Problem
from tempclust_core.estimators.methods.gibbs import sweep
from tempclust_core.estimators.methods.gibbs.attachment.picks import Picks, make_picks
from tempclust_core.estimators.methods.gibbs.attachment.sweep import run_sweeps
from tempclust_core.estimators.methods.gibbs.state import Chain, make_chain, make_setting
from tempclust_core.estimators.methods.peeling.feasible import feasible_order
from tempclust_core.estimators.methods.peeling.peel_attachment import AttachmentPeeler
from tempclust_core.models import (
    DuplicationDivergence,
    ErdosRenyi,
    GrowthModel,
    PreferentialAttachment,
)

FIT_START = DuplicationDivergence(0.5, 0.9)


class Sweeps(NamedTuple):
    """One row for each. A model without parents or fitted parameters has no columns there."""

    ranks: Ints
    parents: Ints
    parameters: Floats


class Walk(Protocol):
    """What all chains of one problem share. A chain is whatever ``place`` returns."""

    sweep_seconds: float
    """A rough cost, from sizes alone: a measured one would make results depend on the machine."""
    kept_orders: int
    """How many sampled orders stand for p_uv on a large graph. Less sure pairs need more."""

    def draw_start(self, rng: np.random.Generator, halt: Ints) -> Ints | None:
        """A random order that the model and the facts allow; None if halted."""
        ...

    def place(self, order: Ints, rng: np.random.Generator) -> Any: ...

    def run(
        self, chain: Any, powers: Floats, fit: bool, rng: np.random.Generator, halt: Ints
    ) -> Sweeps:
        """A sweep for each power of the likelihood; fewer if halted."""
        ...

    def compile(self) -> None: ...


def has_walk(model: GrowthModel | None) -> bool:
    if type(model) is ErdosRenyi:
        return 0 < model.q < 1
    return model is None or type(model) in (DuplicationDivergence, PreferentialAttachment)


def make_walk(problem: Problem) -> Walk:
    model = problem.model or FIT_START
    if isinstance(model, DuplicationDivergence):
        return DuplicationWalk(problem, model)
    return AttachmentWalk(problem, model)


class DuplicationWalk:
    kept_orders = 2048

    def __init__(self, problem: Problem, model: DuplicationDivergence) -> None:
        self._problem, self._model = problem, model
        self.setting, self.moves = make_setting(problem, model.seed_density), sweep.ALL_MOVES
        n, walks = problem.graph.n, float(np.square(problem.graph.degree, dtype=float).sum())
        self.sweep_seconds = 1e-6 * n + 4e-9 * n**2 + 2e-9 * walks

    def draw_start(self, rng: np.random.Generator, halt: Ints) -> Ints | None:
        problem = self._problem
        if self._model.allows_every_order(problem.seed_size):
            return problem.known.consistent_order(rng.random(problem.graph.n))
        return feasible_order(problem, self._model, rng, halt)

    def place(self, order: Ints, rng: np.random.Generator) -> Chain:
        return make_chain(self.setting, order, self._model.p, self._model.r)

    def run(
        self, chain: Chain, powers: Floats, fit: bool, rng: np.random.Generator, halt: Ints
    ) -> Sweeps:
        shape, moves = (len(powers), len(chain.order)), self.moves | sweep.FIT * fit
        rows = np.empty(shape, np.int16), np.empty(shape, np.int16), np.empty((len(powers), 2))
        done = sweep.run_sweeps(self.setting, chain, moves, powers, rng, halt, *rows)
        fitted = 2 * (self._problem.model is None)
        return Sweeps(rows[0][:done], rows[1][:done], rows[2][:done, :fitted].copy())

    def compile(self) -> None:
        rng, halted = self._problem.rng(0), np.ones(1, np.uint8)
        self.draw_start(rng, halted)
        self.run(self.place(np.arange(self._problem.graph.n), rng), np.empty(0), False, rng, halted)


class AttachmentWalk:
    """Preferential attachment and Erdos-Renyi. Their weights are too even to need heating."""

    kept_orders = 4096

    def __init__(self, problem: Problem, model: GrowthModel) -> None:
        self._problem, n = problem, problem.graph.n
        self.setting = make_setting(problem, model.seed_density)
        self._m, self._peeler = 0, None
        if isinstance(model, PreferentialAttachment):
            self._m, self._peeler = int(model.m), AttachmentPeeler(problem, model)
        else:
            self.setting = self.setting._replace(seed_size=n)
        self.sweep_seconds = 3e-7 * n + 4e-10 * (1 + self._m) * n**2

    def draw_start(self, rng: np.random.Generator, halt: Ints) -> Ints | None:
        if self._peeler:
            return self._peeler.order(rng, halt)
        return self._problem.known.consistent_order(rng.random(self._problem.graph.n))

    def place(self, order: Ints, rng: np.random.Generator) -> Picks:
        return make_picks(self.setting, order, self._m, rng)

    def run(
        self, chain: Picks, powers: Floats, fit: bool, rng: np.random.Generator, halt: Ints
    ) -> Sweeps:
        ranks = np.empty((len(powers), len(chain.order)), np.int16)
        done = run_sweeps(self.setting, chain, rng, halt, ranks)
        return Sweeps(ranks[:done], np.empty((done, 0), np.int16), np.empty((done, 0)))

    def compile(self) -> None:
        rng, n, halted = self._problem.rng(0), self._problem.graph.n, np.ones(1, np.uint8)
        self.draw_start(rng, halted)
        idle = make_picks(self.setting._replace(seed_size=n), np.arange(n), 0, rng)
        self.run(idle, np.empty(0), False, rng, halted)
