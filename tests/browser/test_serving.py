"""Fresh servers, themes, and several users at once."""

import sys
from contextlib import closing
from http.client import HTTPConnection

import pytest
from playwright.sync_api import expect

from benchmarks.chromium import diagram, go_to, header, serve, verdict
from tempclust_app.shell.navigation import PAGES

PLAIN_STREAMLIT = (
    sys.executable,
    "-m",
    "streamlit",
    "run",
    "app.py",
    "--server.headless=true",
    "--server.port",
)
ENDLESS = "estimate?n=60&estimate.until=seconds&estimate.seconds=3000"


def test_a_deep_link_is_the_first_request_to_a_fresh_server_and_every_page_follows(visit):
    """``AppTest`` takes a fresh server's way into every page, so here one stands for all."""
    with serve(command=PLAIN_STREAMLIT) as address:
        for name in sorted(PAGES, key=lambda name: name != "nodes"):
            page = visit("" if name == "workbench" else name, address=address)
            expect(page).to_have_title(f"{name.title()} · tempclust")
            links = page.get_by_test_id("stTopNavLink").filter(visible=True)
            expect(links).to_have_count(len(PAGES))
            main = page.get_by_test_id("stMain")
            assert main.evaluate("main => main.scrollWidth <= main.clientWidth")
            assert page.get_by_test_id("stException").count() == 0
            page.close()


def test_charts_and_diagram_take_the_dark_theme(visit):
    page = visit("clusters", dark=True)
    ink = page.locator("h1").evaluate("h1 => getComputedStyle(h1).color")
    assert ink == "rgb(232, 237, 242)"
    expect(page.locator(".st-key-curve .xtitle")).to_have_css("fill", ink)
    expect(diagram(page)).to_have_css("color", ink)


def test_users_queue_see_only_their_own_and_leave_no_job_behind(visit):
    with serve({"TEMPCLUST_JOBS": "1", "TEMPCLUST_ABANDON_SECONDS": "1"}) as address:
        first = visit(ENDLESS, address=address)
        expect(first.get_by_text("Running Gibbs sampling")).to_be_visible()
        second = visit(address=address)
        expect(header(second)).to_contain_text("50 nodes")
        second.get_by_role("slider", name="p: edges kept").press("ArrowRight")
        expect(second.get_by_text("number 1 in the queue")).to_be_visible()
        go_to(first, "Data")
        expect(header(first)).to_contain_text("60 nodes")
        first.close()
        expect(verdict(second)).to_contain_text("should be right")
        second.close()


@pytest.mark.parametrize(("host", "status"), [("localhost", 101), ("rebound.invalid", 403)])
def test_the_server_talks_only_under_its_own_names(server, host, status):
    headers = {
        "Host": host,
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "A" * 22 + "==",
    }
    with closing(HTTPConnection(server.removeprefix("http://"))) as connection:
        connection.request("GET", "/_stcore/stream", headers=headers)
        assert connection.getresponse().status == status
