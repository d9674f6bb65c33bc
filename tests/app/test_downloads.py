"""The downloaded files alone, scored against the true times, give the figures on the page."""

import re
from io import BytesIO
from itertools import combinations, product

import networkx as nx
import pandas as pd
import pytest

from tempclust_app import exports
from tempclust_core import io, ordering


def download(me, export):
    view = me.workspace.view(me.workspace.result)
    return BytesIO(exports.as_bytes(lambda file: export.write(view, file)))


def pairs_along(arrows, table):
    """``arrows`` join (component, cluster) keys."""
    members = table[table.status == "clustered"].groupby(["component", "cluster"]).node.apply(list)
    paths = nx.transitive_closure_dag(nx.DiGraph(arrows).subgraph(members.index)).edges
    return {pair for a, b in paths for pair in product(members[a], members[b])}


def pairs_of_nodes(table):
    """Without ``next_clusters``, each component is a row."""
    free = table[table.status == "clustered"]
    if "next_clusters" not in table:
        free = free.assign(next_clusters=free.cluster + 1)
    rows = free[["component", "cluster", "next_clusters"]].dropna().itertuples(index=False)
    arrows = [((c, a), (c, float(b))) for c, a, ends in rows for b in str(ends).split()]
    return pairs_along(arrows, table)


def figures(me, pairs):
    """Expected and true precision, and density."""
    dataset = me.workspace.dataset
    times = {str(node): time for node, time in dataset.true_times.items()}
    p_uv = pd.read_csv(download(me, exports.P_UV), index_col=0).rename(index=str)
    right = sum(times[u] < times[v] for u, v in pairs) / len(pairs)
    total = len(list(combinations(range(dataset.n - len(dataset.seed_nodes)), 2)))
    expected = sum(p_uv.at[pair] for pair in pairs) / len(pairs)
    return [expected, right, len(pairs) / total]


def check_downloads(me):
    table = pd.read_csv(download(me, exports.NODE_TABLE), dtype={"node": str})
    pairs = pairs_of_nodes(table)
    said, labels = me.says("markdown"), ("Expected", "True")
    shown = [re.search(rf"{kind} precision \(clusters\) \| (\d+)%", said)[1] for kind in labels]
    shown.append(re.search(r"(\d+)% of all pairs ordered", said)[1])
    assert figures(me, pairs) == pytest.approx([int(each) / 100 for each in shown], abs=0.0051)
    arrows = pd.read_csv(download(me, exports.ARROWS))
    ends = arrows[["component", "older_cluster", "younger_cluster"]].itertuples(index=False)
    assert pairs_along([((c, a), (c, b)) for c, a, b in ends], table) == pairs
    for export, read in ((exports.GRAPHML, nx.read_graphml), (exports.GEXF, nx.read_gexf)):
        nodes = pd.DataFrame(
            [{"node": v, **data} for v, data in read(download(me, export)).nodes.data()]
        )
        assert pairs_of_nodes(nodes) == pairs
        assert {*nodes.verdict, *table.verdict, *arrows.verdict} == {
            me.workspace.result.verdict.level
        }
    return shown


@pytest.mark.slow
def test_every_rule(user):
    me = user()
    shown = check_downloads(me)
    report = download(me, exports.REPORT).read().decode()
    assert re.findall(r"<div>[^<]+<b>(\d+)%</b></div>", report) == shown
    check_downloads(me.set("Clusters from", ordering.CLUSTER_DAG))
    for aim in ("threshold", "precision"):
        check_downloads(me.set("Set by", aim))
    for rule in (ordering.SORT_BY_SUM, ordering.THRESHOLD, *ordering.GREEDY_ALGORITHMS):
        check_downloads(me.set("Clusters from", rule))


def test_the_integer_programmes(tiny):
    tiny.tab("workbench", "Other rules and methods").press("Solve").wait()
    for name in ("Best order", "Best row of clusters"):
        check_downloads(tiny.press(f"Use: {name}"))


def test_the_sure_pairs_have_the_score_that_is_labelled_as_theirs(user):
    me = user().set("Clusters from", ordering.THRESHOLD)
    sure = pd.read_csv(download(me, exports.SURE_PAIRS), dtype={"older": str, "younger": str})
    expected, true, density = figures(me, set(zip(sure.older, sure.younger, strict=True)))
    said = f"{density:.1%}, expected precision (pairs) {expected:.1%}, true precision (pairs) "
    assert f"{said}{true:.1%}" in me.says("caption")
    assert sure.chance.mean() == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("page", ["overview", "clusters", "replay", "export"])
def test_every_page_shows_the_level(user, page):
    me = user(page)
    said = " ".join(map(me.says, ("success", "info", "warning")))
    assert f"**{me.workspace.result.verdict.level.capitalize()}.**" in said


def test_dates_reach_every_file_and_are_not_read_back_as_the_truth(user):
    me = user("clusters", n="30", **{"estimate.dated": "0.4", "estimate.until": "samples"}).wait()
    view, given = me.workspace.view(me.workspace.result), me.workspace.result.facts.times
    table = pd.read_csv(download(me, exports.NODE_TABLE), dtype={"node": str}).set_index("node")
    assert table.date_given.dropna().to_dict() == {str(v): time for v, time in given.items()}
    assert ((table.date_low <= table.date) & (table.date <= table.date_high)).all()
    assert any("estimated date" in each.proto.json for each in me.app.get("bidi_component"))
    assert "<th>date_low</th>" in download(me, exports.REPORT).read().decode()
    for write, read in ((io.write_graphml, nx.read_graphml), (io.write_gexf, nx.read_gexf)):
        file = BytesIO()
        write(me.workspace.dataset.graph, view.result.estimate, view.order, file)
        assert dict(read(BytesIO(file.getvalue())).nodes(data="date")) == table.date.to_dict()
        assert not io.read_network(file.getvalue()).true_times
    assert "The estimated date is" in me.go("replay").says("caption")
