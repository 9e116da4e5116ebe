"""Reads BART's counts in each of their forms, and compares them: `python .ci/demand.py ../shared/data`."""

import csv
import sys
from pathlib import Path

from railhorizon.scenarios.gtfs import import_gtfs
from railhorizon.scenarios.io.demand import demand_table, read_demand

JOURNEYS = 415_914


def matrix_total(path: Path) -> int:
    """The sum of its cells, less the journeys that end where they began."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        _, header, *rows = csv.reader(file)

    def count(cell: str) -> int:
        return int("".join(filter(str.isdigit, cell)) or 0)

    stations = header[1 : header.index("Exits")]
    return sum(
        sum(map(count, row[1 : len(stations) + 1])) - count(row[header.index(row[0])])
        for row in rows
        if row[0] in stations
    )


def main(data: Path) -> None:
    stations = import_gtfs(data / "gtfs/bart-2016.zip", "2016-03-31", shapes=False).railway.stations
    clean, hourly = (
        demand_table(read_demand(data / "bart" / name, stations)) for name in ("demand.csv", "hourly-2016-03-31.xls")
    )
    assert clean.passengers.sum() == JOURNEYS
    assert sorted(hourly.itertuples(index=False)) == sorted(clean.itertuples(index=False))

    path = data / "bart/weekday-matrix-2016-03.csv"
    profile = clean.groupby(["start", "end"]).passengers.sum().to_csv().encode()
    matrix = demand_table(read_demand(path, stations, names=data / "bart/station-names.xls", profile=profile))
    assert round(matrix.passengers.sum()) == matrix_total(path)
    pairs = [table.groupby(["origin", "destination"]).passengers.sum() for table in (clean, matrix)]
    likeness, mirrored = pairs[0].corr(pairs[1]), pairs[0].corr(pairs[1].swaplevel().rename_axis(pairs[0].index.names))
    assert likeness > mirrored, "origins and destinations are swapped"
    print(f"by hour: {JOURNEYS:,} journeys; matrix: {matrix_total(path):,}, correlation by pair {likeness:.3f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
