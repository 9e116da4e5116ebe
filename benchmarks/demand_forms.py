"""How close each form of demand comes to the journeys by period from which it is summed.

python benchmarks/demand_forms.py RAILWAY --centre STATION ... --peak 08:00 09:00 [--matrix FILE [--names FILE]]
"""

import argparse
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import pandas as pd
from loguru import logger

from railhorizon.scenarios import read_railway
from railhorizon.scenarios.io.demand import demand_table, read_demand
from railhorizon.scenarios.railway import HOUR, format_time, parse_time
from railhorizon.scenarios.schema.passengers import Behaviour
from railhorizon.sim.passengers.baseline import with_forecast


def by_hour(demand):
    """Each period counts in the hour in which it begins."""
    table = demand_table(demand)
    hours = table["start"].map(parse_time) // HOUR * HOUR
    return table.assign(start=hours.map(format_time), end=(hours + HOUR).map(format_time))


def station_counts(journeys, columns, times=()):
    sums = {
        column: journeys.rename(columns={end: "station"}).groupby(["station", *times])["passengers"].sum()
        for column, end in (("entries", "origin"), ("exits", "destination"))
    }
    return pd.DataFrame(sums)[columns].fillna(0).reset_index()


def forms(railway, matrix, names):
    def read(source, **options):
        return read_demand(source, railway.stations, trips=railway.timetable.trips.values(), **options)

    journeys = by_hour(railway.demand)
    daily = {"source": matrix or journeys.groupby(["origin", "destination"])["passengers"].sum(), "names": names}
    profile = journeys.groupby(["start", "end"])["passengers"].sum().to_csv().encode()
    return {
        "The counts": railway.demand,
        "A daily matrix, with the counted profile": read(**daily, profile=profile),
        "A daily matrix": read(**daily),
        "A daily matrix, symmetric": read(**daily, profile="symmetric"),
        "Entries and exits by hour": read(station_counts(journeys, ["entries", "exits"], ["start", "end"])),
        "The day's entries and exits": read(station_counts(journeys, ["entries", "exits"])),
        "The day's entries": read(station_counts(journeys, ["entries"])),
        "One total": read(round(journeys["passengers"].sum())),
    }


def figures(railway, demand):
    """Passengers by pair and hour, by trip, and over the day by section and direction."""
    trips = with_forecast(replace(railway, demand=demand), Behaviour()).timetable.trips
    hops = [(*hop, trip.passengers) for trip in trips.values() for hop in pairwise(trip.stations)]
    return {
        "pair and hour": by_hour(demand).groupby(["origin", "destination", "start"])["passengers"].sum(),
        "trips": pd.Series({name: trip.passengers for name, trip in trips.items()}),
        "sections": pd.DataFrame(hops, columns=["from", "to", "load"]).groupby(["from", "to"])["load"].sum(),
    }


def peak_flows(demand, centre, start, end):
    peak = by_hour(demand).query("@start <= start < @end")
    starts, ends = (peak[column].isin(centre) for column in ("origin", "destination"))
    return f"{peak['passengers'][ends & ~starts].sum():,.0f} and {peak['passengers'][starts & ~ends].sum():,.0f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("railway", type=Path, help="with counted journeys as its demand")
    parser.add_argument("--centre", nargs="+", required=True, help="the stations that the morning peak goes to")
    parser.add_argument("--peak", nargs=2, required=True, metavar="HH:00")
    parser.add_argument("--matrix", type=Path, help="a published daily matrix, in place of the counts' own sum")
    parser.add_argument("--names", type=Path, help="the table of that matrix's station codes")
    given = parser.parse_args()
    logger.remove()
    railway = read_railway(given.railway, with_plan=False)
    counted, rows = figures(railway, railway.demand), {}
    for form, demand in forms(railway, given.matrix, given.names).items():
        rows[form] = {"peak, in and out": peak_flows(demand, given.centre, *given.peak)}
        for name, estimate in figures(railway, demand).items():
            error = estimate.sub(counted[name], fill_value=0).abs().sum() / counted[name].sum()
            rows[form][f"error by {name}"] = f"{error:.1%}"
    print(pd.DataFrame(rows).T.to_string())


if __name__ == "__main__":
    main()
