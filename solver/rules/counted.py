"""The terms that compositions alone do not decide."""

from collections.abc import Iterable, Mapping

from railhorizon.scenarios.railway import Circulation, Railway
from railhorizon.scenarios.railway.timetable import Timetable
from railhorizon.scenarios.schema.unit_rules import UnitRule
from railhorizon.solver.delay_management.waits import TERM, late_passenger_minutes
from railhorizon.solver.objective.unit_rules import unit_terms


def further_terms(
    railway: Railway, timetable: Timetable, consists: Circulation, loads: Mapping[str, float], rules: Iterable[UnitRule]
) -> dict[str, float]:
    late = late_passenger_minutes(railway, timetable.trips.values(), loads)
    return {TERM: late, **unit_terms(rules, railway, timetable, consists)}
