"""What a day's report costs. Fails if that reaches half the CPU time of simulating the day."""

import resource
import sys
from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))

from support.commands import RAILHORIZON, output

MAX_SHARE, REPEATS = 0.5, 3


def cpu_seconds(*words: object) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    output(*RAILHORIZON, *words, "--quiet")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("railway")
    parser.add_argument("scenario")
    arguments = parser.parse_args()
    with TemporaryDirectory() as out:
        day = "simulate", arguments.railway, arguments.scenario, "--out", out
        pairs = [(cpu_seconds(*day, "--no-report"), cpu_seconds(*day)) for _ in range(REPEATS)]
        size = Path(out, "report.html").stat().st_size
    bare, reported = map(min, zip(*pairs, strict=True))
    share = reported / bare - 1
    print(
        f"The day takes {bare:.1f} CPU s, and its report {reported - bare:.1f} more ({share:.0%}): {size / 1e6:.1f} MB"
    )
    return int(share >= MAX_SHARE)


if __name__ == "__main__":
    sys.exit(main())
