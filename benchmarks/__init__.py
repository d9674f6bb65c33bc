"""Speed, memory and precision measurements. Run them with ``python -m benchmarks``."""
