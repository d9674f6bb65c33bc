"""The examples in the README and docs/ run as written, and their links lead somewhere."""

import re
import tomllib
from pathlib import Path

import pytest

import tempclust_core

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


@pytest.mark.slow(but_every=2)
@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), names)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_heading(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.M)
            assert anchor in [
                re.sub(r"[^\w\- ]", "", h).lower().replace(" ", "-") for h in headings
            ]


def test_every_exported_name_is_documented():
    text = (ROOT / "docs" / "python.md").read_text("utf-8")
    assert [name for name in tempclust_core.__all__ if f"`{name}" not in text] == []


def test_the_citation_file_has_the_version_of_the_package():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_the_architecture_page_names_real_files_and_what_they_hold():
    text = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    folders = ROOT / "tempclust_core", ROOT, ROOT / "tempclust_app"
    paths = re.findall(r"(?:`(\w+)` in )?`(\.?[\w/]*(?:/|\.py|\.json|\.csv|\.txt))`", text)
    assert len(paths) > 40
    for name, path in paths:
        found = next((folder / path for folder in folders if (folder / path).exists()), None)
        assert found, path
        if name and found.is_file():
            assert re.search(rf"\b{name}\b", found.read_text("utf-8")), (name, path)
