"""The figures of a day that has been played, counted from the trains that ran."""

from collections.abc import Mapping
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from railhorizon.sim.passengers import Travelled
from railhorizon.sim.results.record import DayRecord
from railhorizon.sim.results.result import FORMAT
from railhorizon.sim.results.rule_tables import rule_notes
from railhorizon.sim.results.unit_rule_table import unit_rule_notes
from railhorizon.solver.objective.score import figures, further_terms, weighted
from railhorizon.solver.objective.unit_rules import TERMS
from railhorizon.solver.problem import relative_gap

PENALTIES = ("cancelled_trips", "disobeyed_instructions", *TERMS.values())  # the gap is not measured against these
PLANNED_AT_ZERO = ("passenger_delay_hours", "denied_boardings", "passengers_left")


def summary_of(
    day: DayRecord, loads: Mapping[str, float], travelled: Travelled, command: str, solver: str
) -> dict[str, Any]:
    railway, scenario, timetable = day.railway, day.scenario, day.timetable
    assert railway.plan
    weights, decisions = day.weights, day.decisions
    terms = figures(railway, timetable, day.units.ran, loads, scenario.instructions)
    planned = figures(railway, railway.timetable, railway.plan.circulation, day.forecast)
    terms |= further_terms(railway, timetable, day.units.consists, loads, scenario.unit_rules)
    planned |= further_terms(railway, railway.timetable, day.units.planned.consists, day.forecast, scenario.unit_rules)
    summary: dict[str, Any] = {
        "format": FORMAT,
        "name": scenario.name,
        "command": command,
        **travelled.totals,
        "blocked_trips": sum(
            not (trip.empty or name in timetable.trips) for name, trip in railway.timetable.trips.items()
        ),
        **{name: terms[name] for name in weights},
        "seat_cover": terms["seat_cover"],
        "weights": dict(weights),
        "objective": weighted(terms, weights),
        "solve_seconds": sum(each.seconds for each in decisions),
        "decisions": len(decisions),
        "time_limit_reached": any(each.solution.stop == "time limit" for each in decisions),
    }
    if command == "reschedule":
        objective = summary["objective"]
        bound = min(float(decisions[-1].solution.bound), objective) if decisions else objective
        penalties = sum(weights.get(name, 0.0) * terms[name] for name in PENALTIES)
        summary |= {"bound": bound, "gap": relative_gap(objective, bound, penalties)}
    notes = day.notes + rule_notes(day) + unit_rule_notes(day)
    if summary["time_limit_reached"]:
        notes.append("The time limit cut a decision short, so the same seed may not repeat this day.")
    return summary | {
        "planned": {
            "blocked_trips": 0,
            **{name: planned[name] for name in weights},
            **{name: 0.0 for name in PLANNED_AT_ZERO if name in travelled.totals},
        },
        "solver": solver,
        "policy": scenario.control.policy_in_force,
        "dispatching": scenario.control.dispatching if day.rules.moving else "turn",
        "seed": scenario.seed,
        "versions": dict(versions()),
        "notes": notes,
    }


@cache
def versions() -> dict[str, str]:
    found = {}
    for package in ("railhorizon", "pyscipopt", "highspy", "numba", "simpy"):
        try:
            found[package] = version(package)
        except PackageNotFoundError:
            found[package] = "not installed"
    return found
