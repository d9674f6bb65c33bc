"""Check and write the files that ``tempclust order`` is asked for."""

import sys
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from tempclust_app import exports
from tempclust_core.errors import InputError
from tempclust_core.io.raw.output import opened

_BY_SUFFIX = {
    Path(export.file_name).suffix: export
    for export in (exports.REPORT, exports.GRAPHML, exports.GEXF, exports.ANALYSIS)
}


def checked_outputs(options: Namespace) -> list[tuple[Path | None, exports.Export]]:
    """Checked before the long run, so that its result has somewhere to go."""
    outputs = [(options.out, exports.NODE_TABLE)]
    outputs += [(options.p_uv, exports.P_UV)] if options.p_uv else []
    for path in options.export:
        if path.suffix.lower() not in _BY_SUFFIX:
            raise InputError(f"Cannot export {path}. End its name in {', '.join(_BY_SUFFIX)}.")
        outputs.append((path, _BY_SUFFIX[path.suffix.lower()]))
    if options.greedy and len(outputs) > 1:
        raise InputError("--greedy makes no estimate, and writes only --out. Drop the exports.")
    inputs = [options.file, options.known_pairs, options.known_times, options.seed_nodes]
    taken = {path.resolve() for path in (*inputs, options.true_times) if path}
    for path in (path for path, _ in outputs if path):
        if path.is_dir() or not path.resolve().parent.is_dir():
            raise InputError(f"Cannot write {path}. Name a file in a folder that exists.")
        if path.resolve() in taken:
            raise InputError(f"Writing {path} would overwrite another of your files. Rename it.")
        taken.add(path.resolve())
    return outputs


def write_output(path: Path | None, write: Callable[[BinaryIO], object]) -> None:
    content = exports.as_bytes(write)
    with opened(path or sys.stdout.buffer) as file:
        file.write(content)
