"""The first guess, from the graph alone."""
