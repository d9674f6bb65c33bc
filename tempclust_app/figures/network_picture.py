"""Moved to ``network``."""

from tempclust_app.figures.network import Picture, paint_text, picture_script

__all__ = ["Picture", "paint_text", "picture_script"]
