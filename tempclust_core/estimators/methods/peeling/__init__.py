"""Take a graph apart from its youngest node, as the methods that rest on a model all do."""
