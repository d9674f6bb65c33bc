"""Install from a wheel and from a git URL, and use each from outside the checkout."""

import csv
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from playwright.sync_api import expect

from benchmarks.chromium import PATIENCE, ROOT, new_page, open_chromium, serve, settle, verdict
from tempclust_app.shell.navigation import PAGES


def check_order(command: Path, folder: Path) -> None:
    (folder / "edges.csv").write_text("source,target\na,b\nb,c\nc,a\nc,d\nd,e\n")
    subprocess.run([command, "order", "edges.csv", "--out", "out.csv"], cwd=folder, check=True)
    with (folder / "out.csv").open(encoding="utf-8-sig") as file:
        assert sorted(row["node"] for row in csv.DictReader(file)) == list("abcde")
    (folder / "out.csv").unlink()


def check_real_network(command: Path, folder: Path) -> None:
    (edges,) = folder.glob("venv/**/collegemsg.csv.gz")
    subprocess.run([command, "order", edges, "--out", "out.csv"], cwd=folder, check=True)
    with (folder / "out.csv").open(encoding="utf-8-sig") as file:
        assert len({row["node"] for row in csv.DictReader(file)}) == 1899
    (folder / "out.csv").unlink()


def check_app(command: Path, folder: Path) -> None:
    arguments = (str(command), "app", "--no-browser", "--port")
    with serve(command=arguments, folder=folder) as address, open_chromium() as browser:
        page = new_page(browser)
        page.goto(address)
        expect(verdict(page)).to_contain_text("should be right", timeout=PATIENCE * 1000)
        for name in PAGES:
            page.goto(f"{address}/{'' if name == 'workbench' else name}")
            settle(page)
            expect(page).to_have_title(f"{name.title()} · tempclust", timeout=PATIENCE * 1000)
            assert not page.get_by_test_id("stException").all_inner_texts(), name


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        build = [sys.executable, "-m", "build", "--wheel", "--outdir", name, str(ROOT)]
        subprocess.run(build, check=True, stdout=subprocess.DEVNULL)
        venv.create(folder / "venv", with_pip=True)
        pip, command = (folder / "venv" / "bin" / program for program in ("pip", "tempclust"))
        for source in (str(next(folder.glob("*.whl"))), f"git+{ROOT.as_uri()}"):
            subprocess.run([pip, "install", "--quiet", source], cwd=folder, check=True)
            check_order(command, folder)
            check_real_network(command, folder)
            check_app(command, folder)
            subprocess.run([pip, "uninstall", "--quiet", "--yes", "tempclust"], check=True)
            print(f"Works when installed from {source}")


if __name__ == "__main__":
    main()
