"""The ranker for real networks: a first guess from the graph, improved by each known fact."""
