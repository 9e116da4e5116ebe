"""From the report on a stored study or replay to its worst days."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd

from railhorizon.analysis.report.tables.day import ReportDay
from railhorizon.analysis.report.tables.story import in_short
from railhorizon.analysis.results.replay import Replay
from railhorizon.analysis.results.study import Study
from railhorizon.analysis.results.worst_days import DAYS_LISTED, worst_runs
from railhorizon.scenarios.errors import InputError
from railhorizon.sim import read_result

REPORT = "report.html"


def with_its_days(subject: Study | Replay, page_folder: Path) -> Study | Replay:
    """Its worst runs get their `events` in words, and the way from the page to their `report` if they have one."""
    if (folder := subject.folder) is None:
        return subject
    runs = stored_runs(subject)
    kept = {row: folder / name for row, name in worst_runs(runs, DAYS_LISTED)["result"].items() if name}
    events, reports = {}, {}
    for row, own in kept.items():
        with suppress(InputError):  # the day's folder may have been cleared away
            events[row] = in_short(ReportDay(read_result(own)))
        if (own / REPORT).is_file():
            with suppress(ValueError):  # on Windows no relative path leads to another drive
                reports[row] = Path(os.path.relpath(own / REPORT, page_folder.resolve())).as_posix()
    runs = runs.assign(events=pd.Series(events, dtype=object), report=pd.Series(reports, dtype=object))
    return replace(subject, runs=runs) if isinstance(subject, Study) else replace(subject, days=runs)


def stored_runs(subject: Study | Replay) -> pd.DataFrame:
    """With each one's `result` folder, which is empty if none was kept."""
    if isinstance(subject, Replay):
        return subject.days.assign(result=subject.days["day"])
    return subject.runs if "result" in subject.runs else subject.runs.assign(result="")
