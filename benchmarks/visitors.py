"""Whether a hosted server gives its memory back after its visitors have gone."""

import subprocess
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from benchmarks.chromium import APP, serve_process
from benchmarks.crowd import visit
from benchmarks.report import Options, Row

KEEP_SECONDS, AT_ONCE, ALLOWED = 10, 5, 0.2
HOSTED = (*APP[:-1], "--allow-host", "class.example", APP[-1])


def _link(rng: int) -> str:
    return f"n=1000&rng={rng}&estimate.until=samples&estimate.samples=40"


def run(options: Options) -> Iterator[Row]:
    visitors, keep = (3, 2) if options.quick else (50, KEEP_SECONDS)
    with serve_process({"TEMPCLUST_KEEP_SECONDS": str(keep)}, HOSTED) as (address, pid):

        def megabytes(wait: float = 0) -> float:
            time.sleep(wait)
            return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(pid)])) * 1024 / 1e6

        visit(address, _link(0))  # The first one loads the libraries and kernels.
        before = megabytes(2 * keep)
        with ThreadPoolExecutor(AT_ONCE) as pool:
            visits = pool.map(partial(visit, address), map(_link, range(1, visitors + 1)))
            peak = max(megabytes() for _ in visits)
        after = megabytes(2 * keep)
    yield Row(
        f"Memory after {visitors} visitors ran 1,000 nodes each, left, and their {keep} s passed",
        f"{after / before - 1:+.1%} ({before:.0f} MB, {peak:.0f} at most, then {after:.0f})",
        f"within {ALLOWED:.0%}",
        after <= (1 + ALLOWED) * before,
    )
