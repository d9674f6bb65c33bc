"""The old place of ``Contradiction``."""

from tempclust_core.contradictions import Contradiction

__all__ = ["Contradiction"]
