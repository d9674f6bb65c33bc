"""The workbench as one screen: its controls, its live charts, and its map."""

import re

import pytest
from playwright.sync_api import expect

from benchmarks.chromium import (
    choose,
    dag_title,
    diagram,
    enter,
    header,
    open_tab,
    press,
    settle,
    verdict,
)

HEAT = "document.querySelector('.st-key-heat .js-plotly-plot')"
MAP = "document.querySelector('.st-key-map .js-plotly-plot')"
MEASURE = """chart => {
  const area = chart.querySelector('.nsewdrag').getBoundingClientRect();
  const legend = chart.querySelector('.legend .bg')?.getBoundingClientRect();
  const whole = chart.getBoundingClientRect();
  const type = [...chart.querySelectorAll('text')].map(t => parseFloat(t.style.fontSize));
  return {
    width: area.width, height: area.height, type: Math.min(...type.filter(Boolean)),
    inside: whole.right <= innerWidth && (!legend || legend.bottom <= whole.bottom + 1),
  };
}"""


def click_point(page, key, trace):
    point = page.locator(f".st-key-{key} .scatterlayer .trace").nth(trace).locator(".point").first
    point.scroll_into_view_if_needed()
    point.hover(force=True)
    said = page.locator(".hovertext").text_content()
    point.click(force=True)
    return said


def test_each_control_takes_one_action_on_one_screen(visit):
    page = visit("?n=16&n0=4")
    page.set_viewport_size({"width": 1440, "height": 900})
    expect(verdict(page)).to_contain_text("Try a lower threshold")
    expect(page.get_by_role("combobox", name="Growth model")).to_have_value(
        "Duplication-divergence"
    )
    for part in ("estimate-controls", "cluster-controls", "dag", "heat", "traces", "curve"):
        expect(page.locator(f".st-key-{part}")).to_be_in_viewport(ratio=0.99)

    page.get_by_role("slider", name="Threshold").press("Home")
    expect(dag_title(page)).to_contain_text("7 clusters, oldest first: 91%")
    page.keyboard.press("ArrowRight")  # The slider has kept the focus.
    expect(page.get_by_role("slider", name="Threshold")).to_have_value("51")
    page.get_by_role("slider", name="Bin size").press("ArrowRight")
    expect(diagram(page)).to_have_attribute("data-drawn", "5")
    page.get_by_role("slider", name="p: edges kept").press("ArrowRight")
    expect(header(page)).to_contain_text(re.compile(r"Run 2: .*p = 0\.61, r = 1\b"))
    page.get_by_role("slider", name="r: extra edges").press("ArrowRight")
    expect(header(page)).to_contain_text(re.compile(r"Run 3: .*r = 1\.05"))
    choose(page, "Method", "Gibbs")
    expect(header(page)).to_contain_text("Run 4: Gibbs")
    expect(page.locator(".st-key-curve .legendtext")).to_have_text(["run 3", "expected", "true"])
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollTop") == 0


def test_charts_move_during_a_run_without_being_remounted(visit):
    page = visit("?n=300&estimate.until=seconds&estimate.seconds=900")
    page.wait_for_function(f"{HEAT}?.data[0].text[0][0].startsWith('ranks')")
    page.evaluate(f"window.first = {{plot: {HEAT}, z: JSON.stringify({HEAT}.data[0].z)}}")
    page.wait_for_function(f"JSON.stringify({HEAT}.data[0].z) !== first.z")
    expect(verdict(page)).to_contain_text("Running Gibbs sampling")
    expect(diagram(page)).to_have_attribute("data-drawn", "9")
    press(page, "Stop")
    expect(page.get_by_role("button", name="Continue").first).to_be_enabled()
    expect(verdict(page).get_by_role("button", name="Why").first).to_be_visible()
    assert page.evaluate(f"first.plot === {HEAT}"), "The chart was remounted, so it flickered."


def test_a_click_on_either_chart_selects_that_setting(visit):
    page = visit()
    threshold = re.search(r"threshold (\d+)%", click_point(page, "curve", 0))[1]
    expect(page.get_by_role("slider", name="Threshold")).to_have_value(threshold)
    open_tab(page, "Other rules and methods")
    assert "(cluster-dag), density 10%" in click_point(page, "tradeoff", 2)
    expect(dag_title(page)).to_contain_text(re.compile(r": 1[01]% of all pairs"))
    press(page, "Rule")
    choose(page, "Clusters from", "Equal bins")
    expect(diagram(page)).to_have_attribute("data-drawn", "9")
    page.get_by_text("Hasse diagram", exact=True).click()
    expect(diagram(page)).to_have_attribute("data-drawn", "41")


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
    expect(header(page)).to_have_text(re.compile(r"Run 2: .*p = 0\.3, r = 0\.32$"))

    open_tab(page, "Runs")
    legend = page.locator(".st-key-two-curves .legendtext")
    expect(legend).to_have_text(["run 1", "run 1, true", "expected", "true"])
    expect(page.locator(".st-key-two-ranks .scatterlayer .point")).to_have_count(40)
    expect(page.get_by_text("The nodes that moved most")).to_be_visible()
    press(page, "Go back to run 1")
    expect(header(page)).to_have_text(re.compile(r"Run 1: .*p = 0\.6, r = 1$"))


@pytest.mark.parametrize("path", ["", "learn?step=6"])
def test_charts_keep_their_room_and_type_on_a_phone_and_grow_on_a_projector(visit, path):
    page = visit(path)
    expect(page.locator(".live-chart .nsewdrag").first).to_be_attached()
    for width, height, least in [
        (390, 844, {"width": 200, "height": 190, "type": 12}),
        (1920, 1080, {"width": 200, "height": 240, "type": 15}),
    ]:
        page.set_viewport_size({"width": width, "height": height})
        settle(page)
        page.wait_for_function(
            "() => [...document.querySelectorAll('.live-chart')].every(chart =>"
            " chart.layout?.width == chart.clientWidth && chart.zoom > 1 == innerWidth > 1700)"
        )
        for found in (chart.evaluate(MEASURE) for chart in page.locator(".live-chart").all()):
            assert found["inside"] and all(found[name] >= least[name] for name in least), found
        main = page.get_by_test_id("stMain")
        assert main.evaluate("main => main.scrollWidth <= main.clientWidth")
