"""The Learn page: its tour, steps, pictures and formulas."""
