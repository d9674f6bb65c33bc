import pytest

from tempclust_core.experiments import plan_experiment, run_experiment


@pytest.fixture(scope="session")
def small():
    """Sixteen quick runs of six rows each, by both samplers."""
    return plan_experiment("semi-supervised", n=16, alpha=0.1, paths=200, sweeps=40, repeats=4)


@pytest.fixture(scope="session")
def whole(small):
    return run_experiment(small)


@pytest.fixture(scope="session")
def without_clock():
    """The lines of a CSV text, less the last column."""
    return lambda text: [line.rpartition(",")[0] for line in text.splitlines()]
