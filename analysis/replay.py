"""Past days, played on a railway."""

import datetime
import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from railhorizon.analysis.batch.engine import BatchEngine
from railhorizon.analysis.batch.run import BatchRun, RunOutcome, run_of
from railhorizon.analysis.batch.seeds import day_seed
from railhorizon.analysis.batch.standing import StandingTally, TalliedRun
from railhorizon.analysis.batch.tables import figures, times, weight_keys
from railhorizon.analysis.real_and_controlled import CONTROLLED, comparison_table, ordinary_days, write_comparisons
from railhorizon.analysis.results.batch_result import FORMAT, write_folder
from railhorizon.analysis.results.replay import CONFIDENCE, EVENTS, Replay, read_replay
from railhorizon.scenarios.durations.sampling import durations_of
from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.history.api import DisruptionRecord, dates_of, open_record
from railhorizon.scenarios.history.log_events import DisruptionLog
from railhorizon.scenarios.history.matching import UNKNOWN_TRIP
from railhorizon.scenarios.history.record import PastDay, Verdict
from railhorizon.scenarios.history.recorded_days import CAUGHT, FOR_CONTROL
from railhorizon.scenarios.io.output import csv_text
from railhorizon.scenarios.progress import Progress, unwatched
from railhorizon.scenarios.railway import Railway
from railhorizon.scenarios.schema.idle_events import idle_event_warnings
from railhorizon.scenarios.schema.scenario import OUTAGE_TABLES, Scenario
from railhorizon.scenarios.schema.scenario_file import changed, merged
from railhorizon.sim.results.causes.roots import UNTRACED
from railhorizon.sim.results.money import money_keys

__all__ = ["Replay", "read_replay", "replay"]

SEVERITY = "severity.csv"


def replay(
    railway: Railway,
    log: Path | str,
    date: datetime.date | str,
    until: datetime.date | str | None = None,
    *,
    out: Path | str | None = None,
    scenario: Scenario | None = None,
    severity: Path | str | None = None,
    feed: Path | str | None = None,
    timezone: str | None = None,
    columns: Mapping[str, str] | None = None,
    redecide: bool = False,
    as_run: bool = False,
    compare: bool = False,
    reports: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = unwatched,
) -> Replay:
    """Simulates each day from `date` to `until`, on top of `scenario`. With `out`, each gets a result folder there.

    With `as_run`, the trains keep their recorded times. `compare` also plays each such day under control.
    """
    engine = BatchEngine(railway, "replay", Path(out) if out else None, workers, scheduler)
    record, as_run = open_record(railway, log, severity, feed, timezone, columns, redecide, compare), as_run or compare
    scenario = scenario or Scenario()
    if as_run and (isinstance(record, DisruptionLog) or (redecide and not compare)):
        wanted = "no --redecide, since control decides nothing" if redecide else "operating records or GTFS Realtime"
        raise InputError(f"{log}: for a day as it ran, expected {wanted}")
    days = [_with_unknown_causes(record.day(each), scenario) for each in dates_of(record, date, until)]
    days = [_with_idle_events(day, railway) for day in days]
    runs = [
        _run(day, scenario, str(day.date) if out else "", reports, as_run=as_run, with_its_units=as_run) for day in days
    ]
    tally = StandingTally([TalliedRun("")] * len(runs))
    done = list(zip(days, engine.do(runs, progress, tally), strict=True))
    comparison = _compared(engine, record, done, scenario, reports, progress) if compare else pd.DataFrame()
    about = {
        "format": FORMAT,
        "log": Path(log).resolve().name,
        "first": str(days[0].date),
        "last": str(days[-1].date),
        "assumed": list(
            dict.fromkeys(
                sentence
                for day in days
                for sentence in day.assumed
                if compare or not (as_run and sentence in FOR_CONTROL)
            )
        ),
        "found": [sentence for day in days for sentence in day.found],
        "warnings": list(dict.fromkeys(sentence for day in days for sentence in day.warnings)),
        **money_keys(scenario),
        **weight_keys(outcome for _, outcome in done),
    }
    result = Replay(
        about,
        pd.DataFrame([_counts(day) | figures(outcome) for day, outcome in done]),
        _log(*days),
        pd.DataFrame([{"day": str(day.date)} | times(outcome) for day, outcome in done]),
        tally.table(railway.stations, CONFIDENCE).drop(columns="variant"),
        _ranked_causes(done),
        comparison,
    )
    if folder := engine.claim_folder():
        result = replace(result, folder=folder.resolve())
        in_place = severity and Path(severity).resolve() == (folder / SEVERITY).resolve()
        files = {SEVERITY: record.severity} if record.severity and not in_place else {}
        write_folder(result, folder, files)
        if compare and reports:
            write_comparisons(result, folder)
    return result


def _with_unknown_causes(day: PastDay, scenario: Scenario) -> PastDay:
    """Says which causes have no curve of their own, since a slip in the spelling changes every estimate."""
    causes = {event["cause"] for events in day.events.values() for event in events if "duration" in event} - {
        "",
        CAUGHT,
    }
    known = {cause.casefold() for curve in durations_of(scenario).curves for cause in curve.causes} if causes else set()
    notes = [
        f"The model of durations does not know the cause {cause!r}, and estimates it like any disruption."
        for cause in sorted(causes)
        if cause.casefold() not in known
    ]
    return replace(day, assumed=day.assumed + notes)


def _with_idle_events(day: PastDay, railway: Railway) -> PastDay:
    outages = {kind: events for kind, events in day.events.items() if kind in OUTAGE_TABLES}
    idle = idle_event_warnings(railway, merged(Scenario(), outages), typed=False)
    return replace(day, warnings=[*day.warnings, *(f"On {day.date}: {sentence}" for sentence in idle)])


def _compared(
    engine: BatchEngine,
    record: DisruptionRecord,
    real: Sequence[tuple[PastDay, RunOutcome]],
    scenario: Scenario,
    reports: bool,
    progress: Progress,
) -> pd.DataFrame:
    """Other days of the record are played both ways too, to show how far the two differ when nothing happens."""
    days = [day for day, _ in real]
    others = ordinary_days(record, days)
    runs = [
        _run(day, scenario, f"{day.date}{CONTROLLED}" if engine.out else "", reports, with_its_units=True)
        for day in days
    ]
    runs += [_run(day, scenario, as_run=as_run, with_its_units=True) for as_run in (False, True) for day in others]
    outcomes, count = engine.do(runs, progress), len(days) + len(others)
    as_run = [*(outcome for _, outcome in real), *outcomes[count:]]
    return comparison_table([*days, *others], as_run, outcomes[:count], asked=len(days))


def _run(
    day: PastDay,
    scenario: Scenario,
    folder: str = "",
    report: bool = False,
    *,
    as_run: bool = False,
    with_its_units: bool,
) -> BatchRun:
    own = {"name": f"{scenario.name} {day.date}".strip(), "seed": day_seed(scenario.seed, str(day.date))}
    run = run_of(changed(merged(scenario, day.events), own))
    assumed = [sentence for sentence in day.assumed if not (as_run and sentence in FOR_CONTROL)]
    return replace(
        run,
        folder=folder,
        report=report,
        notes=(*day.found, *assumed, *day.warnings),
        files=(*run.files, ("log.csv", csv_text(_log(day)))),
        running=json.dumps(day.running) if with_its_units else "",
        as_run=as_run,
        with_causes=True,
    )


def _ranked_causes(done: Sequence[tuple[PastDay, RunOutcome]]) -> pd.DataFrame:
    """The causes that the days list, added up by kind and place. The rest comes last."""
    amounts = ["train_delay_minutes", "train_minutes_not_run", "extra_cost"]
    rows = [{"day": day.date, **cause} for day, outcome in done for cause in outcome.causes]
    table = pd.DataFrame(rows, columns=["day", "kind", "place", *amounts]).astype(dict.fromkeys(amounts, float))
    ranked = (
        table.groupby(["kind", "place"])
        .agg(days=("day", "nunique"), **{name: (name, "sum") for name in amounts})
        .reset_index()
    )
    ranked = ranked.sort_values("extra_cost", ascending=False, kind="stable")
    is_rest = ranked["kind"] == ""
    return pd.concat([ranked[~is_rest], ranked[is_rest].assign(kind=UNTRACED.cause)], ignore_index=True)


def _log(*days: PastDay) -> pd.DataFrame:
    rows = [(str(day.date), *verdict) for day in days for verdict in day.verdicts]
    return pd.DataFrame(rows, columns=["day", *Verdict._fields], dtype=str)


def _counts(day: PastDay) -> dict[str, object]:
    return {
        "day": str(day.date),
        "rows_used": sum(each.status == "used" for each in day.verdicts),
        "rows_skipped": sum(each.status == "skipped" for each in day.verdicts),
        "unknown_trips": sum(each.reason.startswith(UNKNOWN_TRIP) for each in day.verdicts),
        **{f"{kind}s": len(day.events.get(kind, ())) for kind in EVENTS},
        **day.figures,
    }
