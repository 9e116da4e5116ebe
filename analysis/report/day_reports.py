"""The reports of a stored study's or replay's worst days."""

from pathlib import Path

from railhorizon.analysis.report.day_links import REPORT, stored_runs
from railhorizon.analysis.report.writing import ReportSubject, write_report
from railhorizon.analysis.results.replay import Replay
from railhorizon.analysis.results.study import Study
from railhorizon.analysis.results.worst_days import runs_to_report
from railhorizon.scenarios.io.output import adding_files
from railhorizon.sim import read_result


def write_worst_days(subject: ReportSubject, folder: Path, passenger_hour: str | None, *, anew: bool) -> None:
    """Into their own folders, where those were kept. One that has a report keeps it, unless it is written `anew`."""
    if not isinstance(subject, Study | Replay):
        return
    for name in filter(None, runs_to_report(stored_runs(subject))["result"]):
        if (folder / name / "summary.json").is_file() and (anew or not (folder / name / REPORT).is_file()):
            result = read_result(folder / name)
            with adding_files(folder / name) as draft:
                write_report(result, draft / REPORT, passenger_hour=passenger_hour)
