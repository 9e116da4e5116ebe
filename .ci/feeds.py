"""Imports, plans and disrupts real feeds, and has the referee judge: `python .ci/feeds.py ../shared [FEED...]`."""

import json
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from railhorizon.scenarios.io.railway_folder import read_railway
from railhorizon.scenarios.io.tables import read_table
from railhorizon.scenarios.railway import HOUR

FEEDS = {  # the date, the services that run on it, and those of them that are buses or duplicates
    "bart-2016": ("2016-03-31", 1101, 0),
    "bart-2019": ("2019-08-07", 1112, 0),
    "caltrain-2023": ("2023-11-07", 104, 0),
    "db-2019": ("2019-03-13", 752, 45),
    "lirr-2025": ("2025-09-03", 956, 0),
    "renfe-2022": ("2022-07-06", 1176, 24),
    "wkd-2023": ("2023-05-17", 222, 52),
}
COUNTED = "bart-counted"  # BART with its counted journeys
START, END = 8 * HOUR, 10 * HOUR
BLOCKAGE = """
[[blockage]]
between = {between}
start = "08:00"
end = "10:00"
estimates = [{{ at = "08:00", until = "09:00" }}, {{ at = "08:50", until = "10:30" }}]
"""


def output(*words: object) -> str:
    done = subprocess.run([sys.executable, *map(str, words)], capture_output=True, text=True, check=False)
    assert done.returncode == 0, f"{' '.join(map(str, words))}\n{done.stdout}{done.stderr}"
    return done.stdout


def railhorizon(*words: object) -> dict:
    entry = "import sys; from railhorizon.cli.main import main; sys.exit(main())"
    return json.loads(output("-c", entry, *words, "--quiet", "--json"))


def import_and_plan(shared: Path, feed: str, railway: Path, *options: object) -> None:
    date, services, left_out = FEEDS[feed]
    figures = railhorizon(
        "import", "gtfs", shared / f"data/gtfs/{feed}.zip", "--date", date, "--out", railway, *options
    )
    assert (figures["trains"], figures["services_left_out"]) == (services - left_out, left_out), figures
    units = sum(railhorizon("plan", railway)["units"].values())
    print(f"{railway.name}: {figures['trains']} trains, {figures['stations']} stations, {units} units", flush=True)


def simulate(shared: Path, railway: Path, scenario: Path) -> dict[str, str]:
    """The status of each trip, on a day in which the referee finds no fault."""
    result = railway.with_name("result")
    railhorizon("simulate", railway, scenario, "--out", result, "--no-report")
    output(shared / "referee/check.py", railway, result, scenario)
    trips = read_table(result / "trips.csv", ("trip", "status"))
    counts = Counter(trips["status"])
    assert counts["blocked"]
    print(
        f"  {scenario.stem}: {counts['blocked']} trips blocked, {counts['cancelled']} cancelled, no fault", flush=True
    )
    return dict(zip(trips["trip"], trips["status"], strict=True))


def block(shared: Path, railway: Path, between: list[str]) -> dict[str, str]:
    scenario = railway.with_name(f"{' - '.join(between)}.toml")
    scenario.write_text(BLOCKAGE.format(between=json.dumps(between)), encoding="utf-8")
    return simulate(shared, railway, scenario)


def busiest_section(railway: Path) -> list[str]:
    trips = [trip for trip in read_railway(railway).timetable.trips.values() if START <= trip.departure < END]
    use = Counter(tuple(sorted(section)) for trip in trips for section in trip.sections)
    return list(max(sorted(use), key=use.__getitem__))


def expresses_are_stopped(shared: Path, folder: Path) -> None:
    """Caltrain runs from north to south, so latitude tells which trips cross a section, whatever their `via` says."""
    railway, between = read_railway(folder), ["belmont", "san_carlos"]
    north = {name: station.lat or 0 for name, station in railway.stations.items()}
    middle = sum(north[name] for name in between) / 2
    crossing = [
        trip
        for trip in railway.timetable.trips.values()
        if START <= trip.departure < END and (north[trip.origin] < middle) != (north[trip.destination] < middle)
    ]
    expresses = [trip for trip in crossing if {trip.origin, trip.destination}.isdisjoint(between)]
    status = block(shared, folder, between)
    assert expresses
    assert {status[trip.id] for trip in crossing} == {"blocked"}
    print(f"  all {len(crossing)} trips over it are blocked, of which {len(expresses)} call at neither end")


def main(shared: Path, names: list[str]) -> None:
    for name in names or [*FEEDS, COUNTED]:
        with tempfile.TemporaryDirectory() as scratch:
            railway, bart = Path(scratch, name), shared / "data/bart"
            if name == COUNTED:
                options = "--demand", bart / "demand.csv", "--fleet", bart / "unit_types.csv", "--max-carriages", 10
                import_and_plan(shared, "bart-2016", railway, *options)
                simulate(shared, railway, bart / "tube-closed.toml")
            else:
                import_and_plan(shared, name, railway)
                block(shared, railway, busiest_section(railway))
            if name == "caltrain-2023":
                expresses_are_stopped(shared, railway)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
