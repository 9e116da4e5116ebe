"""The table of figures/speed.md. Run it on an idle machine. Decisions are timed by the clock, commands in CPU seconds.

By default it runs on the bundled example and five of its lines. A railway folder is disrupted by the files in its
`scenarios/`, or else by a blockage of its busiest section. With `--reference`, a checkout of another release does the
same work in the same run, which gives R.
"""

import json
import shutil
import sys
from argparse import ArgumentParser
from collections import Counter
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from random import Random
from statistics import fmean, median
from tempfile import TemporaryDirectory
from time import process_time
from timeit import timeit

from enlarging import enlarged
from flows import compare_flows
from processes import COMMAND, Run, measured, release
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
from railhorizon.sim import Simulation, example, example_scenario, plan, reschedule, simulate
from support.random_days import random_scenario

REGIONAL_LINES = (500, 600, 2000, 2800, 11700)
# Prints the mean CPU seconds of a day. The first one is played twice, and not timed the first time.
DAYS_IN_ONE_PROCESS = """
import sys, time
from railhorizon.scenarios import read_railway, read_scenario
from railhorizon.sim import simulate
railway, scenarios = read_railway(sys.argv[1]), [read_scenario(file) for file in sys.argv[2:]]
simulate(railway, scenarios[0])
started = time.process_time()
for scenario in scenarios:
    simulate(railway, scenario)
print((time.process_time() - started) / len(scenarios))
"""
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


def compared(work: str, ours: float, theirs: float | None, unit: str, target: float) -> Row:
    figure = f"{ours:,.{1 if unit == 's' else 0}f} {unit}"
    return (
        (work, f"{figure} = {ours / theirs:.2f} R", f"{target} R", ours <= target * theirs)
        if theirs
        else (work, figure, "", None)
    )


def stored(railway: Railway, folder: Path) -> Path:
    write_railway(railway, folder)
    return folder


@dataclass
class Bench:
    large: Case
    small: Case
    quick: bool
    limit: float
    work: Path
    reference: dict[str, str] | None  # the environment of the other release
    mixed: Path | None
    real: tuple[Path, Path] | None  # a railway folder and a scenario

    @cached_property
    def folder(self) -> Path:
        return stored(self.large.railway, self.work / "large")

    def run(self, command: str, scenario: Scenario | Path, *options: str, folder: Path | None = None) -> Run:
        return measured(self._words(command, scenario, folder or self.folder, *options))

    def run_reference(self, command: str, scenario: Scenario) -> Run:
        return measured(self._words(command, scenario, self.folder), self.reference)

    def _words(self, command: str, scenario: Scenario | Path, folder: Path, *options: str) -> list:
        if isinstance(scenario, Scenario):
            write_scenario(scenario, scenario := self.work / "scenario.toml")
        quietly = "--no-report", "--quiet", "--json"
        return [*COMMAND, command, folder, scenario, "--out", self.work / command, *quietly, *options]

    @cached_property
    def baselines(self) -> list:
        problem = first_problem(self.small.railway, self.small.scenarios[0])
        return [run_baseline(problem, solver, self.limit) for solver in ("HiGHS", "SCIP")]

    @property
    def unit(self) -> float:
        """T."""
        return min(each.seconds for each in self.baselines)

    @cached_property
    def day(self) -> Run:
        return self.run("simulate", self.large.scenarios[0])

    @cached_property
    def sections(self) -> list[tuple[str, ...]]:
        trips = self.large.railway.timetable.trips.values()
        return sorted({tuple(sorted(each)) for trip in trips for each in trip.sections})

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
        for name, case, share in (("large", self.large, 10), ("small", self.small, 30)):
            summaries = [reschedule(case.railway, each).summary for each in case.scenarios]
            seconds, gap = fmean(each["solve_seconds"] for each in summaries), max(each["gap"] for each in summaries)
            figures = f"{seconds:.2f} s = T / {self.unit / seconds:.0f}, gap at most {gap:.3%}"
            yield (
                f"`reschedule`, {name} railway",
                figures,
                f"T / {share}",
                seconds <= self.unit / share and gap <= 0.001,
            )

    def mornings(self) -> Iterator[Row]:
        draw, ours, theirs = Random(1), [], []
        for _ in range(3 if self.quick else 10):
            section, start = draw.choice(self.sections), draw.randrange(330, 391) * MINUTE
            scenario = blockage(section, start, draw.randrange(60, 241) * MINUTE)
            ours.append(reschedule(self.large.railway, scenario).summary)
            if self.reference:
                theirs.append(json.loads(self.run_reference("reschedule", scenario).output))
        seconds, gaps = fmean(each["solve_seconds"] for each in ours), [each["gap"] for each in ours]
        work = f"{len(ours)} blockages from 05:30 to 06:30"
        if theirs:
            before = fmean(each["solve_seconds"] for each in theirs)
            saved = 1 - fmean(one["objective"] / other["objective"] for one, other in zip(ours, theirs, strict=True))
            yield work, f"{seconds:.1f} s = {seconds / before:.2f} R", "R", seconds <= before
            worst = max(each["gap"] for each in theirs)
            yield "Their objective", f"{saved:.1%} under R's, whose gap is at most {worst:.1%}", "", None
        else:
            yield work, f"{seconds:.1f} s = {seconds / self.unit:.2f} T", "", None
        yield "Their gaps", f"median {median(gaps):.2%}, at most {max(gaps):.2%}", "0.3 %", max(gaps) <= 0.003

    def real_day(self) -> Iterator[Row]:
        if self.real:
            folder, scenario = self.real
            words = self._words("simulate", scenario, folder)
            ours, work = measured(words), f"`simulate`, {folder.name}, as a command"
            theirs = measured(words, self.reference) if self.reference else None
            yield compared(work, ours.seconds, theirs and theirs.seconds, "s", 0.33)
            yield compared("Its memory", ours.megabytes, theirs and theirs.megabytes, "MB", 0.7)

    def running_process(self) -> Iterator[Row]:
        """As in a study, which has read the railway and played a day on it before."""
        files = [self.work / f"day-{number}.toml" for number in range(len(self.large.scenarios))]
        for scenario, file in zip(self.large.scenarios, files, strict=True):
            write_scenario(scenario, file)
        words = [sys.executable, "-c", DAYS_IN_ONE_PROCESS, self.folder, *files[: 2 if self.quick else None]]
        ours, theirs = [], []
        for _ in range(1 if self.quick else 2):  # in turns, since the machine's speed drifts
            ours.append(float(measured(words).output))
            theirs += [float(measured(words, self.reference).output)] if self.reference else []
        yield compared(
            "`simulate`, large, in a running process", fmean(ours), fmean(theirs) if theirs else None, "s", 0.4
        )

    def forking(self) -> Iterator[Row]:
        railway, scenario = self.large.railway, self.large.scenarios[0]
        simulate(railway, scenario)
        day = timeit(lambda: simulate(railway, scenario), timer=process_time, number=1)
        # Late in the day there is most to copy.
        fork = timeit(Simulation(railway, scenario).run(until="22:00").fork, timer=process_time, number=20) / 20
        yield "`fork`, large, at 22:00", f"{1000 * fork:.1f} ms = a day / {day / fork:.0f}", "/ 50", fork < day / 50

    def random_days(self) -> Iterator[Row]:
        options = {"control.dispatch_options": Scenario().control.dispatch_options}
        days = (random_scenario(self.large.railway, seed, settings=options) for seed in range(3 if self.quick else 20))
        runs = [self.run("simulate", each) for each in days]
        slowest, megabytes = max(runs).seconds, max(each.megabytes for each in runs)
        figures = f"median {median(each.seconds for each in runs):.0f} s, at most {slowest:.0f} s"
        figures += f" = {slowest / self.unit:.0f} T and {megabytes:,.0f} MB"
        yield f"{len(runs)} random days", figures, "30 T, 1 GB", slowest <= 30 * self.unit and megabytes < 1000

    def mixed_fleet(self) -> Iterator[Row]:
        if self.mixed:
            run = measured([*COMMAND, "plan", self.mixed, "--out", self.work / "mixed", "--quiet", "--json"])
            gap = json.loads(run.output)["gap"]
            figures = f"{run.seconds:.0f} s = {run.seconds / self.unit:.1f} T, gap {gap:.2%}"
            yield "`plan`, mixed fleet", figures, "30 T, 1 %", run.seconds <= 30 * self.unit and gap <= 0.01

    def flows(self) -> Iterator[Row]:
        if self.large.railway.demand is not None:
            flows = compare_flows(self.large.railway, self.large.scenarios[0], 150 if self.quick else 300)
            loads = "equal" if flows.equal else "differ"
            figures = f"{flows.scan_seconds:.2f} s, {flows.ratio:,.0f} times as fast, loads {loads}"
            yield (
                "Passenger flows against networkx (sampled)",
                figures,
                "400 times",
                flows.ratio >= 400 and flows.equal,
            )

    def planning(self) -> Iterator[Row]:
        summary = plan(self.large.railway, read_scenario(None, {"control.gap": 0.002})).summary
        seconds, gap = summary["solve_seconds"], summary["gap"]
        figures = f"{seconds:.1f} s = {seconds / self.unit:.2f} T, gap {gap:.2%}"
        yield "`plan`, large, to 0.2 %", figures, "3 T", seconds <= 3 * self.unit and gap <= 0.002

    def scale(self) -> Iterator[Row]:
        copies = 3 if self.quick else 10
        folder = stored(enlarged(self.large.railway, copies), self.work / "enlarged")
        run = self.run("simulate", self.large.scenarios[0], folder=folder)
        time, memory = run.seconds / self.day.seconds, run.megabytes / self.day.megabytes
        figures = f"{time:.1f} times the time, {memory:.1f} times the memory"
        target = f"{1.2 * copies:.0f} times"
        yield (
            f"`simulate`, {copies} times the large railway",
            figures,
            target,
            max(time, memory) <= 1.2 * copies,
        )

    def long_study(self) -> Iterator[Row]:
        folder, runs = stored(self.small.railway, self.work / "small"), []
        for days in (2, 20) if self.quick else (10, 100):
            (file := self.work / "study.toml").write_text(f"[sample]\ndays = {days}\n", encoding="utf-8")
            shutil.rmtree(self.work / "study", ignore_errors=True)  # or it would resume
            runs.append(self.run("study", file, "--workers", "1", folder=folder))
        time, memory = runs[1].seconds / runs[0].seconds, runs[1].megabytes / runs[0].megabytes
        figures = f"{time:.1f} times the time, {memory:.2f} times the memory"
        yield f"`study`, small, {days} days against a tenth", figures, "10 and 1.5 times", time <= 10 and memory <= 1.5

    def starting(self) -> Iterator[Row]:
        own, pandas = (
            min(measured(each).seconds for _ in range(3))
            for each in ([*COMMAND, "--help"], [sys.executable, "-c", "import pandas"])
        )
        yield "`railhorizon --help`", f"{own:.2f} s", f"`import pandas`, {pandas:.2f} s", own < pandas

    def large_baseline(self) -> Iterator[Row]:
        if not self.quick and self.large is not self.small:
            ours = reschedule(self.large.railway, self.large.scenarios[0]).summary["solve_seconds"]
            theirs = run_baseline(first_problem(self.large.railway, self.large.scenarios[0]), "HiGHS", self.limit)
            more = "" if theirs.finished else "more than "
            figures = f"{more}{theirs.seconds:.0f} s, {more}{theirs.seconds / ours:.0f} times ours"
            yield "Textbook model on HiGHS, large railway", figures, "", None


WORK = (
    *("baseline", "decisions", "mornings", "real_day", "running_process", "forking", "random_days", "flows"),
    *("planning", "mixed_fleet", "scale", "long_study", "starting", "large_baseline"),
)


def main() -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("railway", nargs="?", type=Path, help="a planned railway folder")
    parser.add_argument("--small", type=Path, help="the railway on which T is measured; by default the same")
    parser.add_argument("--reference", type=Path, help="a checkout of the release whose time is R")
    parser.add_argument("--mixed", type=Path, help="a railway with a mixed fleet, to be planned")
    parser.add_argument(
        "--real", type=Path, nargs=2, metavar=("RAILWAY", "SCENARIO"), help="a day to time as a command"
    )
    parser.add_argument("--quick", action="store_true", help="smaller samples, and no baseline on the large railway")
    parser.add_argument("--limit", type=float, default=120, help="seconds for each baseline")
    parser.add_argument("--only", nargs="+", choices=WORK, default=WORK)
    arguments = parser.parse_args()
    if arguments.railway:
        large = small = Case.read(arguments.railway)
    else:
        large = Case(example(), [example_scenario(name) for name in BLOCKAGES])
        small = Case(example(REGIONAL_LINES), [example_scenario("utrecht-amersfoort")])
    small = Case.read(arguments.small) if arguments.small else small
    with TemporaryDirectory() as work, release(arguments.reference) if arguments.reference else nullcontext() as other:
        report(
            Bench(large, small, arguments.quick, arguments.limit, Path(work), other, arguments.mixed, arguments.real),
            arguments.only,
        )
    return 0


def report(bench: Bench, work: list[str]) -> None:
    reschedule(bench.large.railway, bench.large.scenarios[0])  # compiles, or loads the compiled code
    for environment in {}, *filter(None, [bench.reference]):  # and so that no command has to compile
        measured([*COMMAND, "demo", "--out", bench.work / "demo", "--no-report", "--quiet"], environment)
    print(f"{len(bench.large.railway.timetable.trips):,} and {len(bench.small.railway.timetable.trips):,} trips\n")
    print("| Work | Measured | Target | Met |\n|---|---|---|---|")
    for name in work:
        for *cells, met in getattr(bench, name)():
            print(f"| {' | '.join(cells)} | {'' if met is None else 'yes' if met else 'no'} |", flush=True)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
