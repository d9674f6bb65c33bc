"""Every page, tab and export copes with graphs at the edge of what makes sense."""

from functools import partial

import pytest

from tempclust_app import exports

TABS = {
    "graph": ["Picture", "Symmetry"],
    "estimate": ["Convergence", "Nodes", "Checks", "Date next"],
    "clusters": ["Precision and density", "Nodes"],
    "overview": [""],
    "replay": [""],
    "explore": [""],
}


def visit_everything(me):
    for page, tabs in TABS.items():
        me.tabs.clear()
        me.go(page)
        for tab in tabs[1:]:
            assert not me.says("error")
            me.tab(page, tab)
        assert not me.says("error")
    for node in me.workspace.dataset.nodes[:2]:
        me.set("Node B", me.workspace.selected).set("Node A", node)
    for colour in me.widget("Colour by").options:
        assert not me.set("Lay out by", "Inferred age").set("Colour by", colour).says("error")
    me.go("clusters").set("Clusters from", "p_uv-threshold").set("Hasse diagram", True)
    view = me.workspace.view(me.workspace.result)
    assert all(exports.as_bytes(partial(each.write, view)) for each in exports.EXPORTS)


@pytest.mark.parametrize(
    "link",
    [
        {"n": "2", "n0": "1"},
        {"n": "7", "n0": "2", "p0": "0", "r": "0"},
        {"n": "9", "n0": "3", "estimate.alpha": "1"},
        {"n": "9", "n0": "3", "estimate.dated": "1"},
        {"n": "30", "model": "preferential-attachment", "estimate.until": "samples"},
    ],
    ids=["one pair", "no edges", "all pairs known", "all dated", "no parents"],
)
def test_generated(user, link):
    visit_everything(user(**link).wait())


@pytest.mark.parametrize(
    "content",
    [b"a b\n", b"from,to,year,year\na,b,1,1\nb,c,1,1\nx,y,1,1\n"],
    ids=["one edge", "one time"],
)
def test_uploaded(user, content):
    me = user("graph").set("Source", "Upload").upload("Network file", content)
    me.tab("graph", "File preview").go("estimate").set("Run until", "samples").press("Run").wait()
    visit_everything(me)
