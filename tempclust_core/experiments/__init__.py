"""The paper's studies and free sweeps: many graphs, many settings, on any executor."""

from tempclust_core.experiments.network import real_network
from tempclust_core.experiments.plan import plan_experiment
from tempclust_core.experiments.runner import open_executor, run_experiment

__all__ = ["open_executor", "plan_experiment", "real_network", "run_experiment"]
