"""Files about a network: its known pairs, seed nodes and node times."""
