"""Every page, tab and export copes with graphs at the edge of what makes sense."""

from functools import partial

import pytest

from tempclust_app import exports
from tempclust_app.state.dataset import from_network
from tempclust_core import io


def visit_everything(me):
    for page in ("data", "workbench", "nodes"):
        for tab in [each.label for each in me.go(page).app.tabs]:
            assert not me.tab(page, tab).says("error")
    me.tab("nodes", "One node")
    for node in me.workspace.dataset.nodes[:2]:
        me.set("Is it older than…", me.workspace.selected).set("Find a node", node)
    for colour in me.widget("Colour by").options:
        assert not me.set("Lay out by", "Inferred age").set("Colour by", colour).says("error")
    me.go("workbench").set("Clusters from", "p_uv-threshold").set("Hasse diagram", True)
    view = me.workspace.view(me.workspace.result)
    assert all(exports.as_bytes(partial(each.write, view)) for each in exports.EXPORTS)


@pytest.mark.slow(but_every=5)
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


@pytest.mark.slow
@pytest.mark.parametrize(
    "content",
    [b"a b\n", b"from,to,year,year\na,b,1,1\nb,c,1,1\nx,y,1,1\n"],
    ids=["one edge", "one time"],
)
def test_uploaded(user, content):
    me = user()
    me.workspace.use_dataset(from_network("mine", io.read_network(content)))
    visit_everything(me.run().wait())
