"""The figures of a day that has been played, counted from the trains that ran."""

from collections.abc import Mapping
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from railhorizon.scenarios.schema.assumed_tracks import assumed_track_notes
from railhorizon.scenarios.schema.naming import worded
from railhorizon.scenarios.schema.passengers import Behaviour
from railhorizon.scenarios.schema.weights import OF_SERVICE
from railhorizon.sim.results.costs import DayAccount, extra_cost
from railhorizon.sim.results.punctuality import punctualities
from railhorizon.sim.results.record import DayRecord
from railhorizon.sim.results.result import FORMAT
from railhorizon.sim.results.rule_tables import added_trip_notes, rule_notes
from railhorizon.sim.results.unit_rule_table import unit_rule_notes
from railhorizon.solver.model.inventory import morning_places
from railhorizon.solver.objective.score import rule_penalties, weighted
from railhorizon.solver.objective.unit_rules import TERMS
from railhorizon.solver.problem import more_effort, relative_gap

PENALTIES = ("cancelled_trips", "disobeyed_instructions", *TERMS.values())  # the gap is not measured against these
_ALSO_PLANNED = (
    "passenger_delay_hours",
    "denied_boardings",
    "passengers_late",
    "passengers_denied",
    "passenger_punctuality",
)
USUAL_STANDING = Behaviour().standing_per_seat


def summary_of(
    day: DayRecord, realised: DayAccount, usual: DayAccount, command: str, own: Mapping[str, str]
) -> dict[str, Any]:
    railway, scenario, timetable = day.railway, day.scenario, day.timetable
    weights, cost_weights, decisions = day.weights, day.cost_weights, day.decisions
    rules, rescheduled = scenario.unit_rules, command == "reschedule"
    terms = realised.terms | rule_penalties(railway, timetable, day.units.consists, realised.loads, rules)
    planned = usual.terms | rule_penalties(railway, railway.timetable, day.units.planned.consists, usual.loads, rules)
    all_weights = {**weights, **{name: cost_weights[name] for name in OF_SERVICE}}
    summary: dict[str, Any] = {
        "format": FORMAT,
        "name": scenario.name,
        "command": command,
        "total_cost": weighted(terms, cost_weights),
        "extra_cost": extra_cost(realised, usual, cost_weights),
        **realised.service.figures,
        **punctualities(railway, day.truth, realised.service),
        **realised.travelled.totals,
        "blocked_trips": sum(
            not (trip.empty or name in timetable.trips) for name, trip in railway.timetable.trips.items()
        ),
        **{name: terms[name] for name in all_weights},
        "seat_cover": terms["seat_cover"],
        "weights": all_weights,
        "cost_weights": dict(cost_weights),
        "objective": weighted(terms, weights),
        "solve_seconds": sum(each.seconds for each in decisions),
        "decisions": len(decisions),
        "time_limit_reached": day.out_of_time or any(each.solution.stop == "time limit" for each in decisions),
    }
    if rescheduled:
        objective = summary["objective"]
        bound = min(float(decisions[-1].solution.bound), objective) if decisions else objective
        penalties = sum(weights.get(name, 0.0) * terms[name] for name in PENALTIES)
        summary |= {"bound": bound, "gap": relative_gap(objective, bound, penalties)}
    notes = day.notes + rule_notes(day) + unit_rule_notes(day) + _crowding_notes(day, realised, rescheduled)
    notes += assumed_track_notes(day.railway, scenario) + added_trip_notes(day) + _gap_notes(day, rescheduled)
    notes += _failed_plan_notes(day) + _spare_notes(day)
    if (scenario.time_loss or scenario.traffic.everyday_delays) and rescheduled:
        notes.append("Time losses and everyday delays are left out, because reschedule does not move the trains.")
    if scenario.contingency and (rescheduled or scenario.control.dispatching != "plan"):
        needed = 'simulate, with dispatching = "plan"' if rescheduled else 'dispatching = "plan"'
        notes.append(f"The contingency plan was not followed. That needs {needed}.")
    if summary["time_limit_reached"]:
        notes.append("The time limit cut a decision short, so the same seed may not repeat this day.")
    return summary | {
        "planned": {
            **{name: usual.service.figures[name] for name in ("trains_cancelled", "trains_curtailed", "trains_late")},
            "blocked_trips": 0,
            **{name: planned[name] for name in (*all_weights, *_ALSO_PLANNED) if name in planned},
            "total_cost": weighted(planned, cost_weights),
        },
        "solver": scenario.control.solver,
        "policy": scenario.control.policy_in_force,
        "dispatching": "turn" if rescheduled else scenario.control.dispatching_in_force,
        "open_line": day.rules.capacity,
        **own,
        "seed": scenario.seed,
        "versions": dict(versions()),
        "notes": notes,
    }


def _gap_notes(day: DayRecord, rescheduled: bool) -> list[str]:
    """Only for the exact solver, as the heuristics' bounds say little."""
    control, solved = day.scenario.control, [each.solution for each in day.decisions if not each.kept]
    unproven = [each.gap for each in solved[-1 if rescheduled else 0 :] if each.stop in ("finished", "time limit")]
    if control.solver != "exact" or not (gaps := [gap for gap in unproven if gap > control.gap + 1e-9]):
        return []
    where = "The" if rescheduled else f"In {len(gaps)} of the day's decisions, the"
    size = f"{'up to ' if len(gaps) > 1 else ''}{max(gaps):.2%}"
    asked = f"above the {100 * control.gap:g}% asked for"
    return [f"{where} proven gap is {size}, {asked}. {more_effort(control.time_limit)}"]


def _failed_plan_notes(day: DayRecord) -> list[str]:
    failed = (entry for entry in day.measures if entry.by_plan and entry.failure)
    told = (f"{worded(day.railway, entry.measure)}; {entry.failure}" for entry in failed)
    return [f"A handling plan's order could not be carried out: {each}." for each in told]


def _spare_notes(day: DayRecord) -> list[str]:
    """Units are named type by type with the spares last, so those are the last names of all."""
    plan = day.railway.plan
    if not (plan and plan.spares):
        return []
    spares = list(morning_places(day.railway))[-sum(plan.spares.values()) :]
    places = (f"{units} {name} at {day.railway.station_name(at)}" for (at, name), units in plan.spares.items())
    working = {unit for consist in day.units.consists.values() for unit in consist}.intersection(spares)
    return [f"The day had spare units: {', '.join(places)}. Of those, {len(working)} ran."]


def _crowding_notes(day: DayRecord, realised: DayAccount, rescheduled: bool) -> list[str]:
    notes, railway = [], day.railway
    if railway.demand is None and realised.terms["denied_boardings"]:
        price = "count as unserved hours" if day.counts_unserved else "cost nothing"
        notes.append(f"Without demand.csv, those whom a full train refuses are not followed further, and {price}.")
    if not rescheduled:
        return notes
    room = {train: railway.room(train, USUAL_STANDING) for train in set(day.units.ran.values()) if train}
    overfull = sum(realised.loads[trip] > room[train] + 0.5 for trip, train in day.units.ran.items() if train)
    if overfull:
        notes.append(
            f"On {overfull:,} of the trips, the load is more than the train could hold. reschedule gives the loads "
            "that want a train; simulate leaves those who do not fit on the platform."
        )
    return notes


@cache
def versions() -> dict[str, str]:
    found = {}
    for package in ("railhorizon", "pyscipopt", "highspy", "numba", "simpy"):
        try:
            found[package] = version(package)
        except PackageNotFoundError:
            found[package] = "not installed"
    return found
