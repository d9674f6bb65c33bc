"""Array types, and the ranking of an array, for the whole core."""

from collections.abc import Hashable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Node: TypeAlias = Hashable
Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]
RandomSeed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None


def mean_ranks(values: ArrayLike) -> Floats:
    """Ranks from 1, which ties share. scipy.stats has this too, but is slow to import."""
    return pd.Series(values).rank().to_numpy(float)
