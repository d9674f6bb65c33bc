"""Growth models: generate a graph, and give the probability of one arrival."""
