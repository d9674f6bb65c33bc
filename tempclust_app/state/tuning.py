"""The work of mapping p and r for the graph in hand."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass, field

from tempclust_app.state.dataset import Dataset
from tempclust_app.state.history import Run
from tempclust_app.state.inputs import Settings
from tempclust_app.state.run import inference_options
from tempclust_core.estimators.base.problem import make_problem
from tempclust_core.views.tuning import Cell, Mapper

_BASIS = ("true_seed", "seed_size", "alpha", "dated", "rng", "given")


@dataclass(eq=False)
class MapRun:
    """Submitted again, it goes on with the cells that are left."""

    dataset: Dataset
    settings: Settings
    ps: list[float]
    rs: list[float]
    seconds: float
    reference: Run | None
    done: tuple[Cell, ...] = ()
    """The cells of a map that was read from disk."""
    _mapper: Mapper | None = field(default=None, init=False)

    @property
    def cells(self) -> tuple[Cell, ...]:
        """Row by row, a row for each r."""
        if self._mapper:
            return self._mapper.cells
        return self.done or tuple(Cell(p, r) for r in self.rs for p in self.ps)

    @property
    def has_held_out(self) -> bool:
        if self._mapper:
            return self._mapper.has_held_out
        return any(cell.error is not None for cell in self.done)

    @property
    def seconds_each(self) -> float:
        return self._mapper.least_seconds if self._mapper else 0.0

    def stands_for(self, dataset: Dataset, settings: Settings) -> bool:
        """Whether the graph and what is known of it are still the same."""
        same = all(getattr(settings, name) == getattr(self.settings, name) for name in _BASIS)
        return same and dataset is self.dataset

    def __call__(self, stop: threading.Event) -> Iterator[float]:
        if self._mapper is None:
            dataset, settings = self.dataset, self.settings
            options = inference_options(settings, dataset.facts(settings))
            problem = make_problem(dataset.edge_list, **options)
            reference = self.reference.result.estimate if self.reference else None
            self._mapper = Mapper(problem, self.ps, self.rs, dataset.true_times, reference)
            self._mapper.cells = self.done or self._mapper.cells
        yield 0.0
        yield from self._mapper.fill(self.seconds, stop)
