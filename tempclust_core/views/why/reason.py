"""One piece of evidence."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from tempclust_core.arrays import Ints

Namer = Callable[[int], str]
"""A node's name for people, from its index."""

MAX_NAMED = 4


@dataclass(frozen=True)
class Reason:
    topic: str
    text: str
    """Plain text, which may hold the names of nodes."""


def listed(nodes: Sequence[int] | Ints, name: Namer) -> str:
    """The first few by name.

    >>> listed([1, 2], str), listed(range(9), str)
    ('1 and 2', '0, 1, 2, 3 and 5 more')
    """
    names = [name(int(node)) for node in nodes[:MAX_NAMED]]
    names += [f"{len(nodes) - MAX_NAMED:,} more"] * (len(nodes) > MAX_NAMED)
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def chance_text(chance: float) -> str:
    """No sample makes a certainty.

    >>> chance_text(0.874), chance_text(1.0), chance_text(0.001)
    ('87%', 'over 99%', 'under 1%')
    """
    return "over 99%" if chance > 0.99 else "under 1%" if chance < 0.01 else f"{chance:.0%}"
