"""The estimators: a file or folder each, and an entry in ``catalogue``."""
