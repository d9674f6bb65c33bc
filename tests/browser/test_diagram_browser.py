"""The cluster DAG under a mouse, a keyboard and a narrow screen."""

from xml.etree import ElementTree

from playwright.sync_api import expect

from benchmarks.chromium import diagram


def test_a_click_opens_a_cluster_and_selects_a_member(visit):
    page = visit()
    body = diagram(page)
    body.locator("canvas").click(position=body.evaluate("network.canvasToDOM(given.nodes[2])"))
    expect(body.locator("#opened b")).to_have_text("Cluster 3, 5 nodes")
    name = body.locator("li").last.inner_text()
    body.locator("li button").last.click()
    expect(body.locator("li .found")).to_have_text(name)


def test_the_keyboard_reaches_each_cluster_and_saves_the_svg(visit):
    page = visit()
    body = diagram(page)
    body.locator("#boxes button").first.focus()
    for key in ("End", "ArrowLeft", "Enter"):
        page.keyboard.press(key)
    expect(body.locator("#opened b")).to_contain_text("Cluster 8")
    expect(body.locator("#arrows")).to_contain_text("After Cluster")
    page.keyboard.press("Escape")
    expect(body.locator("#opened")).to_be_hidden()
    with page.expect_download() as download:
        for key in ("Tab", "Tab", "Tab", "Tab", "Enter"):
            page.keyboard.press(key)
    kinds = [each.get("class") for each in ElementTree.parse(download.value.path()).iter()]
    drawn = body.evaluate("[network.body.nodeIndices.length, network.body.data.edges.length]")
    assert [kinds.count("cluster"), kinds.count("arrow")] == drawn


def test_boxes_are_drawn_as_laid_out_and_stay_readable_on_a_phone(visit):
    page = visit()
    body = diagram(page)
    spare = """given.nodes.flatMap(({ id }) => {
        const { width, height } = network.body.nodes[id].shape;
        return [Math.abs(width - given.box[0]), Math.abs(height - given.box[1])];
    })"""
    assert max(body.evaluate(spare)) < 1 and not body.evaluate("given.upright")
    page.set_viewport_size({"width": 390, "height": 800})
    page.frames[1].wait_for_function("given.upright && network.getScale() > 0.9")
