"""Infer the arrival order of a network's nodes from one snapshot."""
