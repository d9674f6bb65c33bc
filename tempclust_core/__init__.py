"""Infer the arrival order of a network's nodes from one snapshot."""

from tempclust_core.inference import infer_order
from tempclust_core.models import DuplicationDivergence

__all__ = ["DuplicationDivergence", "infer_order"]
