"""The paper's sequential importance sampling."""

from tempclust_core.estimators.methods.importance.sampler import ImportanceSampler
from tempclust_core.estimators.methods.importance.trace import PeelStep, peel_path

__all__ = ["ImportanceSampler", "PeelStep", "peel_path"]
