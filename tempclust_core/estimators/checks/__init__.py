"""Tests of an estimate against its graph, or against the truth."""
