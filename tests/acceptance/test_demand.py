"""BART's counts, read in each of their forms."""

import csv

import pytest

from railhorizon.scenarios.gtfs import import_gtfs
from railhorizon.scenarios.io.demand import demand_table, read_demand
from support.shared import BART_JOURNEYS

MATRIX = "bart/weekday-matrix-2016-03.csv"


def matrix_total(path):
    """The sum of its cells, less the journeys that end where they began."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        _, header, *rows = csv.reader(file)

    def count(cell):
        return int("".join(filter(str.isdigit, cell)) or 0)

    stations = header[1 : header.index("Exits")]
    return sum(
        sum(map(count, row[1 : len(stations) + 1])) - count(row[header.index(row[0])])
        for row in rows
        if row[0] in stations
    )


@pytest.fixture(scope="module")
def stations(data):
    return import_gtfs(data / "gtfs/bart-2016.zip", "2016-03-31", shapes=False).railway.stations


@pytest.fixture(scope="module")
def clean(data, stations):
    return demand_table(read_demand(data / "bart/demand.csv", stations))


@pytest.fixture(scope="module")
def matrix(data, stations, clean):
    profile = clean.groupby(["start", "end"]).passengers.sum().to_csv().encode()
    return demand_table(read_demand(data / MATRIX, stations, names=data / "bart/station-names.xls", profile=profile))


def test_the_list_has_every_journey(clean):
    assert clean.passengers.sum() == BART_JOURNEYS


def test_the_hourly_workbook_equals_the_list(data, stations, clean):
    hourly = demand_table(read_demand(data / "bart/hourly-2016-03-31.xls", stations))
    assert sorted(hourly.itertuples(index=False)) == sorted(clean.itertuples(index=False))


def test_the_matrix_keeps_its_total(data, matrix):
    assert round(matrix.passengers.sum()) == matrix_total(data / MATRIX)


def test_the_matrix_does_not_swap_origins_and_destinations(clean, matrix):
    listed, read = (table.groupby(["origin", "destination"]).passengers.sum() for table in (clean, matrix))
    assert listed.corr(read) > listed.corr(read.swaplevel().rename_axis(listed.index.names))
