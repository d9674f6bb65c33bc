"""Call the readers, and name their options as the flags that set them."""

import shlex
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from tempclust_app.cli.console import Say, warn
from tempclust_app.words.inputs import lesser_notes
from tempclust_app.words.options import as_flags, flag
from tempclust_core import io
from tempclust_core.arrays import Node
from tempclust_core.errors import InputError

Content = TypeVar("Content")
Namer = Callable[[str, str | None], str]

TIME_OPTIONS = ("unknown_time", "seed_time", "larger_is", "eras", "date_order", "decimal")
_TABLE_OPTIONS = (*io.ReadOptions.__dataclass_fields__, "node_column")
_YES_NO = {"yes": "True", "no": "False", "true": "True", "false": "False"}


def table_flag(name: str, value: str | None) -> str:
    if name in TIME_OPTIONS or name not in _TABLE_OPTIONS:
        return flag(name, value)
    return assigning_flag("--table-option", name, value)


def assigning_flag(carrier: str, name: str, value: str | None) -> str:
    word = {"True": "yes", "False": "no"}.get(str(value), value or "...")
    return f"{carrier} {name}={shlex.quote(word)}"


@contextmanager
def naming(path: Path, name: Namer = flag) -> Iterator[None]:
    """An error in the block names the file, and the flags that would settle it."""
    try:
        yield
    except io.AmbiguousInput as doubt:
        is_switch, offers = doubt.option in ("header", "bipartite"), []
        for choice, words in doubt.labels.items():
            value = _YES_NO.get(choice.lower(), choice) if is_switch else choice
            offers.append(name(doubt.option, value) + f" ({words})" * (words != choice))
        choices = (" or\n  " if len(offers) > 2 and ")" in offers[0] else " or ").join(offers)
        raise InputError(f"{path}: {as_flags(doubt.cause, name)} Add {choices}.") from None
    except InputError as error:
        text = as_flags(error, name)
        named = text.startswith(f"Cannot open {path}")
        raise InputError(text if named else f"{path}: {text}") from None


def read(reader: Callable[..., Content], path: Path, **options: Any) -> Content:
    with naming(path):
        return reader(path, **options)


def remark(path: Path, content: Any, say: Say, news: str = "", name: Namer = flag) -> None:
    """Warnings are printed also under ``--quiet``."""
    if text := " ".join([news, *lesser_notes(content)]).strip():
        say(f"{path}: {as_flags(text, name)}")
    for warning in getattr(content, "warnings", ()):
        warn(f"Warning: {path}: {as_flags(warning, name)}")


class SideFiles:
    """Reads the files that are about the network's nodes."""

    def __init__(self, given: dict[str, Any], nodes: list[Node], say: Say) -> None:
        self.say, self._nodes = say, nodes
        self._table = dict(map(assignment, given["table_option"]))
        self.time_options = {name: given[name] for name in TIME_OPTIONS if name in given}
        self.time_options |= {name: v for name, v in self._table.items() if name in TIME_OPTIONS}

    def read(self, reader: Callable[..., Content], path: Path, *more: str, **fixed: Any) -> Content:
        """``more`` names the columns that this reader takes an option for."""
        options = {
            name: value
            for name, value in self._table.items()
            if name in more or name not in ("time_column", "node_column")
        }
        with naming(path, table_flag):
            content = reader(path, nodes=self._nodes, **options | fixed)
        remark(path, content, self.say, name=table_flag)
        return content

    def read_times(self, path: Path) -> io.NodeTimes:
        columns = ("node_column", "time_column")
        return self.read(io.read_node_times, path, *columns, **self.time_options)


def assignment(option: str) -> tuple[str, Any]:
    """A reading option and its value, from NAME=VALUE."""
    name, _, value = option.partition("=")
    name = name.replace("-", "_")
    if not value or name not in _TABLE_OPTIONS or name.startswith("max_"):
        raise InputError(f"{option} is not a reading option, as in header=no.")
    if name in ("header", "bipartite") and value.lower() in _YES_NO:
        return name, _YES_NO[value.lower()] == "True"
    return name, int(value) if name == "skip_rows" and value.isdecimal() else value
