"""The last work of each browser, saved on the user's own computer.

A workspace has a folder ``OWNER/ID`` with up to two ordinary saved analyses: its result, and its
graph and settings if they have changed since. A small file says how they go together, and holds
what changes too often to write a large graph again for.
"""

import json
import logging
import os
import shutil
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from platformdirs import user_state_path

from tempclust_app.state.fields import as_values, with_values
from tempclust_app.state.keeping.store import Kept
from tempclust_app.state.saving import as_analysis, as_draft, restore
from tempclust_app.state.workspace import Workspace
from tempclust_core import io
from tempclust_core.errors import InputError
from tempclust_core.io.raw.output import opened

KEEP_DAYS, MAX_PER_OWNER = 30, 10
REST = 4
"""Saving rests this many times as long as it took, so that it does not slow the pages."""
RESULT, DRAFT, ABOUT = f"result{io.ANALYSIS_SUFFIX}", f"draft{io.ANALYSIS_SUFFIX}", "about.json"
_OWNER, _ID = "[0-9a-f]" * 32, "[0-9a-f]" * 16

_log = logging.getLogger(__name__)


def work_folder() -> Path | None:
    named = os.environ.get("TEMPCLUST_WORK_FOLDER", "")
    if named.lower() == "none":
        return None
    return Path(named).expanduser() if named else user_state_path("tempclust", False) / "work"


@dataclass(frozen=True)
class Saved:
    folder: Path
    title: str
    time: float


@dataclass
class _Written:
    """What each file was last made from."""

    sources: dict[str, object] = field(default_factory=dict)
    not_before: float = 0.0
    error: str = ""


class Disk:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._lock = threading.Lock()

    def saved(self, owner: str) -> list[Saved]:
        """The latest first."""
        found = []
        for file in self.folder.glob(f"{owner}/{_ID}/{ABOUT}"):
            with suppress(OSError, ValueError, LookupError, TypeError):
                title = str(json.loads(file.read_bytes())["title"])
                found.append(Saved(file.parent, title, file.stat().st_mtime))
        return sorted(found, key=lambda saved: -saved.time)

    def error(self, kept: Kept) -> str:
        """Why the last attempt to save this work failed, if it did."""
        return _written(kept).error

    def save(self, kept: Kept, at_once: bool = False) -> None:
        """Write whatever has changed. A failure is not tried again until the next change."""
        workspace, written, began = kept.workspace, _written(kept), time.monotonic()
        if not (kept.may_save and workspace.has_work and (at_once or began >= written.not_before)):
            return
        with self._lock:
            sources = _sources(workspace)
            if kept.freed or sources == written.sources:
                return
            try:
                self._write(kept, sources, {} if written.error else written.sources)
                written.error = ""
            except (InputError, OSError) as error:
                written.error = str(error)
                _log.warning("The work could not be saved: %s", error)
            finally:
                written.sources = sources
                written.not_before = time.monotonic() + REST * (time.monotonic() - began)

    def _write(self, kept: Kept, sources: dict[str, Any], old: dict[str, object]) -> None:
        folder = self.folder / kept.owner / kept.id
        if not folder.is_dir():
            old = {}
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            folder.parent.mkdir(mode=0o700, exist_ok=True)
            folder.mkdir(mode=0o700)
        if (result := sources[RESULT]) and result is not old.get(RESULT):
            io.save_analysis(as_analysis(result, kept.workspace.choice), folder / RESULT)
        if (draft := sources[DRAFT]) and draft != old.get(DRAFT):
            io.save_analysis(as_draft(*draft), folder / DRAFT)
        with opened(folder / ABOUT) as file:
            file.write(json.dumps(sources[ABOUT]).encode())
        for name in (RESULT, DRAFT):
            if not sources[name]:
                (folder / name).unlink(missing_ok=True)
        for saved in self.saved(kept.owner)[MAX_PER_OWNER:]:
            shutil.rmtree(saved.folder, ignore_errors=True)

    def load(self, saved: Saved, kept: Kept) -> None:
        """Into a new workspace, which from then on is saved in the same place."""
        workspace = kept.workspace
        try:
            about = json.loads((saved.folder / ABOUT).read_bytes())
            if about["run"]:
                workspace.history.next_number = int(about["run"])
                restore(workspace, io.open_analysis(saved.folder / RESULT), saved.title)
            if about["draft"]:
                earlier = workspace.dataset
                restore(workspace, io.open_analysis(saved.folder / DRAFT), saved.title)
                if about["draft"] == "settings":
                    workspace.use_dataset(earlier, workspace.settings)
            workspace.limit = with_values(workspace.limit, about["limit"])
            workspace.use_choice(with_values(workspace.choice, about["order"]))
        except (OSError, ValueError, LookupError, TypeError) as error:
            raise InputError(f"The saved work in {saved.folder} cannot be read. {error}") from None
        kept.id, _written(kept).sources = saved.folder.name, _sources(workspace)

    def delete(self, folder: Path) -> None:
        with self._lock:
            shutil.rmtree(folder, ignore_errors=True)

    def delete_old(self) -> None:
        for folder in self.folder.glob(f"{_OWNER}/{_ID}"):
            with suppress(OSError):
                if time.time() - folder.stat().st_mtime > KEEP_DAYS * 86400:
                    self.delete(folder)
                    folder.parent.rmdir()


def _written(kept: Kept) -> _Written:
    written: _Written = kept.belongings.setdefault("written", _Written())
    return written


def _sources(workspace: Workspace) -> dict[str, Any]:
    """The worked example's result is no work of the user's, once another graph is in hand."""
    result, dataset, settings = workspace.result, workspace.dataset, workspace.settings
    if result and result.dataset is not dataset and workspace.shows_example:
        result = None
    draft = ""
    if result is None or result.dataset is not dataset:
        draft = "graph"
    elif result.settings != settings:
        draft = "settings"
    run = workspace.history.find(result)
    about = {
        "title": dataset.name,
        "run": run.number if run else 0,
        "draft": draft,
        "limit": as_values(workspace.limit),
        "order": as_values(workspace.choice),
    }
    return {RESULT: result, DRAFT: draft and (dataset, settings), ABOUT: about}
