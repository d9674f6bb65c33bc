from playwright.sync_api import expect

from benchmarks.chromium import settle

TITLES = ["grows by copying", "Which is older", "Twins", "Peel", "Weights collapse", "Say less"]


def test_each_step_has_its_picture_beside_its_formula_on_one_screen(visit):
    page = visit("learn", dark=True)
    for number, title in enumerate(TITLES, start=1):
        if number > 1:
            page.get_by_role("button", name="Next step").click()
        expect(page.get_by_role("heading", name=title)).to_be_visible()
        settle(page)
        picture, formula = page.locator(".live-chart .main-svg"), page.locator(".katex-display")
        expect(picture.last).to_be_in_viewport(ratio=0.95)
        expect(formula.last).to_be_in_viewport(ratio=1)
        left, right = picture.last.bounding_box(), formula.last.bounding_box()
        assert left["x"] + left["width"] <= right["x"]
        assert page.locator(".katex-error").count() == 0
        assert page.url.endswith(f"step={number}")


def test_a_link_opens_a_step(visit):
    page = visit("learn?step=2")
    page.get_by_role("button", name="is older").first.click()
    expect(page.get_by_text("The computer gave that a chance")).to_be_visible()
