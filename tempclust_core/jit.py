"""Compile kernels with Numba.

Kernels are serial and release the GIL; callers run them in threads. Numba's own ``parallel=True``
can abort the process when two threads enter it, as two users of the app would.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

as_int = cast(Callable[[Any], int], np.int64)
"""In a kernel ``int(x)`` keeps an unsigned type, and each type compiles its callee again."""


def _compile(function: Function, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # No cache folder is writable.
        return cast(Function, numba.njit(**options)(function))


def kernel(function: Function) -> Function:
    """Compile on first call, and cache on disk where that is possible."""
    return _compile(function)


def inline_kernel(function: Function) -> Function:
    """Compile a small function into each kernel that calls it."""
    return _compile(function, inline="always")


def leaf_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, so calling it need not count references to its arrays."""
    return _compile(function, _nrt=False, fastmath={"reassoc", "contract"})
