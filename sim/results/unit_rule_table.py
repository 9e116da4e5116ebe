"""Whether each rule about a named unit was kept on a day that has been played, and if not, why."""

import pandas as pd

from railhorizon.scenarios.railway import NEVER, Railway, format_time
from railhorizon.scenarios.schema.naming import worded
from railhorizon.scenarios.schema.unit_rules import KmLimit, Maintenance, UnitRule
from railhorizon.sim.results.record import DayRecord
from railhorizon.solver.objective.unit_rules import Duty, duties_under

COLUMNS = ("unit", "rule", "status", "outcome", "reason")


def unit_rule_table(day: DayRecord) -> pd.DataFrame:
    return pd.DataFrame(_outcomes(day), columns=list(COLUMNS))


def unit_rule_notes(day: DayRecord) -> list[str]:
    return [f"Not kept: {rule}; {outcome}; {reason}." for _, rule, _, outcome, reason in _outcomes(day) if reason]


def _outcomes(day: DayRecord) -> list[tuple[str, str, str, str, str]]:
    rules = day.scenario.unit_rules
    duties = duties_under(rules, day.railway, day.timetable, day.units.consists)
    rows = []
    for rule in rules:
        duty = duties[rule.unit]
        status, reason = ("not kept", _why(day, rule)) if duty.breach(rule) else ("kept", "")
        rows.append((rule.unit, worded(day.railway, rule), status, _outcome(day.railway, rule, duty), reason))
    return rows


def _outcome(railway: Railway, rule: UnitRule, duty: Duty) -> str:
    if isinstance(rule, KmLimit):
        return f"it ran {duty.km:.1f} km"
    if not isinstance(rule, Maintenance):
        alone = [trip.id for trip in duty.alone if rule.at <= trip.departure < rule.until]
        more = f" and {len(alone) - 1} more" if len(alone) > 1 else ""
        return f"it ran alone on trip {alone[0]}{more}" if alone else "it never ran alone"
    there = [stay for stay in duty.stays if stay.station == rule.station and (stay.departure or NEVER) > rule.by]
    if stay := duty.stay_for(rule) or next(iter(there), None):
        until = f" until {format_time(stay.departure)}" if stay.departure is not None else ""
        return f"it was there from {format_time(stay.arrival) if stay.arrival else 'the morning'}{until}"
    return f"it ended the day at {railway.station_name(duty.stays[-1].station)}"


def _why(day: DayRecord, rule: UnitRule) -> str:
    """From the first decision since which no later one could keep it."""
    # Of several solves at one moment, the last one was followed.
    followed = {each.time: each for each in day.decisions if not each.kept}
    giving_up = None
    for decision in reversed(followed.values()):
        if not any(str(each) == str(rule) for each in decision.solution.broken):
            break
        giving_up = decision
    if giving_up is None:
        return "the day went otherwise than the last decision expected"
    when = f"at {format_time(giving_up.time)} ({giving_up.reason})"
    if any(str(each) == str(rule) for each in giving_up.solution.out_of_reach):
        if any(name == rule.unit and defect.at <= giving_up.time for name, defect in day.units.failed):
            return f"{when} the unit was out of order"
        if isinstance(rule, Maintenance):
            return f"{when} no trains were left that could bring it there in time"
        return f"{when} it could no longer be taken out of its train in time"
    if giving_up.solution.stop in ("optimal", "gap"):
        return f"{when} keeping it would have cost more than its weight, in cancelled trips or other units' rules"
    return f"{when} the solver found no way that cost less than its weight"
