"""Serve the app on loopback and drive it in Chromium, for benchmarks and browser tests."""

import http.client
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from playwright.sync_api import Browser, Locator, Page, sync_playwright
from playwright.sync_api import TimeoutError as PlaywrightTimeout

ROOT = Path(__file__).resolve().parents[1]
PATIENCE = 180
"""Seconds: enough for a slow machine to compile a kernel."""
APP = (sys.executable, "-m", "tempclust_app", "app", "--no-browser", "--port")
_IDLE = '[data-testid="stApp"][data-test-script-state="notRunning"]'


def find_chromium() -> str | None:
    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def open_chromium() -> Iterator[Browser]:
    flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
    with (
        sync_playwright() as playwright,
        closing(playwright.chromium.launch(executable_path=find_chromium(), args=flags)) as browser,
    ):
        yield browser


@contextmanager
def serve(
    environment: Mapping[str, str] | None = None,
    command: Sequence[str] = APP,
    folder: Path = ROOT,
    port: int = 0,
) -> Iterator[str]:
    """Start a fresh server with ``COMMAND PORT``, and give its address."""
    with serve_process(environment, command, folder, port) as (address, _):
        yield address


@contextmanager
def serve_process(
    environment: Mapping[str, str] | None = None,
    command: Sequence[str] = APP,
    folder: Path = ROOT,
    port: int = 0,
) -> Iterator[tuple[str, int]]:
    """Its address and process id. Work is saved in a temporary folder, unless one is named."""
    with socket.create_server(("127.0.0.1", port)) as free:
        port = free.getsockname()[1]
    with tempfile.TemporaryFile("w+") as log, tempfile.TemporaryDirectory() as work:
        server = subprocess.Popen(
            [*command, str(port)],
            cwd=folder,
            env={**os.environ, "TEMPCLUST_WORK_FOLDER": work, **(environment or {})},
            stdout=log,
            stderr=log,
        )
        try:
            _wait_for_server(server, port)
            yield f"http://127.0.0.1:{port}", server.pid
        finally:
            server.kill()
            server.wait()
            log.seek(0)
            if "Traceback" in (output := log.read()):
                print(output, file=sys.stderr)


def _wait_for_server(server: subprocess.Popen[bytes], port: int) -> None:
    deadline = time.monotonic() + PATIENCE
    while server.poll() is None and time.monotonic() < deadline:
        with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=5)) as connection:
            try:
                connection.request("GET", "/_stcore/health")
                if connection.getresponse().status == 200:
                    return
            except OSError:
                pass
        time.sleep(0.1)
    raise RuntimeError("The app did not start.")


def new_page(browser: Browser, dark: bool = False) -> Page:
    """A new user, with a 1280 x 720 window. Close it with ``page.context.close()``."""
    context = browser.new_context(
        viewport={"width": 1280, "height": 720}, color_scheme="dark" if dark else "light"
    )
    context.set_default_timeout(PATIENCE * 1000)
    return context.new_page()


def settle(page: Page) -> None:
    """Wait until the page has a heading and its script has finished."""
    page.locator("h1").first.wait_for()
    for _ in range(2):
        page.wait_for_timeout(150)
        page.locator(_IDLE).wait_for()


def go_to(page: Page, title: str) -> None:
    """Switch page by the navigation bar, which keeps the session."""
    page.get_by_test_id("stTopNavLink").filter(has_text=title).first.click()
    page.wait_for_function("title => document.title.startsWith(title)", arg=title)
    settle(page)


def press(page: Page, label: str) -> None:
    main = page.get_by_test_id("stMain")  # Streamlit's toolbar has a Stop of its own.
    main.get_by_role("button", name=label, exact=True).filter(visible=True).first.click()


def open_tab(page: Page, label: str) -> None:
    page.get_by_role("tab", name=label, exact=True).click()
    settle(page)


def choose(page: Page, label: str, option: str) -> None:
    """Pick an option of a select box."""
    box = page.get_by_test_id("stSelectbox").filter(has=page.get_by_text(label, exact=True))
    for _ in range(PATIENCE // 3):
        box.get_by_role("combobox").click()
        box.get_by_role("combobox").fill(option)
        with suppress(PlaywrightTimeout):  # Scrolling, or a redraw, closes the list.
            page.get_by_role("option", name=option).first.click(timeout=3000)
            return settle(page)
    raise LookupError(f"{label} has no option {option}.")


def enter(page: Page, label: str, value: object) -> None:
    box = page.get_by_role("spinbutton", name=label, exact=True)
    box.fill(str(value))
    box.press("Enter")
    settle(page)


def upload(page: Page, label: str, file: Path) -> None:
    box = page.get_by_test_id("stFileUploader").filter(has=page.get_by_text(label, exact=True))
    box.locator("input[type=file]").set_input_files(file)


def download(page: Page, label: str, path: Path) -> Path:
    with page.expect_download() as started:
        page.get_by_role("button", name=label).filter(visible=True).first.click()
    started.value.save_as(path)
    return path


def header(page: Page) -> Locator:
    """The line that names the graph and the run."""
    return page.locator(".st-key-header").get_by_test_id("stCaptionContainer").first


def verdict(page: Page) -> Locator:
    """The verdict's line, or the progress bar that stands in for it."""
    return page.locator(".st-key-verdict-line")


def dag_title(page: Page) -> Locator:
    """The number of clusters and their density."""
    return page.locator(".st-key-dag p").first


def metric(page: Page, label: str) -> Locator:
    figure = page.get_by_test_id("stMetric").filter(has_text=label)
    return figure.get_by_test_id("stMetricValue").first


def diagram(page: Page) -> Locator:
    """The body of the pyvis frame, once drawn. Its ``data-drawn`` is the number of vertices."""
    return page.frame_locator("iframe").locator("body[data-drawn]")
