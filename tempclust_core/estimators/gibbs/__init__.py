"""Markov chain Monte Carlo on arrival orders, with each node's parent in the state."""
