"""What each term weighs on one railway, in one scenario."""

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.railway import Railway
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.solver.model.yards import limited_yards
from railhorizon.solver.objective.instructions import instruction_weights
from railhorizon.solver.objective.unit_rules import unit_weights


def weights_in_force(railway: Railway, scenario: Scenario) -> dict[str, float]:
    """The scenario's, with the terms of the rules in use. A railway without a plan gets those of planning."""
    added = [trip for plan in scenario.handling for trip in plan.trips]
    in_use = {
        "empty_runs": any(trip.empty for trip in railway.timetable.trips.values()) or any(trip.empty for trip in added),
        "yard_overflow": limited_yards(railway),
        "changed_turnings": scenario.turning and railway.plan,
    }
    terms = [term for term, used in in_use.items() if used]
    weights = scenario.weights.rescheduling(terms) if railway.plan else scenario.weights.planning(terms)
    unmeasured = [each.id for each in railway.unit_types.values() if not each.length_m]
    if weights.get("metre_km") and unmeasured:
        raise InputError(f"weights.metre_km needs each type's length, but unit_types.csv has none for {unmeasured[0]}")
    if scenario.unit_rules and railway.plan:
        given = scenario.weights.model_dump(exclude_none=True)
        weights |= unit_weights(scenario.unit_rules, weights["cancelled_trips"], given)
    return weights | instruction_weights(weights) if scenario.instructions and railway.plan else weights
