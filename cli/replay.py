"""`railhorizon replay`: days that have been, from a log, from operating records or from GTFS Realtime."""

from argparse import ArgumentParser, Namespace

from railhorizon.cli.options import add_cluster_options, add_columns_option, add_solving_options, headings, overrides
from railhorizon.cli.report import add_to_folder, add_xlsx_option


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("railway", metavar="RAILWAY", help="a planned railway folder")
    parser.add_argument("log", metavar="LOG", help="a log, operating records, or a folder of GTFS Realtime snapshots")
    parser.add_argument("--date", required=True, metavar="DAY", help="the day, such as 2023-03-14")
    parser.add_argument("--until", metavar="DAY", help="the last day of a range")
    parser.add_argument("--out", required=True, metavar="DIR", help="gets a result folder for each day")
    parser.add_argument("--severity", metavar="CSV", help="what each cause and length is taken to do")
    parser.add_argument("--feed", metavar="FEED", help="the GTFS feed that snapshots refer to; it also gives the zone")
    parser.add_argument("--timezone", metavar="ZONE", help="of the railway's times, such as Europe/Amsterdam")
    add_columns_option(parser)
    parser.add_argument(
        "--redecide",
        action="store_true",
        help="for records: let control decide anew on the trains cancelled at a standstill",
    )
    parser.add_argument(
        "--as-run", action="store_true", help="trains keep their recorded times, and control decides nothing"
    )
    parser.add_argument("--compare", action="store_true", help="play each day as it ran and under control, and compare")
    parser.add_argument("--reports", action="store_true", help="in a range, report on every day, not only the worst")
    add_cluster_options(parser)
    add_solving_options(parser)
    add_xlsx_option(parser)


def run(arguments: Namespace) -> int:
    from railhorizon.analysis.replay import replay
    from railhorizon.analysis.results.batch_result import records
    from railhorizon.cli.terminal import progress, show
    from railhorizon.scenarios import read_railway, read_scenario

    scenario = read_scenario(None, overrides(arguments))
    railway = read_railway(arguments.railway)
    with progress(arguments) as watch:
        replayed = replay(
            railway,
            arguments.log,
            arguments.date,
            arguments.until,
            out=arguments.out,
            scenario=scenario,
            severity=arguments.severity,
            feed=arguments.feed,
            timezone=arguments.timezone,
            columns=headings(arguments),
            redecide=arguments.redecide,
            as_run=arguments.as_run,
            compare=arguments.compare,
            reports=not arguments.no_report and (arguments.reports or arguments.until in (None, arguments.date)),
            workers=arguments.workers,
            scheduler=arguments.scheduler,
            progress=watch,
        )
    add_to_folder(arguments.out, replayed, report=not arguments.no_report, workbook=arguments.xlsx)
    failed = int((replayed.days["status"] == "failed").sum())
    figures = replayed.about | {"out": arguments.out, "failed": failed, "days": records(replayed.days)}
    figures["levels"] = records(replayed.levels)
    show(arguments, figures, f"{replayed.account()}\nWritten to {arguments.out}", replayed.about["warnings"])
    return 1 if failed else 0
