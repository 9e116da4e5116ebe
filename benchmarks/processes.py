"""Runs railhorizon's commands as processes of their own: this checkout's, or those of another release."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

COMMAND = [sys.executable, "-c", "import sys; from railhorizon.cli.main import main; sys.exit(main())"]
PACKAGES = "scenarios", "solver", "sim", "analysis", "cli"
# A child's peak memory starts from its parent's size, so a small process starts and measures it.
MEASURING = (
    "import json, resource, subprocess, sys; "
    "output = subprocess.run(sys.argv[1:], check=True, stdout=subprocess.PIPE, text=True).stdout; "
    "used = resource.getrusage(resource.RUSAGE_CHILDREN); "
    "print(json.dumps([used.ru_utime + used.ru_stime, used.ru_maxrss, output]))"
)


class Run(NamedTuple):
    seconds: float  # of CPU time
    megabytes: float
    output: str


def measured(words: list, environment: dict[str, str] | None = None) -> Run:
    command = [sys.executable, "-c", MEASURING, *map(str, words)]
    seconds, peak, output = json.loads(subprocess.check_output(command, env=os.environ | (environment or {})))
    return Run(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10), output)


@contextmanager
def release(checkout: Path) -> Iterator[dict[str, str]]:
    """The environment in which `railhorizon` is the code of that checkout."""
    with TemporaryDirectory() as folder:
        Path(folder, "railhorizon").mkdir()
        for name in PACKAGES:
            Path(folder, "railhorizon", name).symlink_to(checkout.resolve() / name)
        yield {"PYTHONPATH": folder}
