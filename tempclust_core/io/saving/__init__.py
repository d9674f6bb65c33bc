"""Saved analyses, of every format version."""
