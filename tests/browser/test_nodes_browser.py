"""Click a node, and read why."""

import re

from playwright.sync_api import expect

from benchmarks.chromium import choose, open_tab, settle

PLACE = """({ picture: { state, view } }, name) => {
  const i = state.shape.names.indexOf(name);
  return { x: view.x[i], y: view.y[i] };
}"""
ALPHA = "(canvas, { x, y }) => canvas.getContext('2d').getImageData(x, y, 1, 1).data[3]"


def picture(page, key):
    return page.locator(f".st-key-{key} .network-picture[data-nodes]")


def click_node(page, key, name):
    canvas, position = (
        picture(page, key).locator("canvas"),
        picture(page, key).evaluate(PLACE, name),
    )
    assert canvas.evaluate(ALPHA, position) == 255, "Nothing is painted there."
    canvas.click(position=position)
    settle(page)


def test_click_a_node_and_read_why(visit):
    page = visit("explore")
    click_node(page, "network", "46")
    why = page.locator(".st-key-why")
    expect(why).to_contain_text(re.compile(r"Node 46.*Rank \d+ of 50.*most likely copied", re.S))
    choose(page, "Is it older than…", "28")
    expect(page.locator(".st-key-pair")).to_contain_text(re.compile(r"\d+%.*tested.*46 came", re.S))

    whole = picture(page, "network")
    whole.get_by_title("Zoom in").click()
    click_node(page, "neighbourhood", "28")
    expect(why).to_contain_text("Node 28")
    expect(whole).to_have_attribute("data-selected", "28")
    assert whole.evaluate("each => each.picture.camera.zoom") > 1

    table, cell = page.get_by_test_id("stDataFrame").first, {"x": 30, "y": 52}
    older = table.get_by_test_id("glide-cell-0-0").text_content()
    table.hover(position=cell)
    table.click(position=cell, delay=50)
    expect(why.locator("h3")).to_have_text(f"Node {older}")


def test_the_range_chart_selects_too(visit):
    page = visit()
    choose(page, "Find a node", "46")
    page.get_by_role("link", name="Why this age?").click()
    expect(page.locator(".st-key-why h3")).to_have_text("Node 46")
    open_tab(page, "All nodes")
    bar = page.locator(".st-key-ranges .bars .point").last
    bar.scroll_into_view_if_needed()
    bar.hover(force=True)
    expect(page.locator(".hovertext")).to_be_visible()
    bar.click(force=True)
    expect(page.get_by_text(re.compile(r"^\d+: rank 50 of 50"))).to_be_visible()


def test_the_replay_plays_to_the_end(visit):
    page = visit("replay?n=12&n0=4")
    page.get_by_role("button", name="Play").first.click()
    expect(page.locator(".st-key-replay-Inferred [data-nodes='12']")).to_be_visible()
    expect(page.get_by_text("100% of the inferred nodes")).to_be_visible()
    expect(page.get_by_role("button", name="Play").first).to_be_visible()
