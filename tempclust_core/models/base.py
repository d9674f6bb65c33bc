"""The interface of a growth model."""

from abc import ABC, abstractmethod
from numbers import Real
from typing import ClassVar

import numpy as np

from tempclust_core.arrays import Bools, Floats, Ints
from tempclust_core.errors import InputError
from tempclust_core.graphs import IndexedGraph


class GrowthModel(ABC):
    """A rule by which nodes join a graph one at a time.

    The chance of an arrival may depend on the graph of the earlier nodes, but not on their order.
    Built-in models are frozen dataclasses of their parameters. For a model of your own, define
    ``attach`` and ``log_arrivals``.

    Attributes
    ----------
    name : str
        What verdicts and saved analyses call it.
    default_seed_size : int
        The nodes that ``generate`` starts from, unless it is given a seed graph.
    """

    name: ClassVar[str] = "custom"
    default_seed_size: ClassVar[int] = 10

    @abstractmethod
    def attach(self, neighbours: list[list[int]], rng: np.random.Generator) -> tuple[Ints, int]:
        """Draw the edges of a new node.

        Parameters
        ----------
        neighbours : list of lists
            ``neighbours[u]`` lists the neighbours of each earlier node u = 0, 1, ...
        rng : numpy.random.Generator
            The source of all its randomness.

        Returns
        -------
        (array of int, int)
            The nodes that it joins, and its parent, or -1 for a model without parents.
        """

    @abstractmethod
    def log_arrivals(self, graph: IndexedGraph, present: Bools) -> Floats:
        """The log probability ln w of each node as the last to arrive, in many sets of nodes.

        Parameters
        ----------
        graph : IndexedGraph
            The whole graph, of ``graph.n`` nodes, with the sparse matrix ``graph.adjacency``.
        present : array of bool, (sets, n)
            Each row is a set of nodes.

        Returns
        -------
        array of float, (sets, n)
            Entry [s, z] is the log probability that z, joining the other nodes of set s, gets
            exactly the edges that it has to them. It is -inf where that is impossible, and is
            ignored where z is not in the set.
        """

    @property
    def parameters(self) -> dict[str, float]:
        """Those that are set, by name."""
        return {name: value for name, value in vars(self).items() if isinstance(value, Real)}  # type: ignore[misc]

    @property
    def title(self) -> str:
        """What a sentence calls it."""
        return f"the {self.name} model"

    @property
    def impossible_hint(self) -> str:
        """Why the model cannot have grown a graph, and what to try."""
        return "Check the model's parameters and the seed nodes."

    @property
    def seed_density(self) -> float:
        """The edge probability of the Erdos-Renyi seed graph assumed when the seed is unknown."""
        return 0.6


def check_probability(name: str, value: float) -> None:
    if not (isinstance(value, Real) and 0 <= value <= 1):
        raise InputError(f"{name} is a probability: give a number from 0 to 1, not {value!r}.")
