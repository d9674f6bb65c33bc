"""From latent times to tested chances, ranks and claims."""
