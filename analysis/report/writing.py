"""Which report a result, a study, a replay or a validation gets."""

from collections.abc import Mapping
from pathlib import Path

from railhorizon.analysis.report.day_links import with_its_days
from railhorizon.analysis.report.pages.many_days import many_days
from railhorizon.analysis.report.pages.one_day import one_day
from railhorizon.analysis.report.pages.side_by_side import side_by_side
from railhorizon.analysis.report.pages.validation import validation_page
from railhorizon.analysis.report.pages.vulnerability import plan_pages, ranking_page
from railhorizon.analysis.report.tables.day import ReportDay
from railhorizon.analysis.report.tables.many_days import ManyDays
from railhorizon.analysis.results.batch_result import records
from railhorizon.analysis.results.replay import Replay, read_replay
from railhorizon.analysis.results.study import Study, read_study
from railhorizon.analysis.results.validation import Validation, read_validation
from railhorizon.analysis.results.vulnerability import Vulnerability, read_vulnerability
from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io.output import replacing_file, write_text
from railhorizon.sim import Result, read_result
from railhorizon.sim.results.money import CostUnit

ReportSubject = Result | Study | Replay | Validation | Vulnerability


def write_report(
    subject: ReportSubject | Mapping[str, ReportSubject], path: Path | str, *, passenger_hour: str | None = None
) -> None:
    """One HTML file. Several results, studies or replays are compared under the names that they are given.

    A `passenger_hour`, such as "12.50 EUR", shows the costs in that money, whatever their scenario says. The
    contingency plans of a ranking get a page each, in a folder `plans` beside it. A stored study or replay leads to
    those of its worst days that have a report.
    """
    write_pages(subject, Path(path), Path(path).parent, passenger_hour)


def write_pages(
    subject: ReportSubject | Mapping[str, ReportSubject], path: Path, home: Path, passenger_hour: str | None
) -> None:
    """Their links hold once they have been moved to the folder `home`."""
    given = subject if isinstance(subject, Mapping) else {"replay": subject}
    subjects = {
        label: with_its_days(each, home) if isinstance(each, Study | Replay) else each for label, each in given.items()
    }
    match list(subjects.values()):
        case [Vulnerability() as found]:
            unit = CostUnit.stored_in(found.about, passenger_hour)
            pages = dict(plan_pages(found, unit, path.name)) | {path.name: ranking_page(found, unit)}
        case _:
            pages = {path.name: _page(subjects, passenger_hour)}
    for name, page in pages.items():
        with replacing_file(path.parent / name) as draft:
            write_text(page, draft)


def write_comparison(results: Mapping[str, Result], verdict: str, path: Path) -> None:
    """Of a real day and control's, with a `verdict` on the difference."""
    with replacing_file(path) as draft:
        write_text(side_by_side({label: ReportDay(result) for label, result in results.items()}, verdict), draft)


def read_subject(folder: Path) -> ReportSubject:
    if (folder / "study.json").is_file():
        return read_study(folder)
    if (folder / "vulnerability.json").is_file():
        return read_vulnerability(folder)
    if (folder / "validation.json").is_file():
        return read_validation(folder)
    return read_replay(folder) if (folder / "replay.json").is_file() else read_result(folder)


def _page(subjects: Mapping[str, ReportSubject], passenger_hour: str | None) -> str:
    results = {label: each for label, each in subjects.items() if isinstance(each, Result)}
    replays = {label: each for label, each in subjects.items() if isinstance(each, Replay)}
    studies = {label: each for label, each in subjects.items() if isinstance(each, Study)}
    match list(subjects.values()):
        case [Result() as result]:
            return one_day(ReportDay(result, passenger_hour))
        case [Study() as study, *_] if len(studies) == len(subjects):
            many = ManyDays.of_studies(studies, passenger_hour)
            return many_days(many, {"Mode": study.about["mode"], "Seed": study.about["seed"]})
        case [Validation() as validation]:
            return validation_page(validation)
        case [_, *_] if len(results) == len(subjects):
            stated = (each.scenario.money.passenger_hour for each in results.values())
            common = passenger_hour or next(filter(None, stated), None)
            return side_by_side({label: ReportDay(each, common) for label, each in results.items()})
        case [_, *_] if len(replays) == len(subjects):
            first = next(iter(replays.values()))
            causes = records(first.causes) if len(replays) == 1 else ()
            return many_days(ManyDays.of_replays(replays, passenger_hour), _facts(replays), causes)
    raise InputError("expected one validation or ranking, or only results of days, only studies or only replays")


def _facts(replays: Mapping[str, Replay]) -> dict[str, object]:
    facts: dict[str, object] = {}
    for label, replay in replays.items():
        used, whose = int((replay.log["status"] == "used").sum()), f", {label}" * (len(replays) > 1)
        facts[f"Log{whose}"] = replay.about["log"]
        facts[f"Rows used{whose}"] = f"{used:,}"
        facts[f"Rows skipped (see log.csv){whose}"] = f"{len(replay.log) - used:,}"
    return facts
