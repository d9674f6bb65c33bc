"""Fixtures for tests in a real browser. ``benchmarks.chromium`` has ``settle`` and ``go_to``."""

import os
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from benchmarks.chromium import PATIENCE, find_chromium, new_page, open_chromium, serve, settle

expect.set_options(timeout=PATIENCE * 1000)


@pytest.fixture(scope="package")
def browser():
    if find_chromium() is None:
        reason = "Chromium is not on PATH; install it or set CHROMIUM"
        if os.environ.get("CI", "").lower() == "true":
            pytest.fail(reason)
        pytest.skip(reason)
    with open_chromium() as browser:
        yield browser


@pytest.fixture(scope="package")
def server(browser):
    """The address of a server that the tests share."""
    with serve() as address:
        yield address


def note_faults(page, faults):
    def on_request(request):
        url = urlsplit(request.url)
        if url.scheme in ("http", "https") and url.hostname != "127.0.0.1":
            faults.append(f"request to {request.url}")

    def on_console(message):
        # On a deep link, Streamlit itself first looks for its server under the page's path.
        if message.type == "error" and "/_stcore/" not in message.location.get("url", ""):
            faults.append(f"console error: {message.text} at {message.location}")

    page.on("request", on_request)
    page.on("console", on_console)
    page.on("pageerror", lambda error: faults.append(f"script error: {error}"))


@pytest.fixture
def visit(browser, server):
    """``visit("clusters")`` opens a page as a new user, and waits for it.

    The test fails on any console error, traceback on the page, or request that leaves loopback.
    """
    pages, faults = [], []

    def open_page(path="", dark=False, address=server):
        page = new_page(browser, dark)
        pages.append(page)
        note_faults(page, faults)
        page.goto(f"{address}/{path}")
        settle(page)
        return page

    yield open_page
    for page in pages:
        if not page.is_closed():
            faults += page.get_by_test_id("stException").all_inner_texts()
        page.context.close()
    assert not faults
