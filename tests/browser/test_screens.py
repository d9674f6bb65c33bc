import pytest
from playwright.sync_api import expect

from benchmarks.chromium import go_to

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


@pytest.mark.parametrize(
    ("width", "height", "least"),
    [
        (390, 844, {"width": 220, "height": 190, "type": 12}),
        (1920, 1080, {"width": 380, "height": 320, "type": 16}),
    ],
)
def test_charts_keep_their_room_and_type_on_a_phone_and_grow_on_a_projector(
    visit, width, height, least
):
    page = visit("learn?step=6")
    for title in (None, "Estimate", "Clusters"):
        if title:
            page.set_viewport_size({"width": 1280, "height": 720})
            go_to(page, title)
        expect(page.locator(".live-chart .nsewdrag").first).to_be_attached()
        page.set_viewport_size({"width": width, "height": height})
        page.wait_for_function(
            "() => [...document.querySelectorAll('.live-chart')].every(chart =>"
            " chart.layout?.width == chart.clientWidth && chart.zoom > 1 == innerWidth > 1700)"
        )
        for chart in page.locator(".live-chart").all():
            found = chart.evaluate(MEASURE)
            assert found["inside"] and all(found[name] >= least[name] for name in least), title
        main = page.get_by_test_id("stMain")
        assert main.evaluate("main => main.scrollWidth <= main.clientWidth"), title
