"""Passenger flows after a disruption: the scans against a networkx search for each group.

`python benchmarks/flows.py [RAILWAY SCENARIO] [--rows N]`; by default the bundled example and Den Haag - Gouda.
"""

import sys
from argparse import ArgumentParser
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median
from time import process_time

import numpy as np

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))  # the reference is test code, and not installed

from railhorizon.scenarios.information.announcements import revealed
from railhorizon.scenarios.io.railway_folder import read_railway
from railhorizon.scenarios.railway import HOUR, Demand, Railway, Timetable
from railhorizon.scenarios.schema.passengers import Behaviour
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.scenarios.schema.scenario_file import read_scenario
from railhorizon.sim import example, example_scenario
from railhorizon.sim.passengers import Forecast
from railhorizon.sim.passengers.baseline import baseline_of
from railhorizon.solver.timetable import adjust
from support.reference_flows import ReferenceDay

EQUAL = 1e-3  # passengers on a trip; the scans keep their shares in 32 bits


@dataclass(frozen=True)
class Flows:
    """Times are CPU seconds from the adjusted timetable to the loads; both sides already hold the undisrupted day."""

    scan_seconds: float  # all of the demand, the whole day
    reference_seconds: float  # scaled from the sample to all the rows that it was drawn from
    sampled_rows: int
    rows: int
    groups: int  # in the sample
    searched: int  # those of them that the disruption touched; the reference searches no others again
    largest_difference: float  # between the two loads of a trip, for the sample

    @property
    def ratio(self) -> float:
        return self.reference_seconds / self.scan_seconds

    @property
    def equal(self) -> bool:
        return self.largest_difference <= EQUAL

    def __str__(self) -> str:
        return (
            f"scan {self.scan_seconds:.3f} s, networkx {self.reference_seconds:,.1f} s: ratio {self.ratio:,.0f}\n"
            f"networkx is scaled from {self.sampled_rows:,} of the {self.rows:,} demand rows around the disruption "
            f"({self.groups:,} groups, {self.searched:,} searched again)\n"
            f"loads {'equal' if self.equal else 'DIFFER'}: at most {self.largest_difference:.1e} passengers apart"
        )


def compare_flows(railway: Railway, scenario: Scenario, rows: int = 300) -> Flows:
    """The reference gets a seeded sample of `rows` demand rows: about 0.15 s each on a national railway."""
    known, demand = revealed(railway, scenario), railway.demand
    if known is None or demand is None:
        raise ValueError("expected a railway with demand, and a scenario with a disruption")
    timetable, now = adjust(railway, known, railway.timetable, {}), known.time
    behaviour = scenario.passengers.model_copy(update={"choice": "van-veen", "expected": "dynamic"})
    scan_seconds = median(_scan(railway, behaviour, now, timetable)[0] for _ in range(3))

    # Rows outside this time are taken to cost the reference nothing.
    changed = [trip.departure for name, trip in railway.timetable.trips.items() if timetable.trips.get(name) != trip]
    near = np.flatnonzero((demand.end > now - HOUR) & (demand.start <= max(changed, default=now)))
    chosen = np.random.default_rng(scenario.seed).permutation(near)[:rows]
    columns = (demand.origin, demand.destination, demand.start, demand.end, demand.passengers)
    few = Demand(demand.stations, *(column[chosen] for column in columns))
    sample, timetable = replace(railway, timetable=_unforecast(railway.timetable), demand=few), _unforecast(timetable)
    reference, nobody = ReferenceDay(sample, behaviour), ReferenceDay(replace(sample, demand=None), behaviour)
    groups = len(reference)
    graph_seconds = _seconds(lambda: nobody.hear(now, timetable))
    search_seconds = max(_seconds(lambda: reference.hear(now, timetable)) - graph_seconds, 0)

    loads = _scan(sample, behaviour, now, timetable)[1]
    difference = max(abs(loads[trip] - flow) for trip, flow in reference.flows().items())
    scaled = graph_seconds + search_seconds * len(near) / max(len(chosen), 1)
    return Flows(scan_seconds, scaled, len(chosen), len(near), groups, reference.searched, difference)


def _seconds(work: Callable[[], None]) -> float:
    started = process_time()
    work()
    return process_time() - started


def _scan(railway: Railway, behaviour: Behaviour, now: int, timetable: Timetable) -> tuple[float, dict[str, float]]:
    railway = replace(railway)  # copies, so that nothing is kept from an earlier round
    baseline_of(railway, behaviour)  # the undisrupted day, which is worked out once for a railway
    forecast = Forecast(railway, behaviour)
    started = process_time()
    loads = forecast.loads(now, replace(timetable))
    return process_time() - started, loads


def _unforecast(timetable: Timetable) -> Timetable:
    """Without a forecast, a load is a plain count of the demand."""
    return replace(timetable, trips={name: replace(trip, passengers=None) for name, trip in timetable.trips.items()})


def main() -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("railway", nargs="?")
    parser.add_argument("scenario", nargs="?")
    parser.add_argument("--rows", type=int, default=300, help="demand rows in the reference's sample")
    arguments = parser.parse_args()
    if arguments.railway and not arguments.scenario:
        parser.error("expected a scenario after the railway")
    if arguments.railway:
        flows = compare_flows(read_railway(arguments.railway), read_scenario(arguments.scenario), arguments.rows)
    else:
        flows = compare_flows(example(), example_scenario("den-haag-gouda"), arguments.rows)
    print(flows)
    return 0 if flows.equal else 1


if __name__ == "__main__":
    raise SystemExit(main())
