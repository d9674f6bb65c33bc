import gc
import os
import sys
from collections import Counter
from functools import cache
from pathlib import Path

import pytest

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
MAIN = sys.modules["__main__"]


def pytest_configure():
    """The workers inherit this. Threads of linear algebra in each would only slow them down."""
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(name, "1")


def pytest_collectstart():
    """Or collecting its doctests first would import it twice. The workers' parent needs none."""
    import tempclust_core  # noqa: F401


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """``slow(but_every=n)`` leaves every nth case of a test among the quick ones."""
    cases = Counter()
    for item in items:
        if (mark := item.get_closest_marker("slow")) and "but_every" in mark.kwargs:
            if cases[item.function] % mark.kwargs["but_every"] == 0:
                item.own_markers.remove(mark)
            cases[item.function] += 1


@pytest.fixture(scope="session", autouse=True)
def _session(tmp_path_factory):
    from streamlit.components.v2 import manifest_scanner

    gc.freeze()  # Or each full collection walks through all the imported libraries.
    with pytest.MonkeyPatch.context() as patch:
        # No server that a test starts may save work in the user's home.
        patch.setenv("TEMPCLUST_WORK_FOLDER", str(tmp_path_factory.mktemp("work")))
        # Each AppTest would search all installed packages, which takes longer than its page.
        scan = cache(manifest_scanner.scan_component_manifests)
        patch.setattr(manifest_scanner, "scan_component_manifests", scan)
        yield


@pytest.fixture(autouse=True)
def _main_module():
    """``AppTest`` leaves app.py as the main module, which each new worker process would run."""
    sys.modules["__main__"] = MAIN


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real networks, which is not part of the project."""
    if not SHARED_DATA.is_dir():
        pytest.skip("the real networks are not in ../shared/data")
    return SHARED_DATA
