"""What became of each call, from all that its row says. Where that disagrees, an observed time goes before a mark.

- If a cancelled call has an actual time, it was made, unless its times repeat the plan or show no stop.
- If an actual time and a delay disagree, the time counts.
"""

import numpy as np
import pandas as pd

from railhorizon.scenarios.arrays import Flags, Floats
from railhorizon.scenarios.gtfs.notes import Notes, counted
from railhorizon.scenarios.io.tables import Table
from railhorizon.scenarios.io.tables.lengths import shows_its_unit
from railhorizon.scenarios.io.tables.sheet import folded, heading_words
from railhorizon.scenarios.io.tables.table import listed, shown
from railhorizon.scenarios.railway import DAY, MINUTE
from railhorizon.scenarios.records.layout import ACTUAL, CANCELLED, DELAYS, PLANNED, RUN, STATUS_WORDS

USUAL_DELAY = 30  # minutes; where most delays are longer, they are more likely seconds
ROUNDING = 90  # seconds between a time and the delay beside it
SUDDEN = 20 * MINUTE  # a 00:00 that would make a train so much later than at the calls around it is a placeholder


def with_marks_by_end(calls: pd.DataFrame, table: Table, notes: Notes) -> pd.DataFrame:
    """With a cancellation and a delay in seconds for the arrival and for the departure, whichever columns give them."""
    words = {cell: STATUS_WORDS.get(folded(cell)) for cell in table.distinct("status") if cell}
    if strange := [cell for cell, cancelled in words.items() if cancelled is None]:
        notes.assume(f"In column {shown(table.heading('status'))}, these are not read as cancelled: {listed(strange)}.")
    whole = calls["cancelled"].eq(1) | calls["status"].isin([cell for cell in words if words[cell]])
    _say_the_unit(calls, table, notes)
    seconds = {each: calls[f"{each}_seconds"].fillna(MINUTE * calls[each]) for each in (*DELAYS, "delay")}
    marks = {}
    for departs, (cancelled, delay) in enumerate(zip(CANCELLED, DELAYS, strict=True)):
        own = calls["event"] != 1 - departs
        marks[cancelled] = (whole | calls[cancelled].eq(1)).astype(float).where(own)
        marks[delay] = seconds[delay].fillna(seconds["delay"]).where(own)
    counts = {each: calls[each].add(calls[f"more_{each}"], fill_value=0) for each in ("boardings", "alightings")}
    passing = calls["passing"].eq(1) | calls["stopping"].eq(0) | calls["commercial"].eq(0)
    kept = ["row", "train", "station", "station_name", "line", "operator", "run_id", "sequence", "units", "event"]
    return calls[kept].assign(**marks, **counts, passing=passing)


def _say_the_unit(calls: pd.DataFrame, table: Table, notes: Notes) -> None:
    for column in (each for each in (*DELAYS, "delay") if calls[each].notna().any()):
        heading, usual = table.heading(column), calls[column].abs().replace(0, np.nan).median()
        if heading_words(heading) & {"m", "min", "mins", "minutes"} or any(map(shows_its_unit, table.distinct(column))):
            continue
        say = notes.warn if usual >= USUAL_DELAY else notes.assume
        say(f"Column {shown(heading)} is read as minutes late; for seconds, give --columns {column}_seconds={heading}.")


def with_evidence(calls: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """The calls are in order. A delay gives an actual time where there is none."""
    calls = calls.copy()
    following = calls.groupby(list(RUN))["previous_departure"].shift(-1)
    calls["actual_departure"] = calls["actual_departure"].fillna(following)
    planned = calls[list(PLANNED)].to_numpy()
    marked = calls[list(CANCELLED)].eq(1).to_numpy()
    marked = np.where(np.isnan(planned), marked[:, ::-1], marked)
    actual = _without_zeros(calls, np.where(np.isnan(planned), planned[:, ::-1], planned), notes)

    def say(ends: Flags, sentence: str) -> None:
        if len(rows := calls["row"].iloc[np.flatnonzero(ends.any(axis=1))]):
            notes.assume(f"{sentence}: {counted(len(rows), 'call')}, such as row {rows.iloc[0]}.")

    timed = marked & ~np.isnan(actual) & ~np.isnan(planned)
    copied = ((actual == planned) | np.isnan(planned)).all(axis=1)
    passed = (actual[:, 0] == actual[:, 1]) & ~np.isnan(planned).any(axis=1)
    made = timed & ~(copied | passed)[:, None]
    say(made, "An arrival or departure that is marked as cancelled but has an actual time was made")
    say(timed & ~made, "A call stays cancelled if its times repeat the plan or show no stop")
    marked &= ~(made | (np.isnan(planned) & made[:, ::-1]))
    stated = np.where(marked, np.nan, planned + calls[list(DELAYS)].to_numpy())
    say(np.abs(stated - actual) > ROUNDING, "An actual time goes before a delay that disagrees with it")
    calls[list(ACTUAL)] = np.where(np.isnan(actual), stated, actual)
    calls[list(CANCELLED)] = marked
    return calls.assign(cancelled=calls[list(CANCELLED)].all(axis=1))


def _without_zeros(calls: pd.DataFrame, planned: Floats, notes: Notes) -> Floats:
    """The actual times. Some systems write 00:00 for one that they do not know."""
    actual = calls[list(ACTUAL)].to_numpy()
    zero, late = (actual % DAY == 0).ravel(), (actual - planned).ravel()
    around = pd.Series(np.where(zero, np.nan, late)).groupby(np.repeat(calls.groupby(list(RUN)).ngroup().to_numpy(), 2))
    before, after = around.ffill().fillna(0).to_numpy(), around.bfill().to_numpy()
    placeholder = (zero & ((late > np.fmax(before, after) + SUDDEN) | (late < -SUDDEN))).reshape(-1, 2)
    if (rows := calls["row"][placeholder.any(axis=1)]).size:
        notes.assume(
            "An actual time of 00:00 that does not fit the train's other times is read as unknown: "
            f"{counted(rows.size, 'call')}, such as row {rows.iloc[0]}."
        )
    return np.where(placeholder, np.nan, actual)
