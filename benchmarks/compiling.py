"""What a first run spends on compiling: the CPU seconds of `railhorizon demo` with an empty cache, less a second run's.

`python benchmarks/compiling.py [REFERENCE] [--rounds N]`, where REFERENCE is another checkout to compare with.
"""

import os
import subprocess
import sys
from argparse import ArgumentParser
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

PACKAGES = "scenarios", "solver", "sim", "analysis", "cli"
COMMAND = "import sys; from railhorizon.cli.main import main; sys.exit(main())"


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
    with TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "railhorizon").mkdir()
        for package in PACKAGES:  # as they install
            (folder / "railhorizon" / package).symlink_to(checkout.resolve() / package)
        # Python's own bytecode is not what is measured.
        subprocess.run([sys.executable, "-m", "compileall", "-q", *PACKAGES], cwd=folder / "railhorizon", check=False)
        return FirstRun(_demo_seconds(folder), _demo_seconds(folder))


def _demo_seconds(folder: Path) -> float:
    environment = os.environ | {"PYTHONPATH": str(folder), "NUMBA_CACHE_DIR": str(folder / "cache")}
    command, before = [sys.executable, "-c", COMMAND, "demo", "--out", "result", "--quiet"], os.times()
    subprocess.run(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL, check=True)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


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
