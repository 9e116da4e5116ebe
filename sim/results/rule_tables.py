"""How a day that has been played kept to the rules that not every day has."""

import pandas as pd

from railhorizon.scenarios.railway import format_time
from railhorizon.scenarios.railway.track import known_track
from railhorizon.scenarios.schema.instructions import Instruction, Shunting
from railhorizon.scenarios.schema.naming import worded
from railhorizon.sim.results.night_moves import NightMove, night_moves
from railhorizon.sim.results.record import DayRecord
from railhorizon.solver.model.inventory import as_inventory
from railhorizon.solver.model.yards import YardLevel, stays, yard_faults
from railhorizon.solver.objective.instructions import breaches, obstacles
from railhorizon.solver.objective.score import Score

MOST_NAMED = 3


def night_move_table(day: DayRecord, score: Score) -> pd.DataFrame:
    off = as_inventory(day.railway, score.off_balances)
    table = pd.DataFrame(night_moves(day.railway.timetable, off), columns=list(NightMove._fields))
    return table.astype({"km": float}).round({"km": 1}) if len(table) else table


def yard_table(day: DayRecord) -> pd.DataFrame:
    rows = [
        each._replace(start=format_time(max(each.start, 0)), end=format_time(each.end))  # type: ignore[arg-type]
        for each in stays(day.railway, day.timetable, day.units.ran)
    ]
    return pd.DataFrame(rows, columns=list(YardLevel._fields))


def instruction_table(day: DayRecord) -> pd.DataFrame:
    rows = [(worded(day.railway, each), *_outcome(day, each)) for each in day.scenario.instructions]
    return pd.DataFrame(rows, columns=["instruction", "status", "reason"])


def rule_notes(day: DayRecord) -> list[str]:
    timetable, planned = day.timetable, day.railway.timetable
    notes = [
        f"Not obeyed: {worded(day.railway, each)}; {reason}."
        for each in day.scenario.instructions
        for status, reason in [_outcome(day, each)]
        if status == "not obeyed"
    ]
    notes += [f"No room was found: {fault}." for fault in yard_faults(day.railway, timetable, day.units.ran)]
    parted = [
        fork.joined.id
        for fork in planned.whole_forks
        if all(trip.id in timetable.trips for trip in (fork.joined, *fork.parts))
        and not all(each in timetable.forks for each in fork.transitions)
    ]
    return notes + ([f"Not split or combined as planned: trip {_some(parted)}."] if parted else [])


def added_trip_notes(day: DayRecord) -> list[str]:
    """About those of the user's handling plans. What became of control's own is among its orders."""
    trips = {trip.id: trip for told in day.news for plan in told.handling for trip in plan.trips}
    notes = []
    if lost := [name for name in trips if name not in day.timetable.trips]:
        notes.append(
            f"{len(lost)} of the handling plans' {len(trips)} added trips did not run, because their line was closed "
            f"or a later plan dropped them. They are listed as blocked: {_some(lost)}."
        )
    track = known_track(day.railway) if trips else None
    if astray := [trip for trip in trips.values() if track and not all(track.has_edge(*s) for s in trip.sections)]:
        notes.append(
            f"The railway has no known track for the added trip {_some([trip.id for trip in astray])}. No outage "
            "reaches such a trip; give the stations that it passes as via, or list its track in sections.csv."
        )
    return notes


def _outcome(day: DayRecord, instruction: Instruction) -> tuple[str, str]:
    timetable = day.timetable
    against = list(breaches(instruction, timetable, day.units.ran))
    if isinstance(instruction, Shunting) and instruction.penalty:
        return ("paid", _some(against)) if against else ("obeyed", "")
    reasons = [_some(found)] if (found := list(obstacles(instruction, timetable))) else []
    if against:
        proven = all(each.solution.stop in ("optimal", "gap") for each in day.decisions)
        why = "the units at hand and the shunting rules left no way" if proven else "the solver found no way"
        reasons.append(f"{why}, so {_some(against)}")
    return "not obeyed" if reasons else "obeyed", "; ".join(reasons)


def _some(items: list[str]) -> str:
    more = f" and {len(items) - MOST_NAMED} more" if len(items) > MOST_NAMED else ""
    return ", ".join(items[:MOST_NAMED]) + more
