"""The Experiments page: its form, charts and results."""
