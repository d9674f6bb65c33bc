"""``gibbs`` on 1,000 nodes against an independent run of five minutes."""

from collections.abc import Iterator

from benchmarks.convergence import duplication
from benchmarks.report import Options, Row


def run(options: Options) -> Iterator[Row]:
    n, seconds = (50, 0.2) if options.quick else (1000, 30)
    yield from duplication(n, seconds, graphs=1, compared=1)
