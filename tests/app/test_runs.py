"""The history of runs, comparing two, and the map."""

import pytest

from tempclust_app.state.dataset import generated
from tempclust_app.state.settings import Recipe
from tempclust_app.words import names


def numbers(me):
    return [run.number for run in me.workspace.history.runs]


def test_going_back_restores_a_runs_graph_and_settings_and_loses_none(tiny):
    first = tiny.workspace.result
    tiny.set("p: edges kept", 0.2).wait()
    tiny.workspace.use_dataset(generated(Recipe(n=12, n0=4, p0=1.0)))
    table = tiny.run().wait().tab("workbench", "Runs").app.dataframe[0].value
    assert table["Run"].tolist() == [3, 2, 1]
    assert table[names.TRUE_RANKING.label].iloc[-1] == 100 * first.ranking.true.precision
    assert "different graphs" in tiny.says("warning")
    tiny.set("Compare with", 1).press("Go back to run 1")
    assert tiny.workspace.result is first and not tiny.workspace.out_of_date
    assert tiny.widget("p: edges kept").value == 0.6 and numbers(tiny) == [1, 2, 3]
    assert "11 nodes" in tiny.says("caption")


def test_a_comparison_lists_what_differs_and_draws_each_runs_own_ranks(tiny):
    tiny.set("p: edges kept", 0.1).wait().tab("workbench", "Runs")
    rows = tiny.app.dataframe[1].value.set_index(" ")
    assert "p = 0.1" in rows.loc["Growth model", "Run 2"] and "Graph" not in rows.index
    first, second = (run.result.estimate.ranking[4:] for run in tiny.workspace.history.runs)
    drawn = tiny.live_figures()[-1]["data"][1:]
    assert sorted(name for trace in drawn for name in trace["text"]) == sorted(map(str, first))
    for node, one, other, _ in tiny.app.dataframe[2].value.itertuples(index=False):
        assert str(first[one - 1]) == str(second[other - 1]) == node


@pytest.mark.slow
def test_the_most_precise_cell_gives_its_precision_when_taken(tiny):
    tiny.tab("workbench", "Map of p and r").set("Range of r", (1.0, 1.0)).press("Draw the map")
    assert tiny.workspace.map_job.wait(120)
    best = max(cell.precision or 0 for cell in tiny.workspace.map.cells)
    tiny.run().press("Take the most precise").wait()
    assert tiny.workspace.result.ranking.true.precision == best and numbers(tiny) == [1, 2]
    assert "has changed" not in tiny.says("warning")
    tiny.workspace.change(alpha=0.2)
    assert "has changed since this map" in tiny.run().says("warning")


@pytest.mark.slow
def test_the_map_shows_the_number_that_decides_the_fit(user):
    me = user().tab("workbench", "Map of p and r").set("Time limit (seconds)", 1)
    me.set("Range of p", (0.6, 0.6)).set("Range of r", (1.0, 100.0)).press("Draw the map")
    assert me.workspace.map_job.wait(120)
    while not all(cell.checked for cell in me.workspace.map.cells):
        assert me.run().press("Go on").workspace.map_job.wait(120)
    cells = [row[0].split("<br>") for row in me.run().live_figures()[-1]["data"][0]["text"]]
    assert {word for _, word in cells} == {"fits", "no fit"}
    assert all((float(number) <= 1) == (word == "fits") for number, word in cells)
