"""Check, before a long run, that its results have somewhere to go, and then write them."""

import os
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import BinaryIO

from tempclust_app import exports
from tempclust_app.cli.console import discard
from tempclust_app.state.dataset import Dataset
from tempclust_core.errors import InputError
from tempclust_core.io.raw.output import check_writable, is_stream, opened

MAX_SAVED_EDGES = 2_000_000
"""As many as the app, which reopens an analysis, takes."""
_BY_SUFFIX = {
    Path(export.file_name).suffix: export
    for export in (exports.REPORT, exports.GRAPHML, exports.GEXF, exports.DIAGRAM, exports.ANALYSIS)
}


def checked_outputs(options: Namespace) -> list[tuple[Path | None, exports.Export]]:
    """Checked before the long run, so that its result has somewhere to go."""
    outputs = [(options.out, exports.NODE_TABLE)]
    tables = {
        "p_uv": exports.P_UV,
        "cluster_arrows": exports.ARROWS,
        "sure_pairs": exports.SURE_PAIRS,
    }
    outputs += [(path, table) for name, table in tables.items() if (path := getattr(options, name))]
    for path in options.export:
        if path.suffix.lower() not in _BY_SUFFIX:
            raise InputError(f"Cannot export {path}. End its name in {', '.join(_BY_SUFFIX)}.")
        outputs.append((path, _BY_SUFFIX[path.suffix.lower()]))
    if options.greedy and len(outputs) > 1:
        raise InputError("--greedy makes no estimate, and writes only --out. Drop the exports.")
    inputs = [options.file, options.known_pairs, options.known_times, options.seed_nodes]
    inputs += [options.true_times, options.node_table]
    check_targets([path for path, _ in outputs if path], filter(None, inputs))
    return outputs


def check_sizes(outputs: list[tuple[Path | None, exports.Export]], dataset: Dataset) -> None:
    for path, export in outputs:
        if dataset.n > export.max_nodes:
            raise InputError(
                f"Cannot write {path}: its pairs are listed for up to {export.max_nodes:,} nodes, "
                f"and the graph has {dataset.n:,}. Leave that output out."
            )
        if export is exports.ANALYSIS and dataset.edges > MAX_SAVED_EDGES:
            raise InputError(
                f"Cannot write {path}: an analysis is saved for up to {MAX_SAVED_EDGES:,} edges, "
                f"and the graph has {dataset.edges:,}. Leave that output out."
            )


class Writer:
    """Writes each output whole or not at all, and goes on to the next if one fails."""

    def __init__(self) -> None:
        self._written: list[str] = []
        self._failed: list[str] = []
        self._closed: BrokenPipeError | None = None

    def write(self, path: Path | None, write: Callable[[BinaryIO], object]) -> None:
        """With no path, to standard output."""
        name = str(path or "standard output")
        try:
            content = exports.as_bytes(write)
            with opened(path or sys.stdout.buffer) as file:
                rest = memoryview(content)
                while rest:  # Unbuffered, a write may take only a part.
                    rest = rest[file.write(rest) :]
                file.flush()
            self._written.append(name)
        except BrokenPipeError as error:
            self._closed = error
        except (InputError, OSError, MemoryError) as error:
            if path is None and isinstance(error, OSError):
                discard(sys.stdout)
            cause = str(error) or "There is not enough memory."
            named = cause.startswith(f"Cannot write {name}")
            kept = " The earlier file is unchanged." * bool(path and path.is_file())
            self._failed.append((cause if named else f"Cannot write {name}: {cause}") + kept)

    def finish(self) -> None:
        if self._failed:
            written = [f"Written all the same: {', '.join(self._written)}."] * bool(self._written)
            raise InputError("\n".join([*self._failed, *written]))
        if self._closed:
            raise self._closed


def check_targets(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Each output can be written, and is no input or other output under another name."""
    taken = {_identity(path): path for path in inputs}
    for path in outputs:
        check_writable(path)
        if is_stream(path):
            continue
        if (other := taken.get(_identity(path))) is not None:
            what = "another of your files" if other == path else f"{other}, which is the same file"
            raise InputError(f"Writing {path} would overwrite {what}. Give it another name.")
        taken[_identity(path)] = path


def _identity(path: Path) -> object:
    """Links, and a disk that ignores letter case, give one file several names."""
    try:
        status = path.stat()
    except OSError:
        return os.path.normcase(os.path.realpath(path))
    return status.st_dev, status.st_ino or os.path.realpath(path)
