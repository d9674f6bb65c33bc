import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tempclust_core.errors import InputError
from tempclust_core.experiments import plan_experiment, run_experiment
from tempclust_core.experiments.results import Journal, Results
from tempclust_core.experiments.runner import experiment_snapshots


@pytest.fixture
def out(tmp_path):
    return tmp_path / "rows.csv"


def gated(experiment, gate):
    """The experiment, with ``gate(run)`` called at the start of each run."""

    def measure(run):
        gate(run)
        return experiment.study.measure(run)

    return replace(experiment, study=replace(experiment.study, measure=measure))


def test_rows_are_on_disk_as_they_come_and_a_stop_keeps_no_half_run(
    small, whole, out, without_clock
):
    stop, redone = threading.Event(), []
    held = gated(small, lambda run: run.number < 5 or run.stop.wait(60))
    with ThreadPoolExecutor(1) as executor:
        for results in experiment_snapshots(Results(held), out, executor, stop):
            assert len(pd.read_csv(out)) == len(results.rows)
            if len(results.finished) == 5:
                stop.set()
    kept = out.read_text()
    assert len(pd.read_csv(out)) == 30
    run_experiment(gated(small, lambda run: redone.append(run.number)), out)
    assert sorted(redone) == list(range(5, 16))
    assert out.read_text().startswith(kept)
    assert without_clock(out.read_text()) == without_clock(whole.to_csv())


def test_a_file_cut_at_any_byte_keeps_exactly_its_whole_runs(small, whole, out):
    text = whole.to_csv()
    line_ends = [i + 1 for i, character in enumerate(text) if character == "\n"]
    near = [end + step for end in line_ends[:14] for step in (-2, -1, 0, 1)]
    for cut in [0, 5, *near, *np.random.default_rng(0).integers(len(text), size=20)]:
        out.write_text(text[:cut])
        runs = max(text[:cut].count("\n") - 1, 0) // 6
        assert Journal(out, small).resume() == {run: whole.finished[run] for run in range(runs)}
        assert out.read_text() == text[: line_ends[6 * runs]]


@pytest.mark.parametrize("tail", ["0.3,0.1,loc", "\0" * 40])
def test_a_torn_last_line_is_redone(small, whole, out, without_clock, tail):
    out.write_text("".join(whole.to_csv().splitlines(keepends=True)[:-3]) + tail)
    resumed = run_experiment(small, out)
    assert without_clock(out.read_text()) == without_clock(whole.to_csv())
    assert resumed.to_csv() == out.read_text()


def test_a_finished_file_runs_nothing_even_after_a_spreadsheet_saved_it(small, whole, out):
    out.write_bytes(whole.to_csv().replace("\n", "\r\n").encode("utf-8-sig"))
    again = run_experiment(gated(small, lambda run: pytest.fail("a run was repeated")), out)
    pd.testing.assert_frame_equal(again.summary, whole.summary)


@pytest.mark.parametrize("change", [{"rng": 1}, {"paths": 201}, {"repeats": 5}, {"p": 0.3}])
def test_a_file_from_different_settings_is_refused_and_left_alone(small, whole, out, change):
    out.write_text(text := whole.to_csv()[:-9])
    with pytest.raises(InputError, match="different settings"):
        run_experiment(plan_experiment("semi-supervised", **small.settings | change), out)
    assert out.read_text() == text


@pytest.mark.parametrize("content", [b"my notes", b"a,b\n1,2\n", b"\xff\xfe\x00\x01", b"\n"])
def test_any_other_file_is_refused_and_left_alone(small, out, content):
    out.write_bytes(content)
    with pytest.raises(InputError, match="does not hold rows"):
        run_experiment(small, out)
    assert out.read_bytes() == content


def test_a_damaged_line_is_named_and_its_remedy_works(small, whole, out, without_clock):
    lines = whole.to_csv().splitlines(keepends=True)
    out.write_text("".join([*lines[:8], "oops\n", *lines[9:]]))
    with pytest.raises(InputError, match="Line 9 "):
        run_experiment(small, out)
    out.write_text("".join(lines[:8] + lines[9:]))
    assert without_clock(run_experiment(small, out).to_csv()) == without_clock(whole.to_csv())


def test_places_that_cannot_be_written(small, tmp_path):
    with pytest.raises(InputError, match="Cannot write"):
        run_experiment(small, tmp_path / "missing" / "rows.csv")
    with pytest.raises(InputError, match="not an ordinary file"):
        run_experiment(small, tmp_path)
