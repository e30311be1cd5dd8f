"""Run the benchmarks on one thread, and print the table of docs/speed.md.

python examples/benchmarks/run.py [topic ...]
"""

import argparse
import importlib
import os
import sys

TOPICS = (
    "floors",
    "peers",
    "nulls",
    "holes",
    "scale",
    "growth",
    "reading",
    "covariates",
    "breaks",
    "workflow",
    "accuracy",
)


def main() -> int:
    """Print one row for each measurement. The exit status is 1 if a target was missed."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("topics", nargs="*", metavar="topic", help=", ".join(TOPICS))
    topics = parser.parse_args().topics or TOPICS
    if unknown := set(topics) - set(TOPICS):
        parser.error(f"unknown topic {unknown.pop()!r}; choose from {', '.join(TOPICS)}")
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[name] = "1"  # before NumPy is first imported

    print("| Work | Measured | Target | Met |\n|---|---|---|---|")
    missed = False
    for topic in topics:
        for work, measured, target, met in importlib.import_module(topic).run():
            print(f"| {work} | {measured} | {target} | {'yes' if met else '**no**'} |", flush=True)
            missed |= not met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
