from playwright.sync_api import expect

from benchmarks.chromium import settle

TITLES = {"grow": "grows by copying", "guess": "Which is older", "twins": "Twins"}
TITLES |= {"peel": "peel one path", "collapse": "Weights collapse", "move": "move one node"}
TITLES |= {"trade": "Say less", "cluster": "cluster DAG"}


def test_each_step_has_its_picture_beside_its_formula_on_one_screen(visit):
    page = visit("learn", dark=True)
    for step, title in TITLES.items():
        if step != "grow":
            page.get_by_role("button", name="Next step").click()
        expect(page.get_by_role("heading", name=title)).to_be_visible()
        settle(page)
        picture = page.locator(".live-chart .main-svg, .network-picture")
        formula = page.locator(".katex-display")
        expect(picture.last).to_be_in_viewport(ratio=0.95)
        expect(formula.last).to_be_in_viewport(ratio=1)
        left, right = picture.last.bounding_box(), formula.last.bounding_box()
        assert left["x"] + left["width"] <= right["x"]
        assert page.locator(".katex-error").count() == 0
        assert page.url.endswith(f"step={step}")


def test_a_link_opens_a_step(visit):
    page = visit("learn?step=2")
    page.get_by_role("button", name="is older").first.click()
    expect(page.get_by_text("The computer gave that a chance")).to_be_visible()


def test_the_graph_regrows_before_a_slider_is_let_go(visit):
    page = visit("learn?step=2")
    picture = page.locator(".network-picture[data-edges]")
    before = picture.get_attribute("data-edges")
    box = page.get_by_role("slider", name="Extra edges, r").bounding_box()
    page.mouse.move(box["x"] + box["width"] / 6, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"], box["y"] + box["height"] / 2, steps=5)
    expect(picture).not_to_have_attribute("data-edges", before)
    page.mouse.up()
    page.get_by_role("button", name="Back").click()
    expect(page.locator(".katex").filter(has_text="r=2").first).to_be_visible()


def test_a_gibbs_move_lifts_its_node_and_puts_it_down_elsewhere(visit):
    page = visit("learn?step=5b")
    page.get_by_role("button", name="Play again").click()
    node = "document.querySelector('.live-chart')?.data?.at(-1)"
    page.wait_for_function(f"() => {node}?.y.at(-1) > 0 && {node}.x.at(-1) == 8")
    page.wait_for_function(f"() => {node}.y.at(-1) == 0 && {node}.x.at(-1) < 8")
