"""Work that survives a reload and a restart, for its own browser alone; and tuning."""

import re

import pytest
from playwright.sync_api import expect

from benchmarks.chromium import enter, go_to, metric, open_tab, press, serve, settle
from tempclust_core.models import DuplicationDivergence
from tempclust_core.models.generate import generate

ENDLESS = "estimate?n=60&estimate.until=seconds&estimate.seconds=3000"
MAP = "document.querySelector('.st-key-map .js-plotly-plot')"


def line(page):
    return page.locator(".st-key-whereabouts").get_by_test_id("stCaptionContainer")


def figures(page):
    metric(page, "Density").wait_for()
    settle(page)
    return line(page).inner_text(), page.get_by_test_id("stMetricValue").all_inner_texts()


def reload(page, address=None):
    page.goto(address) if address else page.reload()
    settle(page)


@pytest.fixture
def files(tmp_path):
    grown = generate(DuplicationDivergence(0.1, 3), 120, rng=3)
    edges, dates = tmp_path / "mine.csv", tmp_path / "dates.csv"
    edges.write_text("source,target\n" + "".join(f"n{u},n{v}\n" for u, v in grown.graph.edges))
    dated = [node for node in grown.graph if grown.graph.degree[node]][:15]
    dates.write_text("node,date\n" + "".join(f"n{v},{1900 + grown.true_times[v]}\n" for v in dated))
    return edges, dates


def test_work_survives_a_reload_and_a_restart_for_its_own_browser_alone(visit, files, tmp_path):
    folder = tmp_path / "work"
    with serve({"TEMPCLUST_WORK_FOLDER": str(folder)}) as address:
        page = visit("graph", address=address)
        page.get_by_role("radio", name="Upload").click()
        page.get_by_text("Network file").wait_for()
        page.locator("input[type=file]").first.set_input_files(files[0])
        expect(line(page)).to_contain_text("mine.csv")
        go_to(page, "Estimate")
        open_tab(page, "What you know")
        open_tab(page, "Dates")
        dates = page.get_by_test_id("stFileUploader").filter(has_text="File of dates")
        dates.locator("input[type=file]").set_input_files(files[1])
        page.get_by_text(re.compile("Known: .*15 dates")).wait_for()
        press(page, "Run")
        expect(line(page)).to_have_text(re.compile("Run 1: (?!under way)"))
        go_to(page, "Clusters")
        before = figures(page)
        reload(page)
        assert figures(page) == before

        (cookie,) = [each for each in page.context.cookies() if "tempclust" in each["name"]]
        secret = cookie["value"].split(".")[0]
        stranger = visit("clusters", address=address)
        assert "mine.csv" not in stranger.content() and secret not in page.url
        assert list(folder.glob("*/*/result.tempclust"))
        assert not any(secret[:32] in str(path) for path in folder.rglob("*"))
        for each in (page, stranger):
            each.goto("about:blank")

    with serve({"TEMPCLUST_WORK_FOLDER": str(folder)}) as address:
        reload(stranger, f"{address}/clusters")
        figures(stranger)
        assert "mine.csv" not in stranger.content()
        reload(page, f"{address}/clusters")
        expect(page.get_by_text("Your last work is saved")).to_be_visible()
        expect(line(page)).to_contain_text("50 nodes")
        with page.expect_navigation():
            press(page, "Recover it")
        assert figures(page) == before

        go_to(page, "Export")
        press(page, "Forget my work")
        with page.expect_navigation():
            page.get_by_role("button", name="Delete all of it").filter(visible=True).click()
        expect(line(page)).to_contain_text("50 nodes")
        assert not list(folder.iterdir())
        for each in (page, stranger):
            each.close()


def test_a_job_runs_on_through_a_reload_and_a_link_leaves_it_alone(visit, server):
    page = visit(ENDLESS)
    expect(line(page)).to_contain_text("under way")
    reload(page)
    expect(line(page)).to_have_text(re.compile(r"60 nodes.*Run 1: under way"))
    press(page, "Stop")
    expect(line(page)).not_to_contain_text("under way")

    linked = page.context.new_page()
    reload(linked, f"{server}/graph?n=12&n0=4")
    expect(line(linked)).to_contain_text("12 nodes")
    for tab, nodes in ((page, 60), (linked, 12)):
        reload(tab)
        expect(line(tab)).to_contain_text(f"{nodes} nodes")
    press(linked, "Other work")
    linked.get_by_role("button", name="Back to Duplication").filter(visible=True).click()
    expect(line(linked)).to_contain_text("60 nodes")


def test_a_setting_from_the_map_is_run_compared_and_taken_back(visit):
    page = visit("tune")
    open_tab(page, "Map of p and r")
    enter(page, "Time limit (seconds)", 3)
    press(page, "Draw the map")
    page.wait_for_function(f"{MAP}?.data?.[0].text[1][1].includes('fit')")
    plot = page.locator(".st-key-map .nsewdrag")
    plot.scroll_into_view_if_needed()
    box = plot.bounding_box()
    cell = {"x": box["width"] * 1.5 / 6, "y": box["height"] * 3.5 / 5}
    plot.hover(position=cell, force=True)
    expect(page.locator(".hovertext")).to_contain_text("p = 0.3, r = 0.32")
    plot.click(position=cell, force=True)
    expect(line(page)).to_have_text(re.compile(r"Run 2: .*p = 0\.3, r = 0\.32$"))

    open_tab(page, "Compare two")
    legend = page.locator(".st-key-two-curves .legendtext")
    expect(legend).to_have_text([re.compile(f"Run {number}") for number in (1, 1, 2, 2)])
    expect(page.locator(".st-key-two-ranks .scatterlayer .point")).to_have_count(40)
    expect(page.get_by_text("The nodes that moved most")).to_be_visible()
    press(page, "Go back to run 1")
    expect(line(page)).to_have_text(re.compile(r"Run 1: .*p = 0\.6, r = 1$"))
