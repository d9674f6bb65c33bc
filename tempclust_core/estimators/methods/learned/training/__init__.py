"""From the first guess and the known facts to each node's latent time."""
