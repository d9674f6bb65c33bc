"""What an estimator returns, and all later steps read."""
