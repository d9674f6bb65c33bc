"""What the checks of an estimate found."""

from dataclasses import dataclass

NINETY = 1.645
"""The standard deviations on either side of a 90% range."""


@dataclass(frozen=True)
class Diagnosis:
    """Whether the numbers have settled, in plain words, and the figures behind that."""

    converged: bool
    verdict: str
    remedy: str = ""
    effective_samples: float | None = None
    r_hat: float | None = None
    error: float | None = None
    """The typical (root mean square) sampling error of one p_uv."""
    settled: bool = True
    """False while fitted parameters still drift, when they say nothing of the model's fit."""
    disputed: tuple[int, ...] = ()
    """The indices of the nodes on whose age the chains disagree, worst first."""


@dataclass(frozen=True)
class Interval:
    """A fitted value and its 90% interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Statistic:
    """A statistic of the graph beside its range in graphs simulated from the model."""

    name: str
    observed: float
    simulated: Interval
    fits: bool
    misfit: float | None = None
    """Its distance from the simulations, over the greatest that fits. Older analyses have none."""


@dataclass(frozen=True)
class ModelCheck:
    """Whether the graph looks like one that the model would grow."""

    fits: bool
    verdict: str
    remedy: str
    statistics: tuple[Statistic, ...]

    @property
    def misfit(self) -> float | None:
        """That of the worst statistic: the model fits if it is at most 1."""
        return max((s.misfit for s in self.statistics if s.misfit is not None), default=None)
