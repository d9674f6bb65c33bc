"""Analyses on the disk of the user's own computer.

Each has a folder ``OWNER/ID``. In layout 2 that holds an ordinary saved analysis for every run, one
for a graph or facts that no run has, and the uploaded files. These are never rewritten.
``index.json`` says how they go together, and holds what is small and changes often. Layout 1 had
``about.json`` and one run; it is read as it is, and rewritten at the first change.
"""

import json
import logging
import os
import secrets
import shutil
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from platformdirs import user_state_path

from tempclust_app.state.dataset import Dataset
from tempclust_app.state.result import Result, Run
from tempclust_app.state.run import MapRun
from tempclust_app.state.serialization import (
    as_analysis,
    as_draft,
    saved_dataset,
    saved_result,
    saved_settings,
)
from tempclust_app.state.settings import Facts, Limit, Settings, as_values, with_values
from tempclust_app.state.upload import Upload
from tempclust_app.state.workspace import Workspace
from tempclust_core import io
from tempclust_core.errors import InputError
from tempclust_core.io.raw.output import opened
from tempclust_core.results.diagnosis import Interval, ModelCheck, Statistic
from tempclust_core.results.trust import Level
from tempclust_core.views.tuning import Cell

LAYOUT, INDEX, LAYOUT_1_INDEX = 2, "index.json", "about.json"
REST = 4
"""Saving rests this many times as long as it took, so that it does not slow the pages."""
RETRY_SECONDS = 5.0
_DAMAGE = (OSError, ValueError, LookupError, TypeError, AttributeError)

Content = Result | tuple[Dataset, Facts] | Upload
"""What one file holds."""

_log = logging.getLogger(__name__)


def work_folder() -> Path | None:
    named = os.environ.get("TEMPCLUST_WORK_FOLDER", "")
    if named.lower() == "none":
        return None
    return Path(named).expanduser() if named else user_state_path("tempclust", False) / "work"


def new_id() -> str:
    return secrets.token_hex(8)


@dataclass(frozen=True)
class AnalysisRow:
    """A row of the list of analyses."""

    id: str
    name: str
    runs: int
    time: float


def list_folders(owner: Path) -> list[AnalysisRow]:
    found = []
    for path in owner.glob("[0-9a-f]" * 16):
        with suppress(*_DAMAGE):
            index = _read_index(path)
            name, runs = str(index["name"]), len(index["runs"])
            found.append(AnalysisRow(path.name, name, runs, path.stat().st_mtime))
    return found


class AnalysisFolder:
    """The folder of one analysis. Another server may have the same one open."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.error = ""
        """Why the last attempt to save failed, if it did."""
        self.lock = threading.RLock()
        self._files: list[tuple[Content, str]] = []
        self._saved = b""
        """The index of the workspace, as it was last saved or loaded."""
        self._on_disk: bytes | None = None
        """The index file, as this server last saw it."""
        self._not_before = 0.0

    def is_current(self, workspace: Workspace) -> bool:
        with self.lock:
            return self._plan(workspace)[0] == self._saved

    def save(self, workspace: Workspace, at_once: bool = False) -> None:
        """Write whatever has changed. After a failure, a later call tries again."""
        began = time.monotonic()
        with self.lock:
            if began < self._not_before and not at_once:
                return
            try:
                if not self.is_current(workspace):
                    self._write(workspace)
                self.error = ""
            except (*_DAMAGE, MemoryError) as error:
                if not self.error:
                    _log.warning("The work could not be saved: %s", error)
                self.error = str(error) or type(error).__name__
            rest = REST * (time.monotonic() - began)
            self._not_before = time.monotonic() + rest + RETRY_SECONDS * bool(self.error)

    def load(self, workspace: Workspace) -> list[str]:
        """Fill a new workspace, and name the parts that are left out as damaged."""
        try:
            self._on_disk = self._index_file()
            reader = _Reader(self.path)
            reader.fill(workspace)
        except _DAMAGE as error:
            raise InputError(f"The analysis in {self.path} cannot be read. {error}") from None
        self._files = reader.files
        self._saved, self._files = self._plan(workspace)
        return reader.damaged

    def rename(self, name: str) -> None:
        """For an analysis that is not open."""
        with opened(self.path / INDEX) as file:
            file.write(json.dumps(_read_index(self.path) | {"name": name}).encode())

    def move(self, owner: Path) -> None:
        with self.lock:
            if self.path.is_dir():
                owner.mkdir(mode=0o700, exist_ok=True)
                self.path.rename(owner / self.path.name)
                self._remove_empty_owner()
            self.path = owner / self.path.name

    def delete(self) -> None:
        with self.lock:
            shutil.rmtree(self.path, ignore_errors=True)
            self._remove_empty_owner()

    def _remove_empty_owner(self) -> None:
        with suppress(OSError):
            self.path.parent.rmdir()

    def _index_file(self) -> bytes | None:
        return (self.path / INDEX).read_bytes() if (self.path / INDEX).exists() else None

    def _changed_elsewhere(self) -> bool:
        return self._index_file() not in (None, self._on_disk)

    def _plan(self, workspace: Workspace) -> tuple[bytes, list[tuple[Content, str]]]:
        """The index, and the files that it names."""
        files: list[tuple[Content, str]] = []

        def file(content: Content) -> str:
            suffix = ".upload" if isinstance(content, Upload) else io.ANALYSIS_SUFFIX
            known = (name for each, name in (*files, *self._files) if each == content)
            files.append((content, next(known, new_id() + suffix)))
            return files[-1][1]

        index = json.dumps(_index_of(workspace, file), default=lambda number: number.item())
        return index.encode(), files

    def _write(self, workspace: Workspace) -> None:
        if self._changed_elsewhere():
            self.path, self._on_disk = self.path.with_name(new_id()), None
            workspace.name = f"{workspace.title} (copy)"
        for folder in (self.path.parent.parent, self.path.parent, self.path):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        index, files = self._plan(workspace)
        self._files += [each for each in files if each not in self._files]
        for content, name in files:
            if not (self.path / name).exists():
                _write_file(content, self.path / name, workspace)
        if self._changed_elsewhere():
            return self._write(workspace)
        with opened(self.path / INDEX) as file:
            file.write(index)
        unused = {name for _, name in self._files} - {name for _, name in files}
        self._saved, self._on_disk, self._files = index, index, files
        for name in (*unused, LAYOUT_1_INDEX):
            (self.path / name).unlink(missing_ok=True)


def _write_file(content: Content, path: Path, workspace: Workspace) -> None:
    if isinstance(content, Upload):
        with opened(path) as file:
            file.write(content.data)
    elif isinstance(content, Result):
        io.save_analysis(as_analysis(content, workspace.choice), path)
    else:
        dataset, given = content
        io.save_analysis(as_draft(dataset, replace(workspace.settings, given=given)), path)


def _index_of(workspace: Workspace, file: Callable[[Content], str]) -> dict[str, Any]:
    shown, dataset, settings = workspace.result, workspace.dataset, workspace.settings
    runs, grid = workspace.history.runs, workspace.map
    graphs: dict[Dataset, int] = {}

    def part(graph: Dataset, its: Settings, result: Result | None = None) -> dict[str, Any]:
        results = (run.result for run in reversed(runs) if run.result.dataset is graph)
        result = result or next((r for r in results if r.settings.given == its.given), None)
        return {
            "file": file(result or (graph, its.given)),
            "graph": graphs.setdefault(graph, len(graphs)),
            "key": graph.key,
            "settings": as_values(its),
        }

    def described(run: Run) -> dict[str, Any]:
        result = run.result
        limit = result.limit and as_values(result.limit)
        own = {"number": run.number, "shown": result is shown, "limit": limit}
        return part(result.dataset, result.settings, result) | own

    place, names = dataset.index, workspace.cluster_names.items()
    return {
        "layout": LAYOUT,
        "name": workspace.title,
        "runs": list(map(described, runs)),
        "current": part(dataset, settings),
        "whole": dataset.whole and part(dataset.whole, Settings()),
        "limit": as_values(workspace.limit),
        "order": as_values(workspace.choice),
        "cluster_names": [[place[node], name] for node, name in names if node in place],
        "map": grid and part(grid.dataset, grid.settings) | _map_values(grid),
        "uploads": {
            slot: {"file": file(upload), "name": upload.name, "options": upload.taken}
            for slot, upload in dict(workspace.uploads).items()
            if upload.taken is not None
        },
    }


def _map_values(grid: MapRun) -> dict[str, Any]:
    return {
        "ps": grid.ps,
        "rs": grid.rs,
        "seconds": grid.seconds,
        "reference": grid.reference and grid.reference.number,
        "cells": list(map(asdict, grid.cells)),
    }


def _cell(saved: dict[str, Any]) -> Cell:
    if check := saved["check"]:
        statistics = tuple(
            Statistic(**each | {"simulated": Interval(**each["simulated"])})
            for each in check["statistics"]
        )
        check = ModelCheck(**check | {"statistics": statistics})
    return replace(Cell(**saved), check=check, level=saved["level"] and Level(saved["level"]))


def _read_index(path: Path) -> dict[str, Any]:
    if not (path / INDEX).exists():
        return _from_layout_1(json.loads((path / LAYOUT_1_INDEX).read_bytes()))
    index: dict[str, Any] = json.loads((path / INDEX).read_bytes())
    return index


def _from_layout_1(about: dict[str, Any]) -> dict[str, Any]:
    result = {"file": "result.tempclust", "graph": 0, "key": new_id(), "settings": {}}
    drafts = {
        "": result,
        "settings": result | {"file": "draft.tempclust"},
        "graph": result | {"file": "draft.tempclust", "graph": 1, "key": new_id()},
    }
    run = result | {"number": about["run"], "shown": True, "limit": None}
    return {
        "layout": LAYOUT,
        "name": about["title"],
        "runs": [run] if about["run"] else [],
        "current": drafts[about["draft"]],
        "limit": about["limit"],
        "order": about["order"],
        "cluster_names": [],
        "whole": None,
        "map": None,
        "uploads": {},
    }


class _Reader:
    def __init__(self, path: Path) -> None:
        self.path, self.index = path, _read_index(path)
        self.files: list[tuple[Content, str]] = []
        self.damaged: list[str] = []
        self._graphs: dict[int, Dataset] = {}
        self._open = cache(lambda name: io.open_analysis(path / Path(name).name))

    def fill(self, workspace: Workspace) -> None:
        if (index := self.index)["layout"] > LAYOUT:
            raise InputError("A later release saved it. Upgrade tempclust to open it.")
        runs: dict[int, Run] = {}
        for saved in index["runs"]:
            with self._unless_damaged(f"run {saved['number']}"):
                runs[saved["number"]] = self._run(saved)
        dataset, settings = self._current(runs)
        workspace.history.runs = tuple(runs.values())
        workspace.history.next_number = max(runs, default=0) + 1
        workspace.use_dataset(dataset, settings)
        for saved in index["runs"]:
            if saved["shown"] and saved["number"] in runs:
                workspace.use_result(runs[saved["number"]].result)
        workspace.name = str(index["name"])
        workspace.limit = with_values(workspace.limit, index["limit"])
        workspace.use_choice(with_values(workspace.choice, index["order"]))
        workspace.cluster_names = {dataset.nodes[i]: name for i, name in index["cluster_names"]}
        if saved := index["map"]:
            with self._unless_damaged("the map of p and r"):
                axes, cells = (saved["ps"], saved["rs"]), tuple(map(_cell, saved["cells"]))
                reference = runs.get(saved["reference"])
                workspace.map = MapRun(
                    *self._part(saved), *axes, saved["seconds"], reference, cells
                )
        for slot, saved in index["uploads"].items():
            with self._unless_damaged(f"the copy of {saved['name']}"):
                data = (self.path / Path(saved["file"]).name).read_bytes()
                upload = Upload(saved["name"], data, dict(saved["options"]), saved["options"])
                workspace.uploads[slot] = upload
                self.files.append((upload, saved["file"]))

    @contextmanager
    def _unless_damaged(self, name: str) -> Iterator[None]:
        try:
            yield
        except _DAMAGE:
            self.damaged.append(name)

    def _current(self, runs: dict[int, Run]) -> tuple[Dataset, Settings]:
        """Where its file is damaged, the last sound run of the same graph stands in."""
        try:
            return self._part(self.index["current"])
        except InputError:
            graph = self._graphs.get(self.index["current"]["graph"])
            if not (same := [run.result for run in runs.values() if run.result.dataset is graph]):
                raise
            return same[-1].dataset, same[-1].settings

    def _part(self, part: dict[str, Any]) -> tuple[Dataset, Settings]:
        analysis = self._open(part["file"])
        if part["graph"] not in self._graphs:
            whole = self.index["whole"] if part["graph"] == self.index["current"]["graph"] else None
            dataset, cut_from = saved_dataset(analysis, ""), whole and self._part(whole)[0]
            self._graphs[part["graph"]] = replace(dataset, key=part["key"], whole=cut_from)
        dataset, settings = self._graphs[part["graph"]], saved_settings(analysis)
        if analysis.estimate is None:
            self.files.append(((dataset, settings.given), part["file"]))
        return dataset, with_values(settings, part["settings"])

    def _run(self, saved: dict[str, Any]) -> Run:
        result = saved_result(self._open(saved["file"]), self._part(saved)[0])
        result = replace(result, limit=saved["limit"] and with_values(Limit(), saved["limit"]))
        self.files.append((result, saved["file"]))
        return Run(saved["number"], result)
