"""The ranker for real networks: a Gaussian process on latent times. Start at ``ranker.py``."""
