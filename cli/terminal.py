"""Results on standard output; progress and the log on standard error."""

import json
import shlex
import subprocess
import sys
from argparse import Namespace
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from loguru import logger

from railhorizon.scenarios.errors import warning_lines
from railhorizon.scenarios.progress import Progress, unwatched
from railhorizon.scenarios.schema.weights import Weights


def start_logging(quiet: bool) -> None:
    logger.remove()
    logger.enable("railhorizon")
    # Looked up at each message, because a progress bar redirects standard error while it is shown.
    logger.add(
        lambda line: print(line, end="", file=sys.stderr), level="ERROR" if quiet else "INFO", format="{message}"
    )


@contextmanager
def progress(arguments: Namespace) -> Iterator[Progress]:
    """A bar on a terminal; elsewhere a line for each tenth of the work."""
    if arguments.quiet:
        yield unwatched
        return

    from rich.console import Console

    if (console := Console(stderr=True)).is_terminal:
        from rich.progress import BarColumn, TextColumn, TimeElapsedColumn
        from rich.progress import Progress as Bar

        columns = BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
        with Bar(*columns, console=console, transient=True) as bar:
            task = bar.add_task("starting", total=1)
            yield lambda share, doing: bar.update(task, completed=share, description=doing)
    else:
        shown: set[int] = set()

        def log(share: float, doing: str) -> None:
            if int(share * 10) < max(shown, default=0):  # the next part of the work has begun
                shown.clear()
            if int(share * 10) not in shown:
                shown.add(int(share * 10))
                logger.info("{:4.0%} {}", share, doing)

        yield log


def warn_of_idle_weights(given: Weights, in_force: Mapping[str, float]) -> None:
    """Planning and rescheduling have different terms, and some terms need their rule."""
    for term in given.model_dump(exclude_none=True, exclude={"preset"}):
        if term not in in_force:
            logger.warning("weights.{} is not used here; the terms are {}", term, ", ".join(in_force))


def command_line(*words: str) -> str:
    """A command to suggest, quoted for this system's shell."""
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    return join(["railhorizon", *words])


def show(arguments: Namespace, figures: Mapping[str, object], text: str, warnings: Sequence[str] = ()) -> None:
    """Prints `figures` under `--json`, else `text`. Warnings come last."""
    if arguments.json:
        print(json.dumps({**figures, "warnings": list(warnings)} if warnings else figures, indent=2, allow_nan=False))
    else:
        print("\n".join([text, *warning_lines(warnings)]))
