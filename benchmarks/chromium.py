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
from contextlib import closing, contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

ROOT = Path(__file__).resolve().parents[1]
PATIENCE = 180
"""Seconds: enough for a slow machine to compile a kernel."""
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
    command: Sequence[str] = ("tempclust_app", "app", "--no-browser", "--port"),
) -> Iterator[str]:
    """Start a fresh server with ``python -m COMMAND PORT``, and give its address."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with tempfile.TemporaryFile("w+") as log:
        server = subprocess.Popen(
            [sys.executable, "-m", *command, str(port)],
            cwd=ROOT,
            env={**os.environ, **(environment or {})},
            stdout=log,
            stderr=log,
        )
        try:
            _wait_for_server(server, port)
            yield f"http://127.0.0.1:{port}"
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
