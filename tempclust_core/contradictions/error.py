"""The error that names the facts at fault."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components

from tempclust_core.arrays import Ints, Node
from tempclust_core.errors import InputError, quote
from tempclust_core.phrases import counted

MAX_LISTED = 6


class Contradiction(InputError):
    """Facts that cannot all be true. Without ``pairs`` and the times of ``dated``, they can."""

    def __init__(self, cause: str, pairs: list[tuple[Node, Node]], dated: list[Node]) -> None:
        self.cause, self.pairs, self.dated = cause, pairs, dated
        self.at_fault = _list_facts(pairs, dated)
        them = "it" if len(pairs) + len(dated) == 1 else "them"
        super().__init__(
            f"{cause} The rest agree without {self.at_fault}. "
            f"Correct {them}, or leave {them} out with `drop_contradictions=True`."
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.cause, self.pairs, self.dated)

    @property
    def note(self) -> str:
        """What to say once they have been dropped."""
        return f"Dropped {self.at_fault}, in contradiction with the other facts."


def describe_cycle(
    arcs: sparse.csr_array, nodes: Sequence[Node], suspects: Ints, sources: str
) -> str:
    """The shortest cycle through a suspect, in full if it is short. See ``Known.dag``."""
    part = connected_components(arcs, connection="strong")[1]
    tangled = (np.bincount(part)[part] > 1) | arcs.diagonal()
    start = int(suspects[tangled[suspects].argmax()])
    reached, previous = breadth_first_order(arcs, start)
    cycle = [int(reached[np.isin(reached, arcs[:, [start]].nonzero()[0])][0])]
    while cycle[-1] != start:
        cycle.append(int(previous[cycle[-1]]))
    steps = [vertex for vertex in reversed(cycle) if vertex < len(nodes)]
    if len(steps) == len(cycle):
        sources = "known pairs"
    if len(steps) > MAX_LISTED:
        return f"The {sources} form a cycle of {len(steps):,} steps, any of which may be wrong."
    first = steps.index(min(steps))
    names = [str(nodes[i]) for i in [*steps[first:], *steps[: first + 1]]]
    return f"The {sources} form a cycle: {' before '.join(names)}."


def _list_facts(pairs: list[tuple[Node, Node]], dated: list[Node]) -> str:
    parts = []
    for noun, count, names in (
        ("pair", len(pairs), [f"{quote(u)} before {quote(v)}" for u, v in pairs[:MAX_LISTED]]),
        ("date", len(dated), [f"of {quote(node)}" for node in dated[:MAX_LISTED]]),
    ):
        if count:
            more = ", ..." * (count > MAX_LISTED)
            parts.append(f"{counted(count, noun)} ({', '.join(names)}{more})")
    return " and ".join(parts)
