"""Which estimator ``auto`` takes."""
