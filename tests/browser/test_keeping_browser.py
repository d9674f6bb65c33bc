"""Analyses that survive a reload and a restart, for their own browser alone."""

import json
import re
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from shutil import copytree
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from benchmarks import crowd
from benchmarks.chromium import APP, PATIENCE, go_to, header, press, serve, settle, upload
from tempclust_app.shell.visitor import Visitor
from tempclust_core import io
from tempclust_core.models import DuplicationDivergence
from tempclust_core.models.generate import generate

ENDLESS = "estimate?n=60&estimate.until=seconds&estimate.seconds=3000"
HOSTED = (*APP[:-1], "--allow-host", "class.example", APP[-1])
DIVERTED = """
const real = Object.getOwnPropertyDescriptor(Document.prototype, 'cookie');
Object.defineProperty(document, 'cookie', {
  get: () => `${real.get.call(document)}; ${localStorage.getItem('jar') || 'none='}`,
  set: (text) => text.startsWith('tempclust') ? %s : real.set.call(document, text)})
"""
STRIPPED = DIVERTED % "localStorage.setItem('jar', text.split(';')[0])"
"""The page sees the app's cookie, and the server never gets it."""
NO_COOKIES = DIVERTED % "null"
NO_STORAGE = "Storage.prototype.setItem = () => {}"
COUNTING_SERVER = """
import os, sys, threading, time, weakref
from tempclust_app.cli import main
from tempclust_app.state.workspace import Workspace

made, make = [], Workspace.__init__
Workspace.__init__ = lambda self, start: made.append(weakref.ref(self)) or make(self, start)

def count():
    while True:
        alive = [len(each.history.runs) for ref in made if hasattr(each := ref(), "history")]
        with open(os.environ["COUNTS"], "a") as file:
            print(len(made), len(alive) <= 1, sum(alive), file=file)
        each = None
        time.sleep(0.2)

threading.Thread(target=count, daemon=True).start()
main(sys.argv[1:])
"""


@pytest.fixture
def files(tmp_path):
    grown = generate(DuplicationDivergence(0.1, 3), 120, rng=3)
    edges, dates = tmp_path / "mine.csv", tmp_path / "dates.csv"
    edges.write_text("source,target\n" + "".join(f"n{u},n{v}\n" for u, v in grown.graph.edges))
    dated = [node for node in grown.graph if grown.graph.degree[node]][:15]
    dates.write_text("node,date\n" + "".join(f"n{v},{1900 + grown.true_times[v]}\n" for v in dated))
    return edges, dates


@contextmanager
def new_browser(browser, *scripts):
    """Without the watch for console errors, which a tab raises while its server is down."""
    with browser.new_context(viewport={"width": 1440, "height": 900}) as context:
        context.set_default_timeout(PATIENCE * 1000)
        for script in scripts:
            context.add_init_script(script)
        yield context


def new_tab(context, address):
    page = context.new_page()
    page.goto(address)
    header(page).wait_for()
    settle(page)
    return page


def finished(page, name, run):
    expect(header(page)).to_have_text(re.compile(rf"^{name}.*Run {run}: (?!.*under way)"))
    settle(page)


def analyses(page):
    press(page, re.compile("My analyses"))
    menu = page.get_by_test_id("stPopoverBody")
    menu.get_by_role("button", name="Start afresh").first.wait_for()
    return menu


def names(menu):
    return sorted(box.input_value() for box in menu.get_by_role("textbox").all())


def wait_for_saved_runs(folder, runs):
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        saved = [json.loads(index.read_text()) for index in folder.glob("*/*/index.json")]
        if {each["name"]: len(each["runs"]) for each in saved} == runs:
            return
        time.sleep(0.1)
    raise AssertionError(f"Saved were {saved}")


def test_all_is_still_there_after_a_second_tab_and_a_kill(browser, files, tmp_path):
    folder = tmp_path / "work"
    settings = {"TEMPCLUST_WORK_FOLDER": str(folder)}
    with new_browser(browser) as mine, new_browser(browser) as other:
        with serve(settings) as address:
            first = new_tab(mine, f"{address}/data")
            upload(first, "Network file", files[0])
            finished(first, "mine.csv", 1)
            upload(first, "File of dates", files[1])
            finished(first, "mine.csv", 2)
            verdict = first.locator(".st-key-verdict").inner_text()

            second = new_tab(mine, f"{address}/data")
            second.get_by_role("radio", name="Examples").click()
            second.get_by_text("Tiny graph").click()
            second.get_by_text("13 nodes: small enough").wait_for()
            press(second, "Load example")
            finished(second, "Tiny graph", 1)
            first.reload()
            finished(first, "mine.csv", 2)
            wait_for_saved_runs(folder, {"mine.csv": 2, "Tiny graph": 1})
            (cookie,) = [each for each in mine.cookies() if "tempclust" in each["name"]]
            assert cookie["value"][:32] not in f"{first.url} {list(folder.rglob('*'))}"

        with serve(settings, port=urlsplit(address).port):
            for page, name, run in ((first, "mine.csv", 2), (second, "Tiny graph", 1)):
                page.reload()
                finished(page, name, run)
            page = new_tab(mine, f"{address}/data".replace("127.0.0.1", "localhost"))
            menu = analyses(page)
            assert names(menu) == ["Tiny graph", "mine.csv"]
            expect(menu).to_contain_text("2 runs")
            if "Tiny" in header(page).inner_text():
                menu.get_by_role("button", name="Open", disabled=False).first.click()
            finished(page, "mine.csv", 2)
            expect(page.locator(".st-key-verdict")).to_have_text(verdict, use_inner_text=True)
            expect(page.get_by_text("15 dates in use")).to_be_visible()
            expect(page.locator(".st-key-roles")).to_contain_text("source")

            stranger = new_tab(other, f"{address}/data")
            assert names(analyses(stranger)) == [] and "mine.csv" not in stranger.content()
            stranger.close()

            page.keyboard.press("Escape")
            analyses(page).get_by_role("button", name="Forget my work").first.click()
            page.get_by_role("button", name="Delete all of it").first.click()
            expect(header(page)).to_contain_text("Worked example")
            assert not list(folder.iterdir())


def test_work_made_under_localhost_follows_its_browser(browser, tmp_path):
    """As an earlier release left it: with a cookie for localhost alone."""
    earlier = Visitor("b" * 64)
    copytree(
        Path(__file__).parents[1] / "app/work/layout1" / ("0" * 16),
        tmp_path / earlier.owner / ("0" * 16),
    )
    with serve({"TEMPCLUST_WORK_FOLDER": str(tmp_path)}) as address, new_browser(browser) as mine:
        localhost = address.replace("127.0.0.1", "localhost")
        value = f"{earlier.secret}.{'0' * 16}.1"
        mine.add_cookies([{"name": "tempclust-own", "value": value, "url": localhost}])
        for start in (localhost, address, localhost):
            page = new_tab(mine, f"{start}/data")
            finished(page, "papers.csv", 2)
            assert page.url == f"{address}/data"
            page.close()
        with new_browser(browser) as other:
            expect(header(new_tab(other, f"{localhost}/data?n=12&n0=4"))).to_contain_text(
                "12 nodes"
            )


def test_hosted_work_is_kept_without_the_cookie_or_offered_as_a_download(browser, files):
    def with_upload(context):
        page = new_tab(context, f"{address}/data")
        expect(header(page)).to_contain_text("Worked example")
        upload(page, "Network file", files[0])
        finished(page, "mine.csv", 1)
        return page

    with serve(command=HOSTED) as address:
        with new_browser(browser, STRIPPED) as behind_a_proxy:
            expect(with_upload(behind_a_proxy).get_by_text("your work is lost")).to_have_count(0)
            finished(new_tab(behind_a_proxy, f"{address}/data"), "mine.csv", 1)
        with new_browser(browser, NO_COOKIES) as in_a_frame:
            (page := with_upload(in_a_frame)).reload()
            finished(page, "mine.csv", 1)
            expect(page.get_by_text("lost when this tab closes")).to_be_visible()
        with new_browser(browser, NO_COOKIES, NO_STORAGE) as forgetful:
            page = with_upload(forgetful)
            expect(page.get_by_text("lost at a reload")).to_be_visible()
            with page.expect_download() as started:
                press(page, re.compile("Download this analysis"))
            assert io.open_analysis(started.value.path()).estimate is not None


def test_a_job_runs_on_through_a_reload_and_a_link_leaves_it_alone(visit, server):
    page = visit(ENDLESS)
    expect(header(page)).to_contain_text("under way")
    page.reload()
    expect(header(page)).to_have_text(re.compile(r"60 nodes.*Run 1: under way"))
    press(page, "Stop")
    expect(header(page)).not_to_contain_text("under way")

    linked = new_tab(page.context, f"{server}/graph?n=12&n0=4")
    expect(header(linked)).to_contain_text("12 nodes")
    for tab, nodes in ((page, 60), (linked, 12)):
        tab.reload()
        expect(header(tab)).to_contain_text(f"{nodes} nodes")
    go_to(linked, "Workbench")
    analyses(linked).get_by_role("button", name="Open", disabled=False).first.click()
    expect(header(linked)).to_contain_text("60 nodes")


def test_fifty_visitors_leave_no_work_in_memory_and_nothing_on_disk(tmp_path):
    """Streamlit holds the last session that it served, so one workspace may stay, emptied."""
    counts, folder = tmp_path / "counts", tmp_path / "work"
    command = [sys.executable, "-c", COUNTING_SERVER, "app", "--no-browser"]
    settings = {"TEMPCLUST_KEEP_SECONDS": "2", "TEMPCLUST_WORK_FOLDER": str(folder)}
    command += ["--allow-host", "class.example", "--port"]
    with serve(settings | {"COUNTS": str(counts)}, command) as address:
        for rng in range(50):
            crowd.visit(address, "" if rng % 10 != 9 else f"n=9&n0=4&rng={rng}")
        deadline = time.monotonic() + 60
        while "50 True 0" not in counts.read_text().splitlines() and time.monotonic() < deadline:
            time.sleep(0.2)
    assert counts.read_text().splitlines()[-1] == "50 True 0"
    assert not folder.exists()
