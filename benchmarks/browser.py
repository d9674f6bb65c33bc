"""How quickly the app answers in Chromium, alone and with a class of users.

The browser shares the machine with the server, and its time is counted. A full run takes about
five minutes.
"""

import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from playwright.sync_api import Browser, Page

from benchmarks import chromium
from benchmarks.chromium import diagram, go_to, press, serve, settle, verdict
from benchmarks.crowd import run_class
from benchmarks.report import Options, Row

# Resolves once the page has run again and its diagram is drawn, with the milliseconds.
_REDRAW = """() => { window.redrawn = new Promise((resolve, reject) => {
  setTimeout(() => reject(new Error('The page was not redrawn.')), 60000);
  const body = () => document.querySelector('.st-key-dag iframe').contentDocument.body;
  let ran = false;
  const app = document.querySelector('[data-test-script-state]');
  const observer = new MutationObserver(() => (ran = true));
  observer.observe(app, { attributeFilter: ['data-test-script-state'] });
  document.addEventListener('keydown', () => {
    const start = performance.now();
    const timer = setInterval(() => {
      const drawn = body().dataset.drawn;  // It is unset from a new drawing until that is painted.
      const idle = document.querySelector('[data-test-script-state=notRunning]');
      if (drawn && idle && ran) {
        clearInterval(timer);
        resolve(performance.now() - start);
      }
    }, 5);
  }, { once: true, capture: true });
}); }"""
# Clicks a node, and resolves once its evidence and neighbourhood show, with the milliseconds.
_SELECT = """(turn) => new Promise((resolve, reject) => {
  setTimeout(() => reject(new Error('The node was not selected.')), 60000);
  const { picture } = document.querySelector('.st-key-network .network-picture');
  const { falling, names } = picture.state.shape, box = picture.canvas.getBoundingClientRect();
  const i = falling[Math.floor(falling.length ** (turn / 5)) - 1], start = performance.now();
  const at = { clientX: box.x + picture.view.x[i], clientY: box.y + picture.view.y[i] };
  picture.canvas.dispatchEvent(new MouseEvent('click', at));
  const name = names[picture.state.selected];
  const timer = setInterval(() => {
    const near = document.querySelector('.st-key-neighbourhood .network-picture');
    const told = document.querySelector('.st-key-why h3')?.textContent === `Node ${name}`;
    const idle = document.querySelector('[data-test-script-state=notRunning]');
    if (told && near?.dataset.selected === name && idle) {
      clearInterval(timer);
      resolve(performance.now() - start);
    }
  }, 5);
})"""
_STOPPED = "[...document.querySelectorAll('button:enabled')].some(b => b.innerText === 'Continue')"


def run(options: Options) -> Iterator[Row]:
    repeats = 2 if options.quick else 5
    with chromium.open_chromium() as browser:
        if not options.quick:
            yield from _first_start(browser)
        with serve() as address:
            _first_result(browser, address)
            times = [_first_result(browser, address) for _ in range(repeats)]
            yield _row("First result, warm server, empty browser cache", times, 3)
            yield from _redraws(browser, f"{address}/?n=200", "200", 0.5, repeats)
            yield from _pubmed(browser, address, repeats)
            yield from _class(browser, address, 4 if options.quick else 20)
            yield _stop(browser, address, 50, repeats)
            if not options.quick:
                link = f"{address}/?n=10000&estimate.until=seconds&estimate.seconds=45"
                yield from _redraws(browser, link, "10,000", 2, repeats)
                yield _stop(browser, address, 10_000, 2)


def _row(case: str, seconds: list[float], limit: float, worst: bool = False) -> Row:
    middle = statistics.median(seconds)
    measured = f"{middle:.2f} s"
    if len(seconds) > 1:
        measured += f" (median of {len(seconds)}; slowest {max(seconds):.2f} s)"
    return Row(case, measured, f"{limit:g} s", (max(seconds) if worst else middle) <= limit)


def _timed(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


@contextmanager
def _user(browser: Browser) -> Iterator[Page]:
    page = chromium.new_page(browser)
    try:
        yield page
    finally:
        page.context.close()


def _await_result(page: Page) -> None:
    verdict(page).get_by_text("should be right").wait_for()
    diagram(page).wait_for()


def _first_result(browser: Browser, address: str) -> float:
    with _user(browser) as page:
        return _timed(lambda: page.goto(address, wait_until="commit")) + _timed(
            lambda: _await_result(page)
        )


def _first_start(browser: Browser) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as empty, _user(browser) as page:
        start = time.perf_counter()
        with serve({"NUMBA_CACHE_DIR": empty}) as address:
            page.goto(address, wait_until="commit")
            _await_result(page)
            seconds = time.perf_counter() - start
    yield _row("First result, from the command with no kernel compiled", [seconds], 20)


def _redraws(browser: Browser, link: str, size: str, limit: float, repeats: int) -> Iterator[Row]:
    with _user(browser) as page:
        page.goto(link)
        page.get_by_role("button", name="Why").first.wait_for()
        settle(page)
        for label in ("Threshold", "Bin size"):
            times = [_redraw(page, label) for _ in range(min(repeats, 4))]
            yield _row(f"Redraw after a change of {label.lower()}, n = {size}", times, limit)


def _redraw(page: Page, label: str) -> float:
    """From the key press that moves the slider."""
    page.locator(".st-key-curve .point").first.wait_for()
    diagram(page).wait_for()
    page.wait_for_timeout(500)
    page.evaluate(_REDRAW)
    page.get_by_role("slider", name=label).press("PageUp")
    return float(page.evaluate("window.redrawn")) / 1000


def _pubmed(browser: Browser, address: str, repeats: int) -> Iterator[Row]:
    """From the press that loads it, so reading the file and laying it out are counted."""
    with _user(browser) as page:
        page.goto(f"{address}/data")
        settle(page)
        page.get_by_role("radio", name="Examples").click()
        page.get_by_text("PubMed", exact=True).click()
        settle(page)
        whole = page.locator('.network-picture[data-nodes="19717"][data-edges="44324"]')
        seconds = _timed(lambda: press(page, "Load example")) + _timed(whole.wait_for)
        yield _row("PubMed's whole picture, from Load", [seconds], 5)
        go_to(page, "Nodes")
        page.locator('.st-key-network [data-nodes="19717"]').wait_for()
        times = []
        for turn in range(repeats):
            page.wait_for_timeout(1000)
            times.append(float(page.evaluate(_SELECT, turn)) / 1000)
        yield _row("Selecting a node of PubMed", times, 0.5)


def _stop(browser: Browser, address: str, n: int, repeats: int) -> Row:
    times = []
    with _user(browser) as page:
        page.goto(f"{address}/?n={n}&estimate.until=seconds&estimate.seconds=3000")
        for _ in range(repeats):
            page.get_by_text("Running Gibbs sampling").wait_for()
            page.wait_for_timeout(2000)
            press(page, "Stop")
            times.append(_timed(lambda: page.wait_for_function(_STOPPED)))
            settle(page)
            press(page, "Continue")
        page.get_by_text("Running Gibbs sampling").wait_for()
        press(page, "Stop")
        settle(page)
    return _row(f"Stop takes effect, n = {n:,}", times, 1, worst=True)


def _class(browser: Browser, address: str, users: int) -> Iterator[Row]:
    """A class presses Run at once, while one more user, in Chromium, goes from page to page."""
    times = []
    with _user(browser) as page:
        page.goto(address)
        _await_result(page)
        for title in ("Data", "Nodes", "Workbench"):
            go_to(page, title)
        with run_class(address, users) as lesson:
            while not lesson.done():
                for title in ("Data", "Nodes", "Workbench"):
                    times.append(_timed(partial(go_to, page, title)))
            right = sum(lesson.result())
    yield Row(f"{users} users at once: own correct results", str(right), str(users), right == users)
    yield _row(f"{users} users at once: a page switch meanwhile", times, 2, worst=True)
