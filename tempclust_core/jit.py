"""Compile kernels with Numba, and cache them under a hash of all the code that went into them.

Kernels are serial and release the GIL; callers run them in threads. Numba's own ``parallel=True``
can abort the process when two threads enter it, as two users of the app would.

Numba's own cache watches only a kernel's file, although the kernels and constants that it takes
from other files are compiled into it. The hash here covers those too. It is taken from the loaded
code, since a file can change under a running server, and it leaves out paths and line numbers, so
checkouts and installs that set the same ``NUMBA_CACHE_DIR`` share their kernels.
"""

import hashlib
import os
import pickle
import sys
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, event, serialize

Function = TypeVar("Function", bound=Callable[..., Any])

_config: Any = numba.config
"""It gets its attributes at run time."""

as_int = cast(Callable[[Any], int], np.int64)
"""In a kernel ``int(x)`` keeps an unsigned type, and each type compiles its callee again."""

_LIBRARIES = {"llvmlite", "numba", "numpy", *sys.stdlib_module_names}
"""Their versions stand for their code."""


def _names(code: CodeType) -> set[str]:
    inner = (_names(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES


def _values(namespace: dict[str, Any], names: set[str], seen: set[str]) -> Iterator[Any]:
    """What the names can stand for: globals, and attributes of the modules among those."""
    for name in sorted(names & namespace.keys()):
        value = namespace[name]
        if not isinstance(value, ModuleType):
            yield name, value
            continue
        yield name, value.__name__
        if not _is_library(value.__name__) and value.__name__ not in seen:
            yield from _values(vars(value), names, seen | {value.__name__})


def _describe(value: Any, seen: set[FunctionType]) -> Any:
    """Whatever Numba can read from ``value`` as it compiles, in a form with a stable ``repr``."""
    parts: Any
    if isinstance(value, numba.types.Type):
        parts = [str(value), *(getattr(value, a, 0) for a in ("instance_class", "types", "dtype"))]
    elif isinstance(value, type):
        parts = [value.__module__, value.__qualname__, getattr(value, "_fields", ())]
        parts += getattr(value, "_field_defaults", {}).items()
    elif isinstance(value, CodeType):
        parts = [value.co_code, value.co_consts, value.co_names, value.co_varnames]
    elif hasattr(value, "py_func"):
        parts = [value.py_func, sorted(value.targetoptions.items())]
    elif isinstance(value, FunctionType):
        parts = [value.__module__, value.__qualname__]
        if value not in seen and not _is_library(value.__module__):
            seen.add(value)
            parts += [value.__code__, value.__defaults__]
            parts += [cell.cell_contents for cell in value.__closure__ or ()]
            parts += _values(value.__globals__, _names(value.__code__), set())
    elif hasattr(value, "__wrapped__"):  # An intrinsic.
        parts = [value.__wrapped__]
    elif isinstance(value, tuple | list):
        parts = [*getattr(value, "_fields", ()), *value]
    elif isinstance(value, set | frozenset):
        parts = sorted(value, key=repr)
    elif isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    else:
        return value
    return [_describe(part, seen) for part in parts]


class _Files:
    """One file for each hash, and no index that two processes could write at once."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def load(self, name: str) -> Any:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            return pickle.loads((self._folder / name).read_bytes())
        return None

    def save(self, name: str, compiled: Any) -> None:
        draft = self._folder / f"{uuid.uuid4().hex}.tmp"
        with suppress(OSError):
            try:
                self._folder.mkdir(exist_ok=True)
                draft.write_bytes(serialize.dumps(compiled))
                os.replace(draft, self._folder / name)
            finally:
                draft.unlink(missing_ok=True)


class _Cache(caching.FunctionCache):
    def __init__(self, dispatcher: Any) -> None:
        super().__init__(dispatcher.py_func)
        self._dispatcher, folder = dispatcher, Path(self.cache_path)
        shared = _config.CACHE_DIR and folder.parent == Path(_config.CACHE_DIR)
        self._cache_file = _Files(folder.with_name("tempclust") if shared else folder)

    def _index_key(self, signature: Any, codegen: Any) -> str:
        tools = sys.implementation.cache_tag, numba.__version__, np.__version__
        target = codegen.magic_tuple(), _config.BOUNDSCHECK
        described = repr(_describe([self._dispatcher, signature, tools, target], set()))
        digest = hashlib.sha256(described.encode()).hexdigest()[:32]
        return f"{self._dispatcher.__name__.strip('<>')}-{digest}.nbc"


class _Compilations(event.Listener):
    running = 0

    def on_start(self, _: event.Event) -> None:
        self.running += 1

    def on_end(self, _: event.Event) -> None:
        self.running -= 1


_compilations = _Compilations()
event.register("numba:compile", _compilations)


def is_compiling() -> bool:
    """Whether any thread is compiling a kernel. Loading one from the cache does not count.

    Numba compiles and loads one kernel at a time, so a run that needs a new one waits meanwhile.
    """
    return _compilations.running > 0


_thread = threading.local()


@contextmanager
def interpreted() -> Iterator[None]:
    """In this thread, run the kernels that are not yet loaded as plain Python.

    On a few dozen nodes that is quicker than compiling them, or than waiting for another thread
    to finish compiling. It does not suit kernels that use intrinsics or let integers overflow.
    """
    before, _thread.interprets = getattr(_thread, "interprets", False), True
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        _thread.interprets = before


def _compile(function: Function, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher: Any = numba.njit(**options)(function)
    if _config.DISABLE_JIT:
        return function
    with suppress(RuntimeError):  # No cache folder is writable.
        dispatcher._cache = _Cache(dispatcher)
    compile_for = dispatcher._compile_for_args
    dispatcher._compile_for_args = lambda *arguments: (
        function if getattr(_thread, "interprets", False) else compile_for(*arguments)
    )
    return cast(Function, dispatcher)


def kernel(function: Function) -> Function:
    """Compile on first call, and cache on disk where that is possible."""
    return _compile(function)


def inline_kernel(function: Function) -> Function:
    """Compile a small function into each kernel that calls it."""
    return _compile(function, inline="always")


def leaf_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, so calling it need not count references to its arrays."""
    return _compile(function, _nrt=False, fastmath={"reassoc", "contract"})


def inner_kernel(function: Function) -> Function:
    """A leaf kernel that only kernels call. With no wrapper for Python it compiles far sooner."""
    options = {"no_cpython_wrapper": True, "forceinline": True}
    return _compile(function, _nrt=False, fastmath={"reassoc", "contract"}, **options)
