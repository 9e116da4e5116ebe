"""`railhorizon report`: the report of a folder that was written earlier, or of several side by side."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from railhorizon.cli.options import SeveralPaths

if TYPE_CHECKING:
    from railhorizon.analysis.report.writing import ReportSubject

REPORT, WORKBOOK, COMPARISON = "report.html", "tables.xlsx", "comparison.html"
PAGES, IMAGES = (".html", ".htm"), (".svg", ".png")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "folders", metavar="RESULT", nargs="+", action=SeveralPaths, type=Path, help="a result, study or replay folder"
    )
    parser.add_argument(
        "--out",
        metavar="FILE",
        type=Path,
        help=f"by default RESULT/{REPORT}, or {COMPARISON} for several; .svg or .png gives a day's diagram",
    )
    parser.add_argument(
        "--passenger-hour", metavar="MONEY", help='show costs in money, at this value of an hour, such as "12.50 EUR"'
    )
    add_xlsx_option(parser)


def add_xlsx_option(parser: ArgumentParser) -> None:
    parser.add_argument("--xlsx", action="store_true", help="also write the tables as one workbook")


def run(arguments: Namespace) -> int:
    from railhorizon.analysis.report import figures, write_report, write_workbook
    from railhorizon.analysis.report.writing import read_subject
    from railhorizon.cli.terminal import show
    from railhorizon.scenarios.errors import InputError
    from railhorizon.scenarios.schema.money import amount_and_currency
    from railhorizon.sim import Result

    folders, out, hour = arguments.folders, arguments.out, arguments.passenger_hour
    if hour is not None:
        try:
            amount_and_currency(hour)
        except ValueError as error:
            raise InputError(f"--passenger-hour: {error}") from None
    if out and out.suffix.lower() not in PAGES + IMAGES:
        raise InputError(f"--out {out}: expected a name that ends in .html, .svg or .png")
    if len(set(labels := _labels(folders))) < len(folders):
        raise InputError("expected each folder only once")
    if arguments.xlsx and len(folders) > 1:
        raise InputError("--xlsx: expected one folder")
    subjects = dict(zip(labels, map(read_subject, folders), strict=True))
    first = subjects[labels[0]]
    if not out and len(folders) == 1:
        written = add_to_folder(folders[0], first, report=True, workbook=arguments.xlsx, passenger_hour=hour, anew=True)
    else:
        written = [out := out or Path(COMPARISON)]
        if out.suffix.lower() in PAGES:
            write_report(subjects, out, passenger_hour=hour)
        elif isinstance(first, Result) and len(folders) == 1:
            figures.diagram(first).save(out)
        else:
            raise InputError(f"--out {out}: expected the result of one day for a diagram")
        if arguments.xlsx:
            written.append(out.with_suffix(".xlsx"))
            write_workbook(first, written[-1])
    show(arguments, {"written": [str(each) for each in written]}, f"Written to {' and '.join(map(str, written))}")
    return 0


def add_to_folder(
    folder: Path | str,
    subject: "ReportSubject",
    *,
    report: bool,
    workbook: bool,
    passenger_hour: str | None = None,
    anew: bool = False,
) -> list[Path]:
    """Both files or neither. The worst days of a study or a replay get reports too, or with `anew` fresh ones."""
    if not (report or workbook):
        return []

    from railhorizon.analysis.report import write_workbook
    from railhorizon.analysis.report.day_reports import write_worst_days
    from railhorizon.analysis.report.writing import write_pages
    from railhorizon.scenarios.io.output import adding_files

    if report:
        write_worst_days(subject, Path(folder), passenger_hour, anew=anew)
    with adding_files(folder) as draft:
        if report:
            write_pages(subject, draft / REPORT, Path(folder), passenger_hour)
        if workbook:
            write_workbook(subject, draft / WORKBOOK)
        return [Path(folder, each.name) for each in sorted(draft.iterdir())]


def _labels(folders: Sequence[Path]) -> list[str]:
    """As much of the end of each path as tells them apart."""
    paths = [folder.resolve().parts for folder in folders]
    depth = 1
    while len({path[-depth:] for path in paths}) < len(set(paths)):
        depth += 1
    return [Path(*path[-depth:]).as_posix() for path in paths]
