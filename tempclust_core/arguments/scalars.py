"""Checks of the numbers and random seeds that users give."""

from numbers import Real

import numpy as np

from tempclust_core.arrays import RandomSeed
from tempclust_core.errors import InputError, brief


def check_range(name: str, value: object, low: float, high: float) -> None:
    if not (isinstance(value, Real) and low <= float(value) <= high):
        raise InputError(f"The {name} must be a number from {low:g} to {high:g}, not {value!r}.")


def whole_number(name: str, value: object, low: int) -> int:
    """``value`` as an int. A float such as 5.0, as charts and tables give, is accepted."""
    if not (isinstance(value, Real) and float(value) >= low and float(value).is_integer()):
        raise InputError(f"The {name} must be a whole number of {low} or more, not {value!r}.")
    return int(float(value))


def check_size(name: str, size: int, limit: int, remedy: str) -> None:
    if size > limit:
        raise InputError(
            f"{name} takes up to {limit:,} non-seed nodes, and this graph has {size:,}. {remedy}"
        )


def make_rng(rng: RandomSeed) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(
            f"`rng` must be a whole number of 0 or more, or a NumPy Generator, not {brief(rng)}."
        ) from None
