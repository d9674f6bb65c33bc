"""The worked example that ships with the app."""

import numpy as np

from tempclust_app.state.example import compute_example, example_result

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
