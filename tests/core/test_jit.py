"""The kernel cache serves what the loaded code would compile to, and nothing else."""

import importlib
import sys
from concurrent.futures import ThreadPoolExecutor

import numba
import pytest

from tempclust_core import jit

SOURCES = {
    "sample_base": "STEP = 1\n",
    "sample_parts": """
from typing import NamedTuple
import numpy as np
from numba.extending import intrinsic
from sample_base import STEP
from tempclust_core.jit import inline_kernel, kernel

DERIVED, OFFSET, TABLE = 10 * STEP, 100, np.array([1_000])

class Pair(NamedTuple):
    first: int; second: int

@intrinsic
def fixed(_):
    return numba.int64(), lambda context, *_: context.get_constant(numba.int64, 10_000)

@inline_kernel
def inlined():
    return 100_000

@kernel
def called(extra=1_000_000):
    return DERIVED + TABLE[0] + fixed() + inlined() + extra

import numba
""",
    "sample_top": """
import sample_parts
from sample_parts import called
from tempclust_core.jit import kernel

@kernel
def total(pair):
    return pair.first + called() + sample_parts.OFFSET
""",
}
TOTAL = 1_111_111


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Import the sources afresh from a folder of their own, with one cache for all folders."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def load(old="", new="", folder="checkout"):
        (tmp_path / folder).mkdir(exist_ok=True)
        for name, source in SOURCES.items():
            (tmp_path / folder / f"{name}.py").write_text(source.replace(old, new))
            sys.modules.pop(name, None)
        monkeypatch.syspath_prepend(tmp_path / folder)
        top = importlib.import_module("sample_top")
        return lambda: (top.total(top.sample_parts.Pair(1, 2)), bool(top.total.stats.cache_hits))

    yield load
    for name in SOURCES:
        sys.modules.pop(name, None)


def test_a_change_to_anything_that_a_kernel_uses_compiles_it_again(load):
    assert load()() == (TOTAL, False)
    for old, new, gain in [
        ("first: int; second: int", "second: int; first: int", 1),
        ("STEP = 1", "STEP = 2", 10),
        (" 100,", " 200,", 100),
        ("[1_000]", "[2_000]", 1_000),
        ("10_000)", "20_000)", 10_000),
        ("return 100_000", "return 200_000", 100_000),
        ("=1_000_000", "=2_000_000", 1_000_000),
    ]:
        assert load(old, new)() == (TOTAL + gain, False), new
    assert load()() == (TOTAL, True)


def test_a_pull_under_a_running_program_leaves_no_old_code_for_the_next(load, tmp_path):
    running = load()
    (tmp_path / "checkout" / "sample_base.py").write_text("STEP = 2\n")
    assert running() == (TOTAL, False)
    assert load("STEP = 1", "STEP = 2")() == (TOTAL + 10, False)


def test_checkouts_share_kernels_and_a_damaged_file_is_replaced(load, tmp_path):
    load()()
    assert load("@kernel", "# A comment.\n@kernel", folder="other")() == (TOTAL, True)
    for path in (tmp_path / "cache").rglob("*.nbc"):
        path.write_bytes(path.read_bytes()[:100])
    assert [load()(), load()()] == [(TOTAL, False), (TOTAL, True)]


def test_kernels_compile_where_no_cache_folder_is_writable_and_say_so_meanwhile(monkeypatch):
    monkeypatch.setattr(numba.core.caching.CacheImpl, "_locator_classes", [])
    seen = []

    @numba.extending.intrinsic
    def one(_):
        seen.append(jit.is_compiling())
        return numba.int64(), lambda context, *_: context.get_constant(numba.int64, 1)

    assert jit.kernel(lambda x: x + one())(1) == 2
    assert set(seen) == {True}
    assert not jit.is_compiling()


def test_kernels_are_interpreted_only_within_the_block_and_its_thread(load):
    load()
    inlined = sys.modules["sample_parts"].inlined
    with jit.interpreted(), ThreadPoolExecutor() as pool:
        assert inlined() == 100_000 and not inlined.signatures
        assert pool.submit(inlined).result() == 100_000 and inlined.signatures
    assert load()() == (TOTAL, False)
