"""A railway from data frames."""

import datetime

import pandas as pd
import pytest

from railhorizon.scenarios import InputError, railway_from_tables, railway_tables, read_railway
from support.demand import by_pair, read
from support.folders import folder


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    lateness = "date,trip,departure_minutes,arrival_minutes\n2025-09-30,t1,1.25,\n"
    return railway_tables(read_railway(folder(tmp_path_factory.mktemp("frames"), lateness=lateness)))


def expect_same(railway, tables):
    again = railway_tables(railway)
    assert again.keys() == tables.keys()
    for name, table in tables.items():
        pd.testing.assert_frame_equal(again[name], table, check_exact=True)


def test_the_tables_of_a_railway_give_it_back(tables):
    odd = {
        "stations": tables["stations"].assign(name=["'=1", "=A1", "-", "NA"]),
        "demand": tables["demand"].assign(passengers=[1.234, 0.1 + 0.2, 1e-7, 12.0, 123.456]),
    }
    expect_same(railway_from_tables(tables), tables)
    expect_same(railway_from_tables(**tables | odd), tables | odd)


def durations(times):
    return pd.to_timedelta(times + ":00")


@pytest.mark.parametrize(
    "change",
    [
        lambda trips: trips.assign(departure=durations(trips.departure), arrival=durations(trips.arrival)),
        lambda trips: trips.assign(
            **{end: pd.Timestamp("2024-05-15") + durations(trips[end]) for end in ("departure", "arrival")}
        ),
        lambda trips: trips.assign(departure=[datetime.time(8, 5), *trips.departure[1:]]),
        lambda trips: trips.astype({"train": float, "line": int, "origin": "category", "km": "float32"}),
        lambda trips: trips.convert_dtypes(),
        lambda trips: trips.convert_dtypes(dtype_backend="pyarrow"),
        lambda trips: trips.assign(via=[[], ["V"], ("V",), None, pd.NA, "V"]),
        lambda trips: trips.set_index("trip"),
        lambda trips: trips.set_index("trip", drop=False),
        lambda trips: trips.set_index(["train", "trip"]),
        lambda trips: trips.set_axis([9, 9, 3, 2, 1, 0]).rename(columns=str.upper),
    ],
    ids=range(11),
)
def test_frames_may_have_the_types_that_pandas_gives(tables, change):
    expect_same(railway_from_tables(tables, trips=change(tables["trips"])), tables)


def test_faults_name_the_table_the_row_and_the_column(tables):
    trips = tables["trips"].assign(km=[1, 2, -3, 4, 5, 6], origin=["Q", *tables["trips"].origin[1:]])
    with pytest.raises(InputError) as raised:
        railway_from_tables(
            tables, trips=trips, unit_types=tables["unit_types"].drop(columns="seats"), transitions=None
        )
    starts = "no table transitions", "unit_types: no column 'seats'", "trips, row 2, km: ", "trips, row 0, origin: "
    assert [fault[: len(start)] for fault, start in zip(raised.value.faults, starts, strict=True)] == list(starts)
    with pytest.raises(InputError, match="unknown table 'station'; did you mean 'stations'"):
        railway_from_tables(station=tables["stations"])


JOURNEYS = pd.DataFrame({"origin": ["A", "B"], "destination": ["B", "C"], "passengers": [100, 5]})


@pytest.mark.parametrize(
    "frame",
    [
        JOURNEYS,
        JOURNEYS.groupby(["origin", "destination"])["passengers"].sum(),
        JOURNEYS.pivot_table(index="origin", columns="destination", values="passengers"),
        JOURNEYS.pivot_table(index="destination", columns="origin", values="passengers"),
        JOURNEYS.pivot_table(index="origin", columns="destination", aggfunc="sum", margins=True),
        pd.DataFrame([[0, 100, 0], [0, 0, 5], [0, 0, 0]], index=list("ABC"), columns=list("ABC")),
        pd.DataFrame([["Title", None, None], [None, "B", "C"], ["A", 100, 0], ["B", 0, 5], ["C", 0, 0]]),
    ],
    ids=range(7),
)
def test_demand_may_be_a_list_or_a_pivot_table(frame):
    profile = pd.DataFrame({"hour": [8], "share": [1.0]})
    assert by_pair(read(frame, profile=profile)[0]) == {"AB": 100, "BC": 5}


@pytest.mark.parametrize(
    "matrix",
    [
        pd.DataFrame([[0, 7], [3, 0]], index=[1, 2], columns=[1, 2]),
        pd.DataFrame({"from": [1, 2], 1: [0, 3], 2: [7, 0]}),
    ],
    ids=["in the index", "in a column"],
)
def test_a_matrix_may_have_numbers_for_codes(matrix):
    names = pd.DataFrame({"code": [1, 2], "name": ["A", "D"]})
    assert by_pair(read(matrix, names=names)[0]) == pytest.approx({"AD": 7, "DA": 3})
