"""What the passengers went through, in total and for each trip, line, station and hour."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from railhorizon.scenarios.arrays import Floats, Records
from railhorizon.scenarios.railway import HOUR, MINUTE
from railhorizon.sim.passengers.flow import Flow
from railhorizon.sim.passengers.information import PassengerInformation
from railhorizon.sim.passengers.network import NONE
from railhorizon.sim.passengers.offer import ROUNDING, Offers
from railhorizon.sim.passengers.parcels import PLACES
from railhorizon.sim.passengers.standing import longest_stands
from railhorizon.sim.passengers.streams import passengers_in

_AT_DEPARTURE = ["standing_hours", "longest_stand_minutes", "denied_boardings", "passengers_left"]
_AT_ARRIVAL = ["passenger_delay_hours", "passengers_arrived"]
_COMBINED = dict.fromkeys([*_AT_DEPARTURE, *_AT_ARRIVAL, "passengers_stranded"], "sum") | {
    "longest_stand_minutes": "max"
}


@dataclass(frozen=True, eq=False)
class Travelled:
    """The passengers' day. The tables share their columns of figures, which are also the keys of `totals`."""

    loads: dict[str, float]  # for each trip of the last timetable
    totals: dict[str, float]
    trips: pd.DataFrame  # also those that the disruption removed
    stranded: pd.DataFrame  # `station`, `hour`, `passengers_stranded`

    @cached_property
    def lines(self) -> pd.DataFrame:
        return _combined(self.trips, "line")

    @cached_property
    def stations(self) -> pd.DataFrame:
        return _combined(self._events, "station")

    @cached_property
    def hours(self) -> pd.DataFrame:
        return _combined(self._events, "hour")

    @cached_property
    def _events(self) -> pd.DataFrame:
        trips = self.trips
        departures = trips[_AT_DEPARTURE].assign(station=trips["origin"], hour=trips["departure"] // HOUR)
        arrivals = trips[_AT_ARRIVAL].assign(station=trips["destination"], hour=trips["arrival"] // HOUR)
        return pd.concat([departures, arrivals, self.stranded]).fillna(0.0)


def _combined(table: pd.DataFrame, by: str) -> pd.DataFrame:
    return table.groupby(by, as_index=False).agg(_COMBINED)


def figures_of(flow: Flow, information: PassengerInformation, offers: Offers) -> Travelled:
    """`flow` is at the end of the day, and `offers` are those with which its trips left."""
    network = flow.picture.network
    seats, room, first_seats = np.array([offers[trip] for trip in network.ids], float).reshape(-1, 3).T
    first_class = np.array([trip.first_passengers for trip in network.trips]) * (room > 0)
    loads = np.minimum(information.loads(flow, "load"), room)
    trips = _trip_table(
        flow, information, loads, np.maximum(loads - seats, 0), np.maximum(first_class - first_seats, 0)
    )
    stranded = _stranded_table(flow, information, trips)
    totals = {name: float(trips[name].sum()) for name in _COMBINED}
    totals["longest_stand_minutes"] = float(trips["longest_stand_minutes"].to_numpy().max(initial=0))
    totals["passengers_stranded"] = float(flow.parcels["passengers"].sum())
    totals["passengers_total"] = passengers_in(flow.public.streams)
    if not information.baseline.has_demand:
        totals = {name: value for name, value in totals.items() if not name.startswith("passengers_")}
    return Travelled(dict(zip(network.ids, loads.tolist(), strict=True)), totals, trips, stranded)


def _trip_table(
    flow: Flow, information: PassengerInformation, loads: Floats, standing: Floats, first_standing: Floats
) -> pd.DataFrame:
    network, numbers = flow.picture.network, flow.picture.numbers
    ledger, slots, parcels = flow.ledger, network.slots[: len(network)], flow.parcels
    trips = [network.timetable.trips.get(trip.id, trip) for trip in information.trips[: len(ledger)]]

    def by_number(values: Floats) -> Floats:
        return np.bincount(numbers, values, len(ledger)).astype(float)

    stands = longest_stands(slots, standing, *_turnover(slots, ledger[numbers], loads))
    lost = parcels[parcels["lost"] != NONE]
    denied = ledger["wanted"] - ledger["load"]
    columns = ("train", "line", "origin", "departure", "destination", "arrival")
    return pd.DataFrame(
        {
            "trip": [trip.id for trip in trips],
            **{name: [getattr(trip, name) for trip in trips] for name in columns},
            "passengers": by_number(loads),
            "standing_hours": by_number((standing + first_standing) * (slots["arrival"] - slots["departure"]) / HOUR),
            "longest_stand_minutes": by_number(stands / MINUTE),
            "denied_boardings": np.where(denied > ROUNDING, denied, 0.0),
            "passengers_left": ledger["left"],
            "passenger_delay_hours": ledger["late"] / HOUR,
            "passengers_arrived": ledger["arrived"],
            "passengers_stranded": np.bincount(lost["lost"], lost["passengers"], len(ledger)).astype(float),
        }
    )


def _turnover(slots: Records, entries: Records, loads: Floats) -> tuple[Floats, Floats]:
    """For each trip: the share of the previous trip's load that is still aboard, and the load that boards.

    Where the demand does not say who gets off, as many stay as the two loads allow.
    """
    previous = np.flatnonzero(slots["onward"] != NONE)
    trips = slots["onward"][previous]
    flows, carried = entries["flow"][previous], loads[previous]
    shares = np.where(flows > ROUNDING, entries["stayed"][trips] / np.maximum(flows, ROUNDING), 1.0)
    through, staying = np.zeros(len(loads)), np.zeros(len(loads))
    through[trips] = np.minimum(shares * carried, loads[trips])
    staying[trips] = through[trips] / np.maximum(carried, ROUNDING)
    return staying, loads - through


def _stranded_table(flow: Flow, information: PassengerInformation, trips: pd.DataFrame) -> pd.DataFrame:
    """Where they are at night, and the hour of the trip that failed them, or else of their coming."""
    parcels = flow.parcels
    stations = flow.picture.network.slots["origin"][parcels["list"] // PLACES]
    times = (parcels["since"] - 1).clip(0)
    lost = parcels["lost"] != NONE
    times[lost] = trips["departure"].to_numpy()[parcels["lost"][lost]]
    names = np.array(list(information.baseline.layout.stations), object)
    table = pd.DataFrame(
        {"station": names[stations], "hour": times // HOUR, "passengers_stranded": parcels["passengers"]}
    )
    return table.groupby(["station", "hour"], as_index=False).sum()
