"""Seed nodes and known pairs, from whatever holds them."""

from collections.abc import Iterable, Mapping, Sequence, Set
from numbers import Number
from typing import Any

import numpy as np
import pandas as pd

from tempclust_core.arguments.frames import PAIR_HEADERS, named_ends
from tempclust_core.arrays import Ints, Node
from tempclust_core.errors import InputError, brief, listing


def as_list(given: Any, argument: str, example: str) -> list[Any]:
    """Text is one thing, not its letters."""
    if isinstance(given, np.ndarray) and given.ndim and given.dtype.kind not in "mM":
        return list(given.tolist())
    try:
        if not isinstance(given, str | bytes):
            return list(given)
    except TypeError:
        pass
    raise InputError(f"`{argument}` must be like {example}, not {brief(given)}.")


def is_flag(value: Any) -> bool:
    return isinstance(value, bool | np.bool_)


def seed_names(seed_nodes: Any, nodes: Sequence[Node]) -> list[Node]:
    """A Series or dict of True and False marks the seed nodes by name.

    >>> seed_names(pd.Series({"a": True, "b": False}), "ab")
    ['a']
    """
    if seed_nodes is None:
        return []
    if isinstance(seed_nodes, str) and seed_nodes in nodes:
        return [seed_nodes]
    if isinstance(seed_nodes, Number):
        raise InputError(
            f"`seed_nodes` must be a list of nodes, not {brief(seed_nodes)}. Put a single node in "
            "a list. For the size of an unknown seed graph, give `seed_size`."
        )
    if isinstance(seed_nodes, pd.DataFrame):
        if seed_nodes.shape[1] != 1:
            raise InputError("`seed_nodes` must be one column of the DataFrame. Pick it by name.")
        seed_nodes = seed_nodes.iloc[:, 0]
    if isinstance(seed_nodes, pd.Series | Mapping):
        items = list(seed_nodes.items())
        by_name = isinstance(seed_nodes, Mapping) and _is_mask(
            [mark for _, mark in items], len(nodes)
        )
        if by_name or all(is_flag(mark) for _, mark in items):
            return [node for node, mark in items if mark]
    names = as_list(seed_nodes, "seed_nodes", "['a', 'b']")
    if _is_mask(names, len(nodes)):
        raise InputError(
            "`seed_nodes` is a mask, which does not say what node each place stands for. "
            "Give the nodes themselves, or a Series of True and False with the nodes as its index."
        )
    return names


def _is_mask(values: list[Any], n: int) -> bool:
    binary = len(values) == n > 2 and all(isinstance(v, Number) and v in (0, 1) for v in values)
    return binary or any(map(is_flag, values))


def pair_ends(known_pairs: Any) -> list[Node]:
    """The older and the younger node of each pair, in one list."""
    if known_pairs is None:
        return []
    if isinstance(known_pairs, pd.DataFrame):
        known_pairs = _pairs_of_frame(known_pairs)
    ends: list[Node] = []
    for pair in as_list(known_pairs, "known_pairs", "[(older, younger), ...]"):
        if isinstance(pair, Set | Mapping):
            raise InputError(
                f"A known pair must be (older, younger), but {brief(pair)} has no order. "
                "Give it as a tuple."
            )
        if not has_two(pair):
            raise InputError(f"A known pair must be (older, younger), but one is {brief(pair)}.")
        ends.extend(pair)
    return ends


def has_two(pair: Any) -> bool:
    try:
        return len(pair) == 2 and not isinstance(pair, str | bytes)
    except TypeError:
        return False


def _pairs_of_frame(frame: pd.DataFrame) -> Iterable[tuple[Node, Node]]:
    ends = named_ends(frame, PAIR_HEADERS) or range(frame.shape[1])
    if len(ends) != 2:
        raise InputError(
            f"`known_pairs` has the columns {listing(frame.columns, 8) or '(none)'}. "
            "Give two, or name two of them older and younger."
        )
    older, younger = (frame.iloc[:, i].tolist() for i in ends)
    return zip(older, younger, strict=True)


def look_up(names: list[Any], index: Mapping[Node, int], what: str) -> Ints:
    try:
        return np.fromiter(map(index.__getitem__, names), np.int64, len(names))
    except (KeyError, TypeError):
        name, *others = (name for name in names if not is_node(name, index))
    twin = next((node for node in index if str(node) == str(name)), None)
    hint = ""
    if twin is not None:
        hint = f" The graph has {brief(twin)}{', as text' if isinstance(twin, str) else ''}."
    elif others:
        hint = f" Nor are {len(others):,} more." if len(others) > 1 else " Nor is one more."
    raise InputError(
        f"The {what} name {brief(name)}, which is not a node of the graph.{hint} "
        "Correct the name or leave it out."
    )


def is_node(name: Any, index: Mapping[Node, int]) -> bool:
    try:
        return name in index
    except TypeError:
        return False
