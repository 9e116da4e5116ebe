"""What a time limit buys: the exact solver without one and with one, on blockages that start from 05:30 to 06:30.

With `--turning`, the railway's own scenarios are solved instead, with flexible turning at every yard all day.
"""

from argparse import ArgumentParser
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from random import Random
from statistics import median
from time import process_time

from solvers import first_problem
from speed import blockage

from railhorizon.scenarios import Railway, read_railway, read_scenario
from railhorizon.scenarios.railway import MINUTE, format_time
from railhorizon.scenarios.schema.control import Control
from railhorizon.scenarios.schema.instructions import Turning
from railhorizon.solver import Limits, Problem, deadline, solve
from railhorizon.solver.constraints.turning_options import open_turnings


def mornings(railway: Railway, seed: int) -> Iterator[tuple[str, Problem]]:
    sections = sorted({tuple(sorted(each)) for trip in railway.timetable.trips.values() for each in trip.sections})
    draw = Random(seed)
    while True:
        section, start = draw.choice(sections), draw.randrange(330, 391) * MINUTE
        length = draw.randrange(60, 241) * MINUTE
        name = f"{' - '.join(section)}, {format_time(start)} to {format_time(start + length)}"
        yield name, first_problem(railway, blockage(section, start, length))


def with_flexible_turning(railway: Railway, folder: Path) -> Iterator[tuple[str, Problem]]:
    yards = [Turning(station=name, exchange=True) for name, station in railway.stations.items() if station.yard]
    for file in sorted(folder.glob("scenarios/*.toml")):
        problem = first_problem(railway, read_scenario(file))
        weights, turnings = {**problem.weights, "changed_turnings": 1000}, open_turnings(yards, problem.timetable)
        yield file.stem, replace(problem, weights=weights, turnings=turnings)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("railway", type=Path)
    parser.add_argument("--turning", action="store_true")
    parser.add_argument("--seconds", type=float, default=60, help="the time limit")
    parser.add_argument("--gap", type=float, default=Control().gap)
    parser.add_argument("--cases", type=int, default=10)
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--cpu", action="store_true", help="count CPU seconds, on a machine that has other work")
    arguments = parser.parse_args()
    if arguments.cpu:
        deadline.perf_counter = process_time
    railway, gaps = read_railway(arguments.railway), []
    cases = (
        with_flexible_turning(railway, arguments.railway) if arguments.turning else mornings(railway, arguments.seed)
    )
    print("| Blockage | Gap without a limit | Seconds | With it | Seconds | Schedule lowered by | Bound raised by |")
    print("|---|" + "--:|" * 6)
    for _, (name, problem) in zip(range(arguments.cases), cases, strict=False):
        solutions, cells = [], [name]
        for limit in None, arguments.seconds:
            clock = deadline.Deadline()
            solutions.append(solve(problem, Limits(Control(gap=arguments.gap, time_limit=limit))))
            cells += [f"{solutions[-1].gap:.2%}", f"{clock.elapsed:.1f}"]
        quick, long = solutions
        measured = quick.objective - quick.cancellation_cost
        cells += [f"{gain / measured:.2%}" for gain in (quick.objective - long.objective, long.bound - quick.bound)]
        gaps.append(long.gap)
        print(f"| {' | '.join(cells)} |", flush=True)
    print(f"\nWith the limit, the median gap is {median(gaps):.2%} and the widest {max(gaps):.2%}.")


if __name__ == "__main__":
    main()
