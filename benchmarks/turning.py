"""Flexible turning: what it saves, and `vns` beside `exact`.

Usage: python benchmarks/turning.py RAILWAY [--stations Gvc,Ut] [--hours 4] [--seconds 60]

The weights and the disruptions follow Hoogervorst et al. (2021): in odd cases a train is cancelled from some call to
its end, and in even ones a line is blocked for two hours. Turnings may change for some hours from then on.
"""

import argparse
from random import Random
from time import process_time

from railhorizon.scenarios import Railway, Scenario, read_railway
from railhorizon.scenarios.railway import HOUR, format_time
from railhorizon.scenarios.schema.scenario_file import changed
from railhorizon.sim import reschedule
from railhorizon.solver import Limits, Problem, Solution, solve

RUNS = (("exact", False), ("exact", True), ("vns", True))


def disruption(railway: Railway, seed: int, stations: list[str], hours: int) -> tuple[Scenario, Scenario]:
    """With fixed turnings, and with flexible ones."""
    by_day = [trip for trip in railway.timetable.running_order if 7 * HOUR <= trip.departure < 19 * HOUR]
    trip = Random(seed).choice(by_day)
    blocked = {"start": format_time(trip.departure), "end": format_time(trip.departure + 2 * HOUR)}
    event = (
        {"cancellation": [{"train": trip.train, "origin": trip.origin}]}
        if seed % 2
        else {"blockage": [{"between": [trip.origin, trip.destination], **blocked}]}
    )
    fixed = changed(Scenario(), {**event, "weights.preset": "hoogervorst"})
    span = {"start": format_time(trip.departure), "end": format_time(trip.departure + hours * HOUR)}
    return fixed, changed(fixed, {"turning": [{"station": name, **span} for name in stations]})


def timed(railway: Railway, scenario: Scenario) -> tuple[Solution, float]:
    """The last solution, and the CPU seconds that it took."""
    solved = []

    def recording(problem: Problem, limits: Limits) -> Solution:
        started = process_time()
        solved.append((solve(problem, limits), process_time() - started))
        return solved[-1][0]

    reschedule(railway, changed(scenario, {"passengers.capacity_rounds": 0}), solver=recording)
    return solved[-1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("railway")
    parser.add_argument("--stations", help="where turnings may change; all by default")
    parser.add_argument("--hours", type=int, default=4)
    parser.add_argument("--seconds", type=float, default=60, help="the time limit of each solver")
    parser.add_argument("--cases", type=int, default=8)
    arguments = parser.parse_args()
    railway = read_railway(arguments.railway)
    stations = arguments.stations.split(",") if arguments.stations else list(railway.stations)
    print(
        "| Case | Fixed, `exact` | Flexible, `exact` | Proven gap | CPU s | Changed | `vns` | Above | CPU s | Changed |"
    )
    print("|---|" + "---:|" * 9)
    for case in range(1, arguments.cases + 1):
        scenarios = disruption(railway, case, stations, arguments.hours)
        limits = {"control.time_limit": arguments.seconds, "control.iterations": 100}
        (fixed, _), (exact, seconds), (vns, vns_seconds) = (
            timed(railway, changed(scenarios[flexible], {"control.solver": solver, **limits}))
            for solver, flexible in RUNS
        )
        above = (vns.objective - exact.objective) / (exact.objective - exact.cancellation_cost)
        print(
            f"| {case} | {fixed.objective:,.0f} | {exact.objective:,.0f} | {exact.gap:.2%} | {seconds:.1f} "
            f"| {len(exact.turnings)} | {vns.objective:,.0f} | {above:.2%} | {vns_seconds:.1f} | {len(vns.turnings)} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
