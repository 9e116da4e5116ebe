"""What it takes to refuse an input past each limit. Fails unless each is refused within 10 CPU seconds and 1 GB.

`python benchmarks/refusals.py [WORD...]` runs all cases, or those with one of these words in their name.
"""

import resource
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))

from support.oversized import CASES, attempted

CAP = 2**30  # bytes of address space
CPU_SECONDS = 10


def capped() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))
    resource.setrlimit(resource.RLIMIT_CPU, (6 * CPU_SECONDS, 6 * CPU_SECONDS))


def meets_target(name: str) -> bool:
    with TemporaryDirectory() as folder:
        attempt = attempted(name, Path(folder), capped)
    refused = attempt.exit_code == 2 and CASES[name].message in attempt.message and "\n" not in attempt.message
    met = refused and not attempt.wrote and attempt.cpu_seconds <= CPU_SECONDS
    measured = f"{attempt.cpu_seconds:4.1f} s {attempt.megabytes:4} MB"
    print(f"{'ok' if met else 'FAILED':6} {name:18} {measured}  {attempt.message[-300:]}", flush=True)
    return met


def main(words: list[str]) -> int:
    met = [meets_target(name) for name in CASES if not words or any(word in name for word in words)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
