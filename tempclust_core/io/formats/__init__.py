"""The formats of networks: a file each, and an entry in ``catalogue``."""
