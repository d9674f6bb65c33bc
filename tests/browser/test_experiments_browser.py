import pandas as pd
from playwright.sync_api import expect

from benchmarks.chromium import settle


def test_run_watch_stop_and_download(visit):
    page = visit("experiments")
    expect(page.locator(".live-chart .point").first).to_be_attached()
    page.get_by_text("Full", exact=True).click()
    expect(page.get_by_text("400 runs")).to_be_visible()
    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.get_by_text("come with tempclust")).to_be_hidden()
    expect(page.get_by_text("of 400 runs")).to_be_visible()
    page.get_by_role("button", name="Stop").click()
    expect(page.get_by_role("button", name="Continue")).to_be_enabled()
    settle(page)
    with page.expect_download() as download:
        page.get_by_role("button", name="Download all rows").click()
    rows = pd.read_csv(download.value.path())
    expect(page.get_by_text(f"Stopped after {rows['run'].nunique()} of 400")).to_be_visible()
    assert rows["precision"].dropna().between(0, 1).all()
    expect(visit("experiments").get_by_text("come with tempclust")).to_be_visible()
