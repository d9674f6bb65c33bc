"""What every estimator takes, and the tools that they share."""
