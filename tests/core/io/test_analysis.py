import json
import random
import zipfile
from contextlib import suppress
from dataclasses import dataclass, fields, is_dataclass, replace
from datetime import UTC, date, datetime
from io import BytesIO
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from tempclust_core import io
from tempclust_core.arrays import Floats
from tempclust_core.errors import InputError
from tempclust_core.io.analysis import SCHEMAS
from tempclust_core.io.analysis_schema import Record, decode, encode
from tempclust_core.models import (
    AttachmentTree,
    DuplicationDivergence,
    ErdosRenyi,
    PreferentialAttachment,
)
from tempclust_core.results.chances import Chances
from tempclust_core.results.dates import node_dates
from tempclust_core.results.diagnosis import Interval, ModelCheck, Statistic
from tempclust_core.results.estimate import Candidate
from tempclust_core.timescale import Times, TimeScale

SAMPLES = Path(__file__).parent / "analyses"
METHODS = ["exact", "gibbs", "learned"]


def saved(analysis):
    file = BytesIO()
    io.save_analysis(analysis, file)
    return file.getvalue()


def assert_same(a, b):
    assert type(a) is type(b)
    if isinstance(a, nx.Graph):
        assert list(a) == list(b) and nx.utils.edges_equal(a.edges, b.edges)
    elif is_dataclass(a):
        for field in fields(a):
            assert_same(getattr(a, field.name), getattr(b, field.name))
    elif isinstance(a, tuple):
        for pair in zip(a, b, strict=True):
            assert_same(*pair)
    elif isinstance(a, np.ndarray):
        np.testing.assert_array_equal(a, b, strict=True)
    else:
        assert a == b


def parts_of(data):
    with zipfile.ZipFile(BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def repacked(parts):
    file = BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return file.getvalue()


@pytest.mark.parametrize(
    "model", [None, DuplicationDivergence(0.6, 1), PreferentialAttachment(2), ErdosRenyi(0.1)]
)
def test_everything_comes_back(graph, estimate, model):
    interval = Interval(0.6, 0.5, float("inf"))
    estimate = replace(
        estimate,
        model=model,
        fitted={"p": interval},
        comparison=(Candidate("learned", 0.9, 0.01),),
        model_check=ModelCheck(
            False, "No.", "Dates.", (Statistic("degree", 3.0, interval, False),)
        ),
    )
    analysis = io.Analysis(
        graph,
        {"007": 1.5},
        estimate.nodes[:2],
        [("7", "NA")],
        {"7": date(2024, 1, 31), "NA": date(2024, 2, 1)},
        {"bin": 3, "more": [None, {"a": True}]},
        estimate,
    )
    assert_same(io.open_analysis(saved(analysis)), analysis)


def test_arrows_weights_labels_and_the_spelling_of_dates_come_back():
    graph = nx.DiGraph([("a", "b", {"weight": 2.5}), ("b", "a"), ("c", "a", {"weight": 1})])
    times = Times({"a": 86400.0}, TimeScale("text", pattern="%d/%m/%Y"))
    analysis = io.Analysis(graph, known_times=times, node_attributes={"title": {"b": "007"}})
    opened = io.open_analysis(saved(analysis))
    assert_same(opened, analysis)
    assert list(opened.graph.edges(data=True)) == list(graph.edges(data=True))
    assert opened.known_times.scale == times.scale


def test_a_bare_graph_keeps_the_types_of_its_names():
    analysis = io.Analysis(nx.Graph([(1, "1"), ((0, ("a", 2.5)), 1)]))
    assert_same(io.open_analysis(saved(analysis)), analysis)
    with pytest.raises(InputError, match="frozenset"):
        saved(io.Analysis(nx.Graph([(frozenset(), 1)])))
    with pytest.raises(InputError, match="not a node"):
        saved(replace(analysis, seed_nodes=["x"]))


@dataclass(frozen=True, eq=False)
class ScoreChances(Chances):
    score: Floats
    sure: float

    def pairs(self, u, v):
        return self.sure * (self.score[u] < self.score[v])


def test_any_kind_of_chances_is_saved_and_a_custom_model_is_left_out(graph, estimate):
    class Custom(ErdosRenyi):
        pass

    estimate = replace(estimate, chances=ScoreChances(estimate.mean_rank, 0.5), model=Custom(0.5))
    opened = io.open_analysis(saved(io.Analysis(graph, estimate=estimate)))
    assert_same(opened.estimate, replace(estimate, model=None))


@pytest.mark.parametrize("method", METHODS)
def test_files_of_version_1_still_open(method):
    """The samples are never written again: users have files like them."""
    analysis = io.open_analysis(SAMPLES / f"v1-{method}.tempclust")
    expected = np.loadtxt(SAMPLES / f"v1-{method}.p_uv.txt")
    assert (analysis.estimate.method, analysis.settings) == (method, {"bin_size": 2})
    assert analysis.estimate.p_uv == pytest.approx(expected, abs=1e-6)
    assert set(analysis.graph) == set(analysis.true_times) == set(analysis.estimate.ranking)
    assert_same(io.open_analysis(saved(analysis)), analysis)


@pytest.mark.parametrize("method", ["gibbs", "learned"])
def test_files_of_version_2_still_open(method):
    analysis = io.open_analysis(SAMPLES / f"v2-{method}.tempclust")
    estimate, first = analysis.estimate, next(iter(analysis.known_times))
    assert estimate.p_uv == pytest.approx(np.loadtxt(SAMPLES / f"v2-{method}.p_uv.txt"), abs=1e-6)
    assert analysis.graph.is_directed() and nx.is_weighted(analysis.graph)
    assert analysis.node_attributes["label"][first] == f"node {first}"
    (given,) = node_dates(estimate).columns([estimate.index[first]])["date_given"]
    assert given == datetime.fromtimestamp(analysis.known_times[first], UTC).strftime("%d/%m/%Y")
    assert_same(io.open_analysis(saved(analysis)), analysis)


@pytest.mark.parametrize("name", ["axis", "ranges", "link", "tree", "edges"])
def test_files_of_version_3_still_open(name):
    analysis = io.open_analysis(SAMPLES / f"v3-{name}.tempclust")
    expected = np.loadtxt(SAMPLES / f"v3-{name}.p_uv.txt")
    assert analysis.estimate.p_uv[:12, :12] == pytest.approx(expected, abs=1e-6)
    assert_same(io.open_analysis(saved(analysis)), analysis)


def test_what_version_3_added_is_still_read():
    names = ["axis", "ranges", "link", "tree", "edges"]
    axis, ranges, link, tree, edges = (
        io.open_analysis(SAMPLES / f"v3-{name}.tempclust").estimate for name in names
    )
    assert [end[0] for end in axis.ends] == ["f40", "f6"]
    assert [axis.side_names[side][0] for side in axis.sides] == [node[0] for node in axis.nodes]
    dates = node_dates(ranges).columns([ranges.index["g20"], ranges.index["g40"]])
    assert list(dates["date_given"]) == ["before 700 BC", "600 BC"] and ranges.dates is not None
    assert link.model == DuplicationDivergence(0.5, 0.5, 0.8) and len(link.moments) == 13
    assert tree.model == AttachmentTree(1, 0.1) and tree.root_set(0.5) == ["n12", "n10"]
    assert edges.chance(("n0", "n1"), ("n4", "n5")) == pytest.approx(1)


def test_other_files_and_later_versions_are_refused(graph):
    data = saved(io.Analysis(graph))
    for other in (b"", b"a b\n", data[:-30], repacked({"x": b""})):
        with pytest.raises(InputError, match="not a saved analysis"):
            io.open_analysis(other)
    with pytest.raises(InputError, match="saved analysis"):
        io.read_graph(data)
    parts = parts_of(data)
    parts["tempclust.json"] = parts["tempclust.json"].replace(b'"version": ', b'"version": 9')
    with pytest.raises(InputError, match="Upgrade"):
        io.open_analysis(repacked(parts))


@pytest.mark.parametrize(
    "change",
    [{"order": np.zeros(14, int)}, {"parent": np.full(14, 99)}, {"mean_rank": np.zeros(3)}],
)
def test_arrays_that_do_not_fit_are_refused(graph, estimate, change):
    with pytest.raises(InputError, match="damaged"):
        io.open_analysis(saved(io.Analysis(graph, estimate=replace(estimate, **change))))


def test_a_flipped_byte_is_noticed_or_harmless():
    data, rng = (SAMPLES / "v1-gibbs.tempclust").read_bytes(), random.Random(0)
    whole = io.open_analysis(data)
    for place in rng.sample(range(len(data)), 100):
        with suppress(InputError):
            flipped = data[:place] + bytes([data[place] ^ 0xFF]) + data[place + 1 :]
            assert_same(io.open_analysis(flipped), whole)


def scramble(value, rng):
    if isinstance(value, dict | list) and value and rng.random() < 0.85:
        keys = list(value) if isinstance(value, dict) else range(len(value))
        key = "estimate" if "estimate" in keys and rng.random() < 0.7 else rng.choice(keys)
        value[key] = scramble(value[key], rng)
        return value
    return rng.choice([None, -1, 3, 10**30, 0.5, float("nan"), "x", "|O", [], [[1]], {}, True])


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("*.tempclust")), ids=lambda path: path.stem)
def test_an_edited_file_is_refused_or_usable(sample):
    whole, rng = parts_of(sample.read_bytes()), random.Random(sample.stem)
    for _ in range(150):
        parts = dict(whole)
        if rng.random() < 0.7:
            document = scramble(json.loads(parts["tempclust.json"]), rng)
            parts["tempclust.json"] = json.dumps(document)
        else:
            name = rng.choice([name for name in parts if name.startswith("arrays")])
            parts[name] = rng.randbytes(len(parts[name]))
        with suppress(InputError):
            estimate = io.open_analysis(repacked(parts)).estimate
            assert estimate is None or estimate.p_uv.shape == (len(estimate.ranking),) * 2


def test_a_renamed_class_and_attribute_keep_their_saved_names():
    @dataclass(frozen=True)
    class Span:
        middle: float
        low: float
        high: float
        added: int = 7

    schema = {"Interval": Record.of(Span, "low high", value="middle")}
    entry = {"type": "Interval", "fields": {"low": 0.0, "high": 2.0, "value": 1.0}}
    assert decode(entry, Span, schema, None) == Span(1.0, 0.0, 2.0, 7)
    assert encode(Span(1.0, 0.0, 2.0), schema, None) == entry


def test_the_latest_version_saves_every_attribute():
    for record in SCHEMAS[max(SCHEMAS)].values():
        own = {each.name for each in fields(record.kind)}
        assert set(record.attributes.values()) == own
