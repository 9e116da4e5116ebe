"""What could not be true of the units that have rules of their own."""

from collections.abc import Iterator

from railhorizon.analysis.checking.stated import StatedDay
from railhorizon.scenarios import Railway
from railhorizon.solver.model.inventory import morning_places
from railhorizon.solver.objective.unit_rules import TERMS, duties_under


def broken_unit_rules_are_owned_up_to(railway: Railway, day: StatedDay) -> Iterator[str]:
    """A rule may have to give way, but then the summary counts it, and names it in its notes."""
    if not (day.scenario and (rules := day.scenario.unit_rules)):
        return
    places, duties = morning_places(railway), duties_under(rules, railway, day.timetable, day.consists)
    for unit, duty in duties.items():
        if duty.trips and duty.trips[0].origin != places[unit][0]:
            yield f"unit {unit} starts the day at {places[unit][0]}, but its first trip is {duty.trips[0].id}"
    notes = str(day.summary.get("notes"))
    for rule in rules:
        if duties[rule.unit].breach(rule) and not (day.summary.get(TERMS[type(rule)]) and rule.unit in notes):
            yield f"the rule {rule} was not kept, and summary.json does not say so"
