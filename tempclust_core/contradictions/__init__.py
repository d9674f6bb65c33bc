"""Known facts that cannot all be true."""
