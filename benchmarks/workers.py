"""A study on one worker and on two. Run it on an idle machine: times are wall-clock."""

import sys
from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))

from support.studies import studied


def seconds(railway: str, days: int, workers: int) -> float:
    with TemporaryDirectory() as scratch:
        started = perf_counter()
        studied(railway, days, Path(scratch, "study"), "--workers", workers)
        return perf_counter() - started


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("railway")
    parser.add_argument("--days", type=int, default=60, help="each is run under two policies")
    arguments = parser.parse_args()
    one, two = (seconds(arguments.railway, arguments.days, workers) for workers in (1, 2))
    print(f"{2 * arguments.days} runs: {one:.1f} s on one worker, {two:.1f} s on two: {one / two:.2f} times")


if __name__ == "__main__":
    main()
