"""Run the benchmark suites and print their figures as Markdown tables."""

import argparse
import importlib
import time
from pathlib import Path

from benchmarks.report import Options

SUITES = (
    *("sampling", "gibbs", "gibbs_speed", "convergence", "long_run", "limits"),
    *("model_check", "auto"),
    *("ordering", "clusters", "paper", "real", "corpus", "parts", "edges"),
    *("files", "large", "browser", "visitors"),
)
MARKS = {True: "yes", False: "NO", None: ""}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"any of {', '.join(SUITES)}; default all")
    parser.add_argument("--data", type=Path, help="the folder of real networks")
    parser.add_argument("--authors-binary", type=Path, help="the path to dd_temporal_algorithms")
    parser.add_argument("--quick", action="store_true", help="only check that the suites run")
    args = parser.parse_args()
    if unknown := set(args.suites) - set(SUITES):
        parser.error(f"there is no suite {unknown.pop()!r}; choose from {', '.join(SUITES)}")
    options, missed = Options(args.data, args.authors_binary, args.quick), 0
    for suite in args.suites or SUITES:
        started = time.perf_counter()
        print(f"## {suite}\n\n| case | measured | target | met |\n| --- | --- | --- | --- |")
        for row in importlib.import_module(f"benchmarks.{suite}").run(options):
            print(f"| {row.case} | {row.measured} | {row.target} | {MARKS[row.met]} |", flush=True)
            missed += MARKS[row.met] == "NO"
        print(f"\nTook {time.perf_counter() - started:.0f} s.\n")
    return int(missed > 0 and not args.quick)


if __name__ == "__main__":
    raise SystemExit(main())
