"""`railhorizon study`: every variant of some settings, on the same days."""

from argparse import ArgumentParser, Namespace

from railhorizon.cli.options import add_cluster_options, add_solving_options, overrides
from railhorizon.cli.report import add_to_folder, add_xlsx_option


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("railway", metavar="RAILWAY", help="a planned railway folder")
    parser.add_argument("study", metavar="STUDY", help="a TOML file, or the name of a shipped study")
    parser.add_argument("--out", required=True, metavar="DIR", help="the folder to write, or to go on with")
    parser.add_argument("--results", action="store_true", help="keep a result folder for each run")
    parser.add_argument("--reports", action="store_true", help="keep those folders, each with its own report")
    add_cluster_options(parser)
    add_solving_options(parser)
    add_xlsx_option(parser)


def run(arguments: Namespace) -> int:
    from railhorizon.analysis.results.batch_result import records
    from railhorizon.analysis.study import run_study
    from railhorizon.cli.terminal import progress, show
    from railhorizon.scenarios import read_railway

    railway = read_railway(arguments.railway)
    with progress(arguments) as watch:
        study = run_study(
            railway,
            arguments.study,
            out=arguments.out,
            overrides=overrides(arguments),
            results=arguments.results or arguments.reports,
            reports=arguments.reports and not arguments.no_report,
            keep_worst=not arguments.no_report,
            workers=arguments.workers,
            scheduler=arguments.scheduler,
            progress=watch,
        )
    add_to_folder(arguments.out, study, report=not arguments.no_report, workbook=arguments.xlsx)
    failed = int((study.runs["status"] == "failed").sum())
    figures = {"means": records(study.means.reset_index()), "differences": records(study.differences)}
    figures |= {"yearly_values": records(study.yearly())} if "per_year" in study.about else {}
    counts = {"out": arguments.out, "runs": len(study.runs), "failed": failed}
    show(arguments, study.about | counts | figures, f"{study}\n\nWritten to {arguments.out}")
    return 1 if failed else 0
