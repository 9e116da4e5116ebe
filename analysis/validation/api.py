"""Forecasts at every half hour of recorded days, beside what then happened.

`forecasts.csv` has `date`, `made_at`, `train`, `station`, the `planned`, `forecast`, `actual` and `naive` arrival, and
the `line`.

`errors.csv` has, for each `group`, the number of `forecasts`, their mean `error_minutes` and `naive_error_minutes`, the
`ratio` of the two, and the mean lateness as `forecast_minutes` and `actual_minutes`. The groups are `by` `all`, `day`,
`horizon`, `line`, and the lateness that was `forecast` or `actual`.

`validation.json` has `format` (1), `records`, `first`, `last`, and what was `assumed`.
"""

import datetime
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from railhorizon.analysis.results.batch_result import FORMAT, write_folder
from railhorizon.analysis.results.validation import Validation, error_table, worst_forecasts
from railhorizon.analysis.validation.forecasting import Forecaster
from railhorizon.scenarios.arrays import Floats
from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.gtfs.notes import counted
from railhorizon.scenarios.history.api import dates_of
from railhorizon.scenarios.history.recorded_days import RecordedDays
from railhorizon.scenarios.history.zones import local_zone
from railhorizon.scenarios.io.output import check_replaceable, replacing_folder
from railhorizon.scenarios.progress import Progress, unwatched
from railhorizon.scenarios.railway import MINUTE, Railway, format_time
from railhorizon.scenarios.records.guard import lateness_warnings
from railhorizon.scenarios.records.recorded_day import ARRIVAL, NO_CALL, RecordedDay
from railhorizon.scenarios.records.table import read_records

STEP = 30 * MINUTE  # between two moments at which forecasts are made
NEAREST, FARTHEST = 15 * MINUTE, 45 * MINUTE  # from such a moment to the planned arrivals that are forecast
NO_LINE = "not on the railway"
_TIMES = "made_at", "planned", "forecast", "actual", "naive"


def validate(
    railway: Railway,
    records: Path | str,
    date: datetime.date | str,
    until: datetime.date | str | None = None,
    *,
    out: Path | str | None = None,
    timezone: str | None = None,
    columns: Mapping[str, str] | None = None,
    progress: Progress = unwatched,
) -> Validation:
    """Forecasts the arrivals of each recorded day from `date` to `until`. No day is forecast from its own lateness."""
    if out:
        check_replaceable(out, Validation.KIND)
    progress(0.0, "reading the records")
    table = read_records(records, columns, local_zone(railway, timezone))
    recorded = RecordedDays(railway, table)
    dates, days, matched = dates_of(recorded, date, until), [], []
    for done, each in enumerate(dates):
        progress(done / len(dates), f"forecasting {each}")
        day, assumed = recorded.recorded(each)
        matched += assumed
        made = _forecasts(day, Forecaster(railway, left_out=each))
        days += [forecasts.assign(date=str(each)) for forecasts in made]
    if not days:
        raise InputError(f"{table.name}: no actual arrival to forecast on {date}{f' to {until}' if until else ''}")
    found = pd.concat(days, ignore_index=True)
    lines = {train: trips[0].line for train, trips in railway.timetable.trains.items()}
    found["line"] = found["train"].map(lines).fillna(NO_LINE)
    about = {
        "format": FORMAT,
        "records": Path(records).resolve().name,
        "first": str(dates[0]),
        "last": str(dates[-1]),
        "assumed": [
            *table.notes.assumed,
            *dict.fromkeys(matched),
            *_account(railway, dates, found),
        ],
        "warnings": [*table.notes.warnings, *lateness_warnings(table.calls, table.header)],
    }
    written = found.assign(**{each: found[each].round().astype(int).map(_clock) for each in _TIMES})
    order = ["date", "made_at", "train", "station", "planned", "forecast", "actual", "naive", "line"]
    worst, names = worst_forecasts(written[order]), {key: railway.station_name(key) for key in railway.stations}
    worst["train"] = [railway.train_name(train) for train in worst["train"]]
    worst["station"] = [names.get(station, station) for station in worst["station"]]
    validation = Validation(about, written[order], error_table(found), worst)
    if out:
        with replacing_folder(out, Validation.KIND) as draft:
            write_folder(validation, draft, {})
    return validation


def _forecasts(day: RecordedDay, forecaster: Forecaster) -> Iterator[pd.DataFrame]:
    planned, actual = day.calls["planned_arrival"].to_numpy(float), day.calls["actual_arrival"].to_numpy(float)
    actual = np.where(day.calls["passing"], np.nan, actual)
    if np.isnan(planned + actual).all():
        return
    first = int(np.ceil(max(np.nanmin(planned) - FARTHEST, 0) / STEP)) * STEP
    for now in range(first, int(np.nanmax(planned)), STEP):
        coming = (planned >= now + NEAREST) & (planned <= now + FARTHEST) & (actual >= now)
        if not coming.any():
            continue
        observed = day.lateness_at_calls(before=now)
        simulated = _at_calls(day, forecaster.lateness(day.by_trip(observed), now, now + FARTHEST + STEP // 2))
        # A call that the railway lacks is as late as the one before it.
        expected = np.where(np.isnan(simulated), observed, simulated)
        expected = pd.Series(expected.ravel()).groupby(day.train.ravel()).ffill().fillna(0).to_numpy()[::2]
        yield pd.DataFrame(
            {
                "made_at": now,
                "train": day.calls["train"].to_numpy(),
                "station": day.calls["station"].to_numpy(),
                "planned": planned,
                "forecast": planned + np.maximum(expected, 0),
                "actual": actual,
                "naive": planned + _last_known_lateness(day, now),
                "simulated": ~np.isnan(simulated[:, 0]),
            }
        )[coming]


def _at_calls(day: RecordedDay, by_trip: Floats) -> Floats:
    """A row for each call, with NaN for its departure, and for an arrival that the railway lacks."""
    found, call = np.full(day.actual.shape, np.nan), day.call[:, ARRIVAL]
    found[call[call != NO_CALL], 0] = by_trip[call != NO_CALL, ARRIVAL]
    return found


def _last_known_lateness(day: RecordedDay, now: int) -> Floats:
    """Of each call's train: that at its latest time before now, or none."""
    actual, train = day.actual.ravel(), day.train.ravel()
    known = np.flatnonzero(actual < now)
    known = known[np.argsort(actual[known], kind="stable")]
    latest = pd.Series(actual[known] - day.planned.ravel()[known]).groupby(train[known]).last()
    return np.asarray(latest.reindex(day.train[:, 0], fill_value=0).clip(lower=0), dtype=np.float64)


def _account(railway: Railway, dates: list[datetime.date], found: pd.DataFrame) -> Iterator[str]:
    if past := railway.lateness:
        yield f"The railway has learnt from {counted(len(past.dates), 'day')}, {past.dates[0]} to {past.dates[-1]}."
        if not set(past.dates).isdisjoint(dates):
            yield "A day that is among those is forecast from the others alone."
    if not past or (len(past.dates) == 1 and past.dates[0] in dates):
        yield "With no other day to learn from, trains are taken to lose no more time."
    if strange := int((~found["simulated"]).sum()):
        yield f"{counted(strange, 'arrival')} that the railway lacks: each is taken to be as late as the call before."


def _clock(seconds: int) -> str:
    return format_time(max(seconds, 0))
