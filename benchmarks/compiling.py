"""What a first run spends on compiling: the CPU seconds of `railhorizon demo` with an empty cache, less a second run's.

`python benchmarks/compiling.py [REFERENCE] [--rounds N]`, where REFERENCE is another checkout to compare with.
"""

import subprocess
import sys
from argparse import ArgumentParser
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from processes import COMMAND, PACKAGES, measured, release


@dataclass(frozen=True)
class FirstRun:
    cold_seconds: float
    warm_seconds: float

    @property
    def compiling_seconds(self) -> float:
        return self.cold_seconds - self.warm_seconds

    def __str__(self) -> str:
        return f"{self.compiling_seconds:.1f} s (first run {self.cold_seconds:.1f} s, second {self.warm_seconds:.1f} s)"


def first_run(checkout: Path) -> FirstRun:
    with release(checkout) as environment, TemporaryDirectory() as folder:
        # Python's own bytecode is not what is measured.
        subprocess.run([sys.executable, "-m", "compileall", "-q", *PACKAGES], cwd=checkout, check=False)
        demo = [*COMMAND, "demo", "--out", Path(folder, "result"), "--quiet"]
        cache = {"NUMBA_CACHE_DIR": str(Path(folder, "cache"))}
        return FirstRun(*(measured(demo, environment | cache).seconds for _ in range(2)))


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("reference", nargs="?", type=Path)
    parser.add_argument("--rounds", type=int, default=1, help="the checkouts take turns, and the medians count")
    arguments = parser.parse_args()
    checkouts = {"this checkout": Path(__file__).parents[1]}
    if arguments.reference:
        if not all((arguments.reference / package).is_dir() for package in PACKAGES):
            parser.error(f"expected a checkout with the folders {', '.join(PACKAGES)}, got {arguments.reference}")
        checkouts["reference"] = arguments.reference
    seconds: dict[str, list[float]] = {name: [] for name in checkouts}
    for _ in range(max(arguments.rounds, 1)):
        for name, checkout in checkouts.items():
            run = first_run(checkout)
            print(f"{name}: {run}", flush=True)
            seconds[name].append(run.compiling_seconds)
    if arguments.reference:
        print(f"ratio {median(seconds['this checkout']) / median(seconds['reference']):.2f}")


if __name__ == "__main__":
    main()
