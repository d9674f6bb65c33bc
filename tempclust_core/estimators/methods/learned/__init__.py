"""A ranker trained on the known pairs and dates, for graphs that follow no growth model."""

from tempclust_core.estimators.methods.learned.sampler import LearnedSampler

__all__ = ["LearnedSampler"]
