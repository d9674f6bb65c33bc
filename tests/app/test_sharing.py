"""Links and exports."""

from functools import partial
from urllib.parse import parse_qsl

import pytest

from tempclust_app import exports


def exported(me, export):
    return exports.as_bytes(partial(export.write, me.workspace.view(me.workspace.result)))


@pytest.mark.slow(but_every=2)
@pytest.mark.parametrize("rule", ["sure-bins", "p_uv-threshold"])
def test_a_link_gives_another_user_the_same_clusters(user, rule):
    me = user(n="30", p="0.45", rng="7", **{"estimate.until": "samples"}).wait()
    me.set("p: edges kept", 0.5).press("Run").wait()
    me.set("Clusters from", rule).set("Threshold", 75).go("export")
    link = me.app.code[0].value
    other = user("export", **dict(parse_qsl(link.partition("?")[2]))).wait()
    assert exported(other, exports.NODE_TABLE) == exported(me, exports.NODE_TABLE)
    assert other.app.code[0].value == link


@pytest.mark.parametrize(
    "link", [{"p": "1.5"}, {"n": "many"}, {"r": "nan"}, {"n": "3"}, {"model": "x"}]
)
def test_a_bad_link_says_why_and_shows_the_example(user, link):
    me = user(**link)
    assert f"{next(iter(link))} must be" in me.says("error")
    assert me.workspace.dataset.n == 50


def test_the_report_holds_the_settings_and_every_node(tiny):
    report = exported(tiny, exports.REPORT).decode().rpartition("<body>\n<h1>")[2]
    assert "p = 0.6, r = 1" in report
    assert all(f"<tr><td>{node}</td>" in report for node in tiny.workspace.dataset.graph)
