"""The paper's sequential importance sampling."""

from tempclust_core.estimators.importance.sampler import ImportanceSampler
from tempclust_core.estimators.importance.trace import PeelStep, peel_path

__all__ = ["ImportanceSampler", "PeelStep", "peel_path"]
