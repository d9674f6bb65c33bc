"""Panels and widgets that several pages use."""
