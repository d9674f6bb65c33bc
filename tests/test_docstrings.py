"""``help()`` on a public function or class is enough to use it. pytest runs the examples."""

import inspect
import json
import re
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
DOCS = "\n".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))


def offered():
    """What a release offered, what the packages export, and what the docs import."""
    for names in ROOT.glob("tests/released/*/names.json"):
        yield from (tuple(path.split(":")) for path in json.loads(names.read_text()))
    for package in ("", ".io", ".ordering", ".experiments"):
        module = "tempclust_core" + package
        yield from ((module, name) for name in import_module(module).__all__)
    for module, names in re.findall(r"^from (tempclust_core\S*) import (.*)", DOCS, re.M):
        yield from ((module, name) for name in names.split(", "))


PUBLIC = {name: getattr(import_module(module), name) for module, name in sorted(offered())}
CLASSES = {name: thing for name, thing in PUBLIC.items() if inspect.isclass(thing)}
FUNCTIONS = {name: thing for name, thing in PUBLIC.items() if inspect.isfunction(thing)} | {
    method.__qualname__: method
    for cls in CLASSES.values()
    for name, method in vars(cls).items()
    if inspect.isfunction(method)
    and re.search(rf"[`.]{name}\(", DOCS)
    and not hasattr(cls.__base__, name)
}


def sections(thing):
    """The docstring's underlined sections, with its opening under ""."""
    parts = [
        "",
        *re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(thing.__doc__ or ""), flags=re.M),
    ]
    return dict(zip(parts[::2], parts[1::2], strict=True))


def unexplained(thing, text):
    """The arguments that do not head an entry, such as ``p, r : float``, with words under it."""
    heads = re.findall(r"^([\w*, ]+?)(?: :.*)?\n +\S", text, re.M)
    explained = set(re.findall(r"\w+", " ".join(heads))) | {"self"}
    return [a for a in inspect.signature(thing).parameters if a not in explained and a[0] != "_"]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_tells_its_arguments_and_result_and_has_an_example(name):
    function, doc = FUNCTIONS[name], sections(FUNCTIONS[name])
    assert doc[""]
    assert unexplained(function, doc.get("Parameters", "")) == []
    if inspect.signature(function).return_annotation is not None:
        assert doc.get("Returns") or doc.get("Yields")
    if not getattr(function, "__isabstractmethod__", False):
        assert f"{function.__name__}(" in doc.get("Examples", "") and ">>> " in doc["Examples"]


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_tells_its_fields(name):
    """One that users make has Parameters and an example. A result has Attributes."""
    cls, doc = CLASSES[name], sections(CLASSES[name])
    assert doc[""] and not doc[""].startswith(f"{name}(")
    if not issubclass(cls, Exception):
        assert unexplained(cls, doc.get("Parameters", "") + doc.get("Attributes", "")) == []
        assert "Attributes" in doc or ">>> " in doc.get("Examples", "")
