"""What the commands that play one day have in common."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from railhorizon.cli.options import add_solving_options, overrides
from railhorizon.cli.report import REPORT, add_to_folder, add_xlsx_option

if TYPE_CHECKING:
    from railhorizon.sim import Result


def add_day_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("railway", metavar="RAILWAY", help="a planned railway folder")
    parser.add_argument("scenario", metavar="SCENARIO", help="a TOML file")
    parser.add_argument("--out", metavar="DIR", required=True, help="the result folder to write")
    add_solving_options(parser)
    add_xlsx_option(parser)


def play(arguments: Namespace, command: Literal["simulate", "reschedule"]) -> int:
    from railhorizon import sim
    from railhorizon.cli.terminal import progress
    from railhorizon.scenarios import read_railway, read_scenario
    from railhorizon.scenarios.io.output import check_replaceable

    scenario = read_scenario(arguments.scenario, overrides(arguments))
    check_replaceable(arguments.out, "result")
    railway = read_railway(arguments.railway)
    with progress(arguments) as watch:
        result = (sim.simulate if command == "simulate" else sim.reschedule)(railway, scenario, progress=watch)
    return deliver(arguments, result)


def deliver(arguments: Namespace, result: "Result") -> int:
    from railhorizon.cli.terminal import show, warn_of_idle_weights

    warn_of_idle_weights(result.scenario.weights, result.summary["weights"])
    if arguments.no_report:
        result.save(arguments.out)
    else:
        from railhorizon.analysis.report import write_report

        result.save(arguments.out, report=write_report)
    add_to_folder(arguments.out, result, report=False, workbook=arguments.xlsx)
    to_open = "" if arguments.no_report else f"; open {Path(arguments.out, REPORT)}"
    show(arguments, result.summary, f"{result}\nWritten to {arguments.out}{to_open}")
    return 0
