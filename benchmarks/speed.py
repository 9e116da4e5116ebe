"""The speed table of the manual. Run it on an idle machine: times are wall-clock, and targets are ratios.

By default it runs on the bundled example and five of its lines. A railway folder is disrupted by the files in its
`scenarios/`, or else by a blockage of its busiest section.
"""

import subprocess
import sys
from argparse import ArgumentParser
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from random import Random
from statistics import fmean, median
from tempfile import TemporaryDirectory

from enlarging import enlarged
from flows import compare_flows
from solvers import BLOCKAGES, first_problem
from textbook import run_baseline

from railhorizon.scenarios import (
    InputError,
    Railway,
    Scenario,
    read_railway,
    read_scenario,
    write_railway,
    write_scenario,
)
from railhorizon.scenarios.railway import HOUR, MINUTE, format_time
from railhorizon.sim import example, example_scenario, plan, reschedule

REGIONAL_LINES = (500, 600, 2000, 2800, 11700)
COMMAND = [sys.executable, "-c", "import sys; from railhorizon.cli.main import main; sys.exit(main())"]
Row = tuple[str, str, str, bool | None]  # the work, what was measured, the target, and whether it is met


@dataclass
class Case:
    railway: Railway
    scenarios: list[Scenario]

    @classmethod
    def read(cls, folder: Path) -> "Case":
        railway = read_railway(folder)
        sections = Counter(tuple(sorted(each)) for trip in railway.timetable.trips.values() for each in trip.sections)
        busiest = blockage(max(sorted(sections), key=sections.get), 8 * HOUR, 2 * HOUR)
        return cls(railway, [read_scenario(each) for each in sorted(folder.glob("scenarios/*.toml"))] or [busiest])


def blockage(section: tuple[str, ...], start: int, length: int) -> Scenario:
    return Scenario(blockage=[{"between": section, "start": format_time(start), "end": format_time(start + length)}])


def process(words: list[str]) -> tuple[float, float]:
    """The seconds and the peak megabytes of a command."""
    # A child's peak starts from its parent's size, so a small process starts and measures it.
    measuring = (
        "import resource, subprocess, sys, time; started = time.perf_counter(); "
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL); "
        "print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    seconds, peak = subprocess.check_output([sys.executable, "-c", measuring, *words], text=True).split()
    return float(seconds), int(peak) / (2**20 if sys.platform == "darwin" else 2**10)


def simulated(railway: Railway, scenario: Scenario) -> tuple[float, float]:
    with TemporaryDirectory() as work:
        folder, file, out = (str(Path(work, name)) for name in ("railway", "scenario.toml", "result"))
        write_railway(railway, folder)
        write_scenario(scenario, file)
        return process([*COMMAND, "simulate", folder, file, "--out", out, "--no-report", "--quiet"])


@dataclass
class Bench:
    large: Case
    small: Case
    quick: bool
    limit: float

    @cached_property
    def baselines(self) -> list:
        problem = first_problem(self.small.railway, self.small.scenarios[0])
        return [run_baseline(problem, solver, self.limit) for solver in ("HiGHS", "SCIP")]

    @property
    def unit(self) -> float:
        """T."""
        return min(each.seconds for each in self.baselines)

    @cached_property
    def day(self) -> tuple[float, float]:
        return simulated(self.large.railway, self.large.scenarios[0])

    def baseline(self) -> Iterator[Row]:
        for each in self.baselines:
            outcome = f"optimum {each.objective:,.2f}" if each.finished else "stopped at the limit"
            yield (
                f"Textbook model on {each.solver}, small railway",
                f"{each.seconds:.1f} s, {outcome}",
                "the faster is T",
                None,
            )

    def decisions(self) -> Iterator[Row]:
        for name, case, share in (("large", self.large, 4), ("small", self.small, 30)):
            summaries = [reschedule(case.railway, each).summary for each in case.scenarios]
            seconds, gap = fmean(each["solve_seconds"] for each in summaries), max(each["gap"] for each in summaries)
            measured = f"{seconds:.2f} s = T / {self.unit / seconds:.0f}, gap at most {gap:.3%}"
            yield (
                f"`reschedule`, {name} railway",
                measured,
                f"T / {share}",
                seconds <= self.unit / share and gap <= 0.001,
            )

    def simulation(self) -> Iterator[Row]:
        seconds, megabytes = self.day
        yield (
            "`simulate`, large, as a process",
            f"{seconds:.1f} s = {seconds / self.unit:.2f} T",
            "2 T",
            seconds <= 2 * self.unit,
        )
        yield "Its memory", f"{megabytes:,.0f} MB", "1 GB", megabytes < 1000

    def flows(self) -> Iterator[Row]:
        if self.large.railway.demand is not None:
            flows = compare_flows(self.large.railway, self.large.scenarios[0], 150 if self.quick else 300)
            loads = "equal" if flows.equal else "differ"
            measured = f"{flows.scan_seconds:.2f} s, {flows.ratio:,.0f} times as fast, loads {loads}"
            yield (
                "Passenger flows against networkx (sampled)",
                measured,
                "200 times",
                flows.ratio >= 200 and flows.equal,
            )

    def planning(self) -> Iterator[Row]:
        summary = plan(self.large.railway, read_scenario(None, {"control.gap": 0.002})).summary
        seconds, gap = summary["solve_seconds"], summary["gap"]
        measured = f"{seconds:.1f} s = {seconds / self.unit:.2f} T, gap {gap:.2%}"
        yield "`plan`, large, to 0.2 %", measured, "3 T", seconds <= 3 * self.unit and gap <= 0.002

    def scale(self) -> Iterator[Row]:
        copies = 3 if self.quick else 10
        seconds, megabytes = simulated(enlarged(self.large.railway, copies), self.large.scenarios[0])
        time, memory = seconds / self.day[0], megabytes / self.day[1]
        measured = f"{time:.1f} times the time, {memory:.1f} times the memory"
        target = f"{1.5 * copies:g} and {1.2 * copies:g} times"
        yield (
            f"`simulate`, {copies} times the large railway",
            measured,
            target,
            time <= 1.5 * copies and memory <= 1.2 * copies,
        )

    def spread(self) -> Iterator[Row]:
        railway, draw, seconds, gaps = self.large.railway, Random(1), [], []
        sections = sorted({tuple(sorted(each)) for trip in railway.timetable.trips.values() for each in trip.sections})
        for _ in range(10 if self.quick else 50):
            start, length = draw.randrange(6 * 60, 22 * 60) * MINUTE, draw.randrange(30, 240) * MINUTE
            summary = reschedule(railway, blockage(draw.choice(sections), start, length)).summary
            seconds.append(summary["solve_seconds"])
            gaps.append(summary["gap"])
        ratio = max(seconds) / median(seconds)
        measured = f"{max(seconds):.1f} s, {ratio:.1f} times the median of {median(seconds):.2f} s"
        measured += f", gap at most {max(gaps):.2%}"
        yield f"The slowest of {len(seconds)} blockages from 06:00 to 22:00", measured, "5 times", ratio <= 5

    def starting(self) -> Iterator[Row]:
        own, pandas = (
            min(process(each)[0] for _ in range(3))
            for each in ([*COMMAND, "--help"], [sys.executable, "-c", "import pandas"])
        )
        yield "`railhorizon --help`", f"{own:.2f} s", f"`import pandas`, {pandas:.2f} s", own < pandas

    def large_baseline(self) -> Iterator[Row]:
        if not self.quick and self.large is not self.small:
            ours = reschedule(self.large.railway, self.large.scenarios[0]).summary["solve_seconds"]
            theirs = run_baseline(first_problem(self.large.railway, self.large.scenarios[0]), "HiGHS", self.limit)
            more = "" if theirs.finished else "more than "
            measured = f"{more}{theirs.seconds:.0f} s, {more}{theirs.seconds / ours:.0f} times ours"
            yield "Textbook model on HiGHS, large railway", measured, "", None


WORK = ("baseline", "decisions", "simulation", "flows", "planning", "scale", "spread", "starting", "large_baseline")


def main() -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("railway", nargs="?", type=Path, help="a planned railway folder")
    parser.add_argument("--small", type=Path, help="the railway on which T is measured; by default the same")
    parser.add_argument("--quick", action="store_true", help="smaller samples, and no baseline on the large railway")
    parser.add_argument("--limit", type=float, default=120, help="seconds for each baseline")
    parser.add_argument("--only", nargs="+", choices=WORK, default=WORK)
    arguments = parser.parse_args()
    if arguments.railway:
        large = small = Case.read(arguments.railway)
    else:
        large = Case(example(), [example_scenario(name) for name in BLOCKAGES])
        small = Case(example(REGIONAL_LINES), [example_scenario("utrecht-amersfoort")])
    bench = Bench(large, Case.read(arguments.small) if arguments.small else small, arguments.quick, arguments.limit)
    reschedule(bench.small.railway, bench.small.scenarios[0])  # compiles, or loads the compiled code
    print(f"{len(large.railway.timetable.trips):,} and {len(bench.small.railway.timetable.trips):,} trips\n")
    print("| Work | Measured | Target | Met |\n|---|---|---|---|")
    for name in arguments.only:
        for *cells, met in getattr(bench, name)():
            print(f"| {' | '.join(cells)} | {'' if met is None else 'yes' if met else 'no'} |", flush=True)
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
