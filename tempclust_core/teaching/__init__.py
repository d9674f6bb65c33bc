"""Small worked examples that show how the method works, one idea at a time."""
