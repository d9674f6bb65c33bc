"""Random generators from what users pass as ``rng``."""

import numpy as np

from tempclust_core.arrays import RandomSeed
from tempclust_core.errors import InputError, brief


def make_rng(rng: RandomSeed) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(
            f"`rng` must be a whole number of 0 or more, or a NumPy Generator, not {brief(rng)}."
        ) from None
