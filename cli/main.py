"""The entry point. Commands import the packages only when they run, so that `--help` answers at once."""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

# command: (module, what it does)
COMMANDS: dict[str, tuple[str, str]] = {
    "demo": ("demo", "simulate a blockage on the bundled railway"),
    "example": ("example", "write the bundled Dutch intercity railway, planned, with its scenarios"),
    "import": ("importing", "make a railway folder from one day of a GTFS feed or of operating records"),
    "plan": ("plan", "choose every trip's composition and the morning inventory"),
    "reschedule": ("days", "decide once, at the first event, with the truth known"),
    "simulate": ("days", "play a disrupted day as it unfolds"),
    "report": ("report", "write the report of a result, study, replay or validation, or compare several"),
    "check": ("check", "list all faults of a railway folder, or of a result"),
    "replay": ("replay", "simulate days that have been, from a log, operating records or GTFS Realtime"),
    "validate": ("validate", "forecast the trains of recorded days, and compare with what they did"),
    "study": ("study", "run variants of the settings on the same days, and compare them"),
    "vulnerability": ("vulnerability", "close each stretch in turn, rank them, and draw up contingency plans"),
    "durations": ("durations", "learn from logs how long disruptions last"),
}


class _Version(argparse.Action):
    """Looks the version up only when asked, since that takes as long as the rest of `--help`."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"railhorizon {version('railhorizon')}")
        parser.exit()


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="railhorizon", description="Simulate a disrupted railway day and reschedule its rolling stock."
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, (module_name, purpose) in COMMANDS.items():
        module = import_module(f"railhorizon.cli.{module_name}")
        command = commands.add_parser(name, help=purpose, description=purpose)
        module.add_arguments(command)
        command.add_argument("--quiet", action="store_true", help="show no progress or log")
        command.add_argument("--json", action="store_true", help="print the result as JSON")
        command.set_defaults(command=name, run=module.run)
    return parser


def main(words: Sequence[str] | None = None) -> int:
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):  # on Windows, redirected output has no letters beyond one code page
            stream.reconfigure(errors="backslashreplace")
    try:
        return _run(build_parser().parse_args(words))
    except KeyboardInterrupt:  # also while the libraries load, which is when people see their typing error
        return _fail("interrupted", 130)


def _run(arguments: argparse.Namespace) -> int:
    gc.set_threshold(100_000)  # a day is many small objects and few cycles, so frequent collections only cost time
    atexit.register(gc.freeze)  # or Python would search all the libraries for cycles on its way out

    from railhorizon.cli.terminal import start_logging
    from railhorizon.scenarios.errors import InputError, NoPlan

    start_logging(arguments.quiet)
    try:
        return int(arguments.run(arguments))
    except InputError as error:
        return _fail(str(error), 2)
    except NoPlan as error:
        return _fail(f"no plan: {error}", 1)
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except MemoryError:
        return _fail("out of memory; nothing was written", 2)
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), 2)


def _fail(message: str, code: int) -> int:
    print(f"railhorizon: {message}", file=sys.stderr)
    return code
