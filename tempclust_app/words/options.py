"""The core names an option as `argument`. Here that becomes a flag, or a control's label."""

import re
import shlex
from collections.abc import Callable

_QUOTED = r"""(?<!\w)'[^']*'(?!\w)|(?<![\w=])"[^"]*\""""
"""Quoted text is the user's own, and is matched only to be passed over."""
_OPTION = re.compile(rf"{_QUOTED}|`(?P<name>[a-z_0-9]+)(?:=(?P<value>[^`]+))?`")
_SEED = re.compile(rf"{_QUOTED}|(?P<seed>\bseed(?= node| graph))")
"""The core follows the paper. In the app, a seed is only ever the random one."""

CONTROLS = {
    "arrows": "An arrow points to",
    "bipartite": "Two kinds of node",
    "date_order": "Date order",
    "decimal": "Decimal mark",
    "directed": "An arrow points to",
    "drop_contradictions": "Leave them out",
    "header": "Header row",
    "known_pairs": "Known pairs",
    "known_times": "Dates",
    "larger_is": "A larger number is",
    "member": "File",
    "model": "Growth model",
    "node_names": "Name nodes by",
    "rng": "Random seed",
    "seed_nodes": "Founding nodes",
    "seed_size": "Founding nodes to infer",
    "seed_time": "Time of founding nodes",
    "skip_rows": "Rows to skip",
    "source_column": "From",
    "swap": "Swap the columns",
    "target_column": "To",
    "time_column": "Time",
    "unknown_time": "Value for no time",
    "weight": "Use weights",
    "weight_column": "Weight",
}
"""Any other control has its argument's name, in words."""

ARROW_MEANINGS = {
    "ignore": "nothing: ignore directions",
    "to-older": "the older node, as a citation does",
    "to-younger": "the younger node",
    "auto": "one or the other: work it out",
}
_PLAIN_CONTROLS = ("drop_contradictions", "swap", "weight", "directed")
_FLAGS = {"directed": "--arrows", "swap": "--swap-pairs", "weight_column": "--weight"}


def control(name: str) -> str:
    return CONTROLS.get(name, name.replace("_", " ").capitalize())


def as_controls(text: object) -> str:
    """For the app.

    >>> as_controls("The cell '`header`' is odd. Set `header=False`.")
    "The cell '`header`' is odd. Set “Header row: no”."
    >>> as_controls("'seed node' is no seed node.")
    "'seed node' is no founding node."
    """

    def label(name: str, value: str | None) -> str:
        if value is None or name in _PLAIN_CONTROLS:
            return f"“{control(name)}”"
        titles = ARROW_MEANINGS if name == "arrows" else {"True": "yes", "False": "no"}
        return f"“{control(name)}: {titles.get(value, value).split(':')[-1].strip()}”"

    return _SEED.sub(lambda match: "founding" if match["seed"] else match[0], _named(text, label))


def flag(name: str, value: str | None = None) -> str:
    dashed = _FLAGS.get(name, "--" + name.replace("_", "-"))
    if name == "directed":
        return dashed + "=ignore" * (value == "False")
    if value == "False":
        return dashed.replace("--", "--no-")
    if value is None or value == "True" or name == "weight":
        return dashed
    return f"{dashed}={shlex.quote(value)}"


def as_flags(text: object, name: Callable[[str, str | None], str] = flag) -> str:
    """For the command line.

    >>> as_flags('Give `known_times`, or `arrows="auto"`.')
    'Give --known-times, or --arrows=auto.'
    """
    return _named(text, name)


def _named(text: object, name: Callable[[str, str | None], str]) -> str:
    def replace(match: re.Match[str]) -> str:
        value = match["value"]
        return name(match["name"], value and value.strip("'\"")) if match["name"] else match[0]

    return _OPTION.sub(replace, str(text))
