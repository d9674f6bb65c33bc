"""For tuning: two runs side by side, and a map over p and r."""
