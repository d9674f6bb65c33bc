"""Workbooks and Parquet files, which a child process decodes under a cap."""

import zipfile
from io import BytesIO
from uuid import UUID

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

from benchmarks.files import stray_ods, stray_xlsx, zipped
from tempclust_core import io
from tempclust_core.errors import InputError
from tempclust_core.io import limits
from tempclust_core.io.raw import sandbox, worker


def as_parquet(columns, **options):
    saved = BytesIO()
    parquet.write_table(pa.table(columns), saved, **options)
    return saved.getvalue()


@pytest.mark.parametrize("stray", [stray_ods, stray_xlsx])
def test_a_stray_cell_is_read_or_named_as_the_cause(stray):
    network = io.read_network(stray(100_000, 2))
    assert sorted(map(sorted, network.graph.edges)) == [["a", "b"], ["b", "c"]]
    assert "line 100,000" in " ".join(network.report.notes)
    for column in (60, 16_000):
        with pytest.raises(InputError, match="stray cell"):
            io.read_network(stray(1_000_000, column))


def test_the_parent_alone_stops_a_child_as_it_must_on_macos_and_windows(monkeypatch, tmp_path):
    script = tmp_path / "greedy.py"
    monkeypatch.setattr(worker, "__file__", str(script))
    monkeypatch.setattr(limits, "memory_for", lambda size: 50_000_000)
    monkeypatch.setattr(limits, "seconds_for", lambda size: 0.3)
    for code, words in [
        ("import time; held = b'x' * 10**8; time.sleep(30)", "50 MB"),
        ("sum(range(10**10))", "seconds"),
    ]:
        script.write_text(code)
        with pytest.raises(InputError, match=words):
            sandbox.decoded("workbook", b"", None)


def test_no_room_for_temporary_files_is_explained(monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "absent"))
    with pytest.raises(InputError, match="temporary files"):
        io.read_graph(stray_ods(5, 2))


def test_entities_in_a_workbook_are_never_expanded():
    with zipfile.ZipFile(BytesIO(stray_ods(4, 2))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    content = parts["content.xml"].replace(b">c<", b">&e;<")
    parts["content.xml"] = b'<!DOCTYPE a [<!ENTITY e "grown">]>' + content
    with pytest.raises(InputError, match="damaged"):
        io.read_graph(zipped(parts))


def test_cells_keep_their_place_and_hidden_sheets_yield():
    book, saved = openpyxl.Workbook(), BytesIO()
    book.active.append(["x", "y"])
    book.active.sheet_state = "hidden"
    book.active = sheet = book.create_sheet("seen")
    sheet["C3"], sheet["D3"], sheet["C4"], sheet["D4"] = "Zoë\n{", 1.5, 0, "007"
    book.save(saved)
    graph = io.read_graph(saved.getvalue(), source_column=3, target_column=4, header=False)
    assert set(graph.edges) == {("Zoë\n{", "1.5"), ("0", "007")}


def test_parquet_with_uuids_bytes_and_periods():
    ids = [UUID(int=i) for i in (1, 2**127)]
    frame = pd.DataFrame(
        {
            "text": ["Zoë".encode(), None],
            "hash": [b"\xff\x00", b"\x01"],
            "month": pd.PeriodIndex(["1999-12", None], freq="M"),
            "year": pd.PeriodIndex(["1850", "2001"], freq="Y"),
            "kind": pd.Categorical(["a", "b"]),
        }
    )
    uuid = getattr(pa, "uuid", lambda: pa.binary(16))()
    column = pa.array([each.bytes for each in ids], pa.binary(16)).cast(uuid)
    data = as_parquet(pa.Table.from_pandas(frame).add_column(0, "id", column))
    assert io.preview_file(data).rows.to_numpy().tolist() == [
        [str(ids[0]), "Zoë", "ff00", "1999-12", "1850", "a"],
        [str(ids[1]), "", "01", "", "2001", "b"],
    ]


@pytest.mark.slow
def test_parquet_beyond_the_first_batch():
    n = worker.BATCH_ROWS + 5
    data = as_parquet({"from": np.arange(n), "to": np.arange(n) + 1}, row_group_size=3000)
    assert io.read_graph(data).size() == n
    assert len(io.read_node_table(data, node_column="from").frame) == n


def test_a_small_parquet_file_that_decodes_to_gigabytes():
    long = pa.DictionaryArray.from_arrays(np.zeros(2000, np.int32), ["x" * 10**6])
    with pytest.raises(InputError, match="MB of memory"):
        io.read_graph(as_parquet({"from": long, "to": long}, store_schema=False))
