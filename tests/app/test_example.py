"""The worked example that ships with the app."""

import os
import subprocess
import sys

import numpy as np

from tempclust_app.paths import ENTRY_FILE
from tempclust_app.state.example import compute_example, example_result

FIRST_PAGE = """
import sys
from numba.core import event
from streamlit.testing.v1 import AppTest

with event.install_recorder("numba:compile") as compiled:
    app = AppTest.from_file(sys.argv[1], default_timeout=300).run()
print(len(compiled.buffer), len(app.exception), "should be right" in app.success[0].value)
"""
REMAKE = "Remake the example: python -m tempclust_app.state.example"


def test_the_shipped_example_is_what_a_fresh_run_gives():
    """Up to Monte Carlo error, since another processor may round a step of a chain otherwise."""
    shipped, fresh = example_result(), compute_example()
    for part in ("nodes", "true_times", "seed_nodes", "parents", "recipe", "notes"):
        assert getattr(shipped.dataset, part) == getattr(fresh.dataset, part), REMAKE
    assert set(shipped.dataset.graph.edges) == set(fresh.dataset.graph.edges), REMAKE
    assert (shipped.settings, shipped.facts) == (fresh.settings, fresh.facts), REMAKE
    assert shipped.estimate.method == fresh.estimate.method, REMAKE
    assert shipped.verdict.level == fresh.verdict.level, REMAKE
    assert np.abs(shipped.estimate.p_uv - fresh.estimate.p_uv).mean() < 0.02, REMAKE


def test_the_first_page_compiles_no_kernel(tmp_path):
    command = [sys.executable, "-c", FIRST_PAGE, str(ENTRY_FILE)]
    empty_cache = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    printed = subprocess.check_output(command, env=empty_cache, cwd=ENTRY_FILE.parent, text=True)
    assert printed.split() == ["0", "0", "True"]
