"""The Data page: the network, how its file is read, and all that the user knows of its order."""
