"""What the passengers went through, in total and for each trip, line, station and hour.

- `standing_hours` counts the load beyond the seats x the trip's hours. It is booked at the trip's departure.
- `held_standing_hours` counts those who stay aboard without a seat x the time by which their stop was longer than
  planned. It is booked at the departure after the stop.
- `longest_stand_minutes` counts the longest that somebody has stood on one train, on the move; a free seat goes to
  whoever has stood longest. It is booked at the departure of the trip by whose end it is reached.
- `denied_boardings` counts refusals: the load that a full train left behind, so somebody who misses two trains counts
  twice. It is booked at the departure.
- `passengers_denied` counts those whom a full train, bus or link left behind, once each. It is booked at the first
  departure that refused them.
- `passengers_by_link` counts the rides on links that are not `always` open, other than walks. It is booked at the
  departure.
- `passengers_left` counts those who gave up. It is booked at the departure that they meant to take.
- `passengers_arrived` counts those who reached their destination. It is booked at the arrival.
- `passengers_late` counts those of them who were five minutes late or more. It is booked at the arrival.
- `passenger_late_hours` counts how much later they arrived than by their planned journey, up to four hours each. It is
  booked at the arrival.
- `passenger_early_hours` counts the time gained by those who arrived sooner, for example by catching a late train. It
  is booked at the arrival.
- `passenger_net_delay_hours` counts all lateness, without the limit, less the time gained. It is booked at the arrival.
- `passengers_stranded` counts those who have no way left, also if the plan never had one for them. It is booked at the
  station where they end the day, and on the trip that failed them or else the hour of their group.
- `passengers_newly_stranded` counts those of them whom the day without events does not strand. It is booked likewise.
- `passenger_delay_hours` counts the late hours, plus two hours for each who gave up and five for each who was newly
  stranded. It is booked as its parts are.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from railhorizon.scenarios.arrays import Floats, Records, marked
from railhorizon.scenarios.railway import HOUR, MINUTE, NEVER
from railhorizon.sim.passengers.flow import Flow
from railhorizon.sim.passengers.information import PassengerInformation
from railhorizon.sim.passengers.network import NONE
from railhorizon.sim.passengers.network_loading import LONGEST_LATENESS
from railhorizon.sim.passengers.offer import ROUNDING, Offers, OfferTable
from railhorizon.sim.passengers.parcels import KINDS, PLACES, UNPLANNED
from railhorizon.sim.passengers.platforms import largest_crowds, platform_counts
from railhorizon.sim.passengers.services import Services
from railhorizon.sim.passengers.standing import longest_stands
from railhorizon.sim.passengers.streams import passengers_in

# In `passenger_delay_hours`, those who never arrive count as this late. The default weights have the same ratios.
HOURS_OF_GIVING_UP, HOURS_OF_STRANDING = 2.0, 5.0

_AT_DEPARTURE = [
    "standing_hours",
    "held_standing_hours",
    "longest_stand_minutes",
    "denied_boardings",
    "passengers_denied",
    "passengers_by_link",
    "passengers_left",
]
_AT_ARRIVAL = [
    "passenger_late_hours",
    "passenger_early_hours",
    "passenger_net_delay_hours",
    "passengers_arrived",
    "passengers_late",
]
_AT_NIGHT = ["passengers_stranded", "passengers_newly_stranded"]
_COMBINED = dict.fromkeys([*_AT_DEPARTURE, *_AT_ARRIVAL, *_AT_NIGHT], "sum") | {"longest_stand_minutes": "max"}
LOSSES = (
    "held_standing_hours",
    "passenger_late_hours",
    "passengers_left",
    "passengers_newly_stranded",
    "passengers_by_link",
)
_NEED_DEMAND = (
    "passengers_total",
    "passengers_arrived",
    "passengers_stranded",
    "passengers_late",
    "passengers_denied",
    "passenger_punctuality",
)


@dataclass(frozen=True, eq=False)
class Travelled:
    """The passengers' day. The tables share their columns of figures, which are also the keys of `totals`."""

    loads: dict[str, float]  # for each trip of the last timetable that has left
    totals: dict[str, float]
    trips: pd.DataFrame  # also those that the disruption removed
    stranded: pd.DataFrame  # `station`, `hour`, `passengers_stranded`, `passengers_newly_stranded`
    stranded_by_full_trains: Floats  # by destination, on the day without events
    platforms: pd.DataFrame  # at each departure: `station`, `time`, those `waiting`, and those `left` of them after it
    services: Services

    @cached_property
    def alighting(self) -> dict[str, float]:
        """By trip: those whose journey ends with it."""
        return dict(zip(self.trips["trip"].tolist(), self.trips["passengers_arrived"].tolist(), strict=True))

    @cached_property
    def lines(self) -> pd.DataFrame:
        return _combined(self.trips, "line")

    @cached_property
    def stations(self) -> pd.DataFrame:
        table = _combined(self._events, "station").merge(largest_crowds(self.platforms), how="left", on="station")
        return table.fillna(0.0)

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
    return _with_delay(table.groupby(by, as_index=False).agg(_COMBINED))


def _with_delay(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(passenger_delay_hours=_delay_hours(table))


def _delay_hours(figures: Any) -> Any:
    """Of a table's rows, or of the totals."""
    never_arrived = HOURS_OF_GIVING_UP * figures["passengers_left"]
    never_arrived += HOURS_OF_STRANDING * figures["passengers_newly_stranded"]
    return figures["passenger_late_hours"] + never_arrived


def figures_of(
    flow: Flow, information: PassengerInformation, offers: Offers, stranded_anyway: Floats | None
) -> Travelled:
    """The day up to the time of the `flow`. `offers` are those with which its trips left.

    `stranded_anyway` is None if this is the day without events.
    """
    network = flow.picture.network
    if flow.time < NEVER:  # those who are on their way are not stranded
        flow = replace(flow, parcels=flow.parcels[:0])
    table = information.table_of(offers)
    seats, room, first_seats = (table.on(network, what) for what in ("seats", "room", "first_seats"))
    first_class = np.array([trip.first_passengers for trip in network.trips]) * (room > 0)
    loads = np.minimum(information.loads(flow, "load"), room)
    newly, stranded_anyway = _newly_stranded(flow, stranded_anyway)
    trips = _trip_table(flow, information, loads, seats, np.maximum(first_class - first_seats, 0), newly)
    stranded = _stranded_table(flow, information, trips, newly)
    totals = {name: float(trips[name].sum()) for name in _COMBINED}
    totals["longest_stand_minutes"] = float(trips["longest_stand_minutes"].to_numpy().max(initial=0))
    totals["passengers_stranded"] = float(flow.parcels["passengers"].sum())
    totals["passengers_newly_stranded"] = float(newly.sum())
    totals["passenger_delay_hours"] = _delay_hours(totals)
    totals["bus_hours"] = network.services.bus_hours(flow.time)
    totals["passengers_total"] = passengers_in(flow.public.streams, flow.time)
    set_out = totals["passengers_arrived"] + totals["passengers_left"] + totals["passengers_newly_stranded"]
    punctual = totals["passengers_arrived"] - totals["passengers_late"]
    totals["passenger_punctuality"] = punctual / set_out if set_out else 1.0
    if not information.baseline.has_demand:
        totals = {name: value for name, value in totals.items() if name not in _NEED_DEMAND}
    by_trip = network.by_train_trip(loads[: network.departed(flow.time)].tolist())
    return Travelled(
        by_trip,
        totals,
        _with_delay(trips),
        stranded,
        stranded_anyway,
        platform_counts(flow, information),
        network.services,
    )


def losses_under_way(flow: Flow) -> Floats:
    """Of those who have not arrived: the seconds by which they expect to be late, and how many have lost their way."""
    parcels = flow.parcels
    passengers = np.where(parcels["kind"] & UNPLANNED == 0, parcels["passengers"], 0.0)
    late = np.minimum(np.maximum(parcels["late"], 0), LONGEST_LATENESS * passengers)
    return np.array([late.sum(), passengers[parcels["lost"] != NONE].sum()])


def losses_since(
    flow: Flow, under_way: Floats, information: PassengerInformation, offers: OfferTable, since: int
) -> dict[str, float]:
    """On the trips that arrive from then on, and those `under_way`."""
    network, ledger, planned = flow.picture.network, flow.ledger, information.baseline.network
    counted = np.ones(len(ledger), bool)
    counted[: len(planned)] = planned.slots["arrival"][: len(planned)] >= since
    _, through = _turnover(
        network.slots[: len(network)], ledger.take(flow.picture.numbers), information.loads(flow, "load")
    )
    held = _held_standing(flow, information, through, offers.on(network, "seats"))
    late, stranded = under_way.tolist()
    return {
        "held_standing_hours": float(held[counted[flow.picture.numbers]].sum()),
        "passenger_late_hours": float((ledger["late"][counted].sum() + late) / HOUR),
        "passengers_left": float(ledger["left"][counted].sum()),
        "passengers_newly_stranded": stranded,
        "passengers_by_link": float(_by_link(flow)[counted].sum()),
    }


def _by_link(flow: Flow) -> Floats:
    """By trip number: the rides on a link that is only a fallback, other than walks."""
    slots, numbers = flow.picture.network.slots[: len(flow.picture.numbers)], flow.picture.numbers
    return np.asarray(
        flow.ledger["flow"] * marked(numbers[(slots["usual"] != NONE) & ~slots["on_foot"]], len(flow.ledger))
    )


def _newly_stranded(flow: Flow, anyway: Floats | None) -> tuple[Floats, Floats]:
    """For each parcel; and by destination, those whom the plan offers a way but the day without events strands."""
    parcels = flow.parcels
    to, had_a_way = parcels["kind"] // KINDS, parcels["passengers"] * (parcels["kind"] & UNPLANNED == 0)
    stranded = np.bincount(to, had_a_way, len(flow.public.searched)).astype(float)
    anyway = stranded if anyway is None else anyway
    beyond = np.where(stranded - anyway > ROUNDING, stranded - anyway, 0.0)
    return had_a_way * (beyond / np.maximum(stranded, ROUNDING))[to], anyway


def _held_standing(flow: Flow, information: PassengerInformation, through: Floats, seats: Floats) -> Floats:
    """For each trip, the hours that those aboard stood while the stop before it was longer than planned."""
    network, plan = flow.picture.network, information.baseline.network.timetable.trips
    slots, held = network.slots, np.zeros(len(network))
    departure, arrival = slots["departure"].copy(), slots["arrival"].copy()  # as planned
    for at in network.changed:
        trip = network.trip(at)
        planned = plan.get(trip.part_of or trip.id) or information.trips[flow.picture.numbers[at]]
        departure[at], arrival[at] = planned.departure, planned.arrival
    previous = np.flatnonzero(slots["onward"] != NONE)
    trips = slots["onward"][previous]
    planned_stop = np.maximum(departure[trips] - arrival[previous], 0)
    held[trips] = np.maximum(slots["departure"][trips] - slots["arrival"][previous] - planned_stop, 0)
    return np.maximum(through - seats, 0) * held / HOUR


def _trip_table(
    flow: Flow, information: PassengerInformation, loads: Floats, seats: Floats, first_standing: Floats, newly: Floats
) -> pd.DataFrame:
    network, numbers = flow.picture.network, flow.picture.numbers
    ledger, slots, parcels = flow.ledger, network.slots[: len(network)], flow.parcels
    trips = [network.timetable.trips.get(trip.id, trip) for trip in information.trips[: len(ledger)]]

    def by_number(values: Floats) -> Floats:
        return np.bincount(numbers, values, len(ledger)).astype(float)

    def by_lost_trip(values: Floats) -> Floats:
        lost = parcels["lost"] != NONE
        return np.bincount(parcels["lost"][lost], values[lost], len(ledger)).astype(float)

    standing, (staying, through) = np.maximum(loads - seats, 0), _turnover(slots, ledger[numbers], loads)
    denied = ledger["wanted"] - ledger["load"]
    columns = ("train", "line", "origin", "departure", "destination", "arrival")
    return pd.DataFrame(
        {
            "trip": [trip.id for trip in trips],
            **{name: [getattr(trip, name) for trip in trips] for name in columns},
            "passengers": by_number(loads),
            "standing_hours": by_number((standing + first_standing) * (slots["arrival"] - slots["departure"]) / HOUR),
            "held_standing_hours": by_number(_held_standing(flow, information, through, seats)),
            "longest_stand_minutes": by_number(longest_stands(slots, standing, staying, loads - through) / MINUTE),
            "denied_boardings": np.where(denied > ROUNDING, denied, 0.0),
            "passengers_denied": ledger["denied"],
            "passengers_by_link": _by_link(flow),
            "passengers_left": ledger["left"],
            "passenger_late_hours": ledger["late"] / HOUR,
            "passenger_early_hours": ledger["early"] / HOUR,
            "passenger_net_delay_hours": ledger["net"] / HOUR,
            "passengers_arrived": ledger["arrived"],
            "passengers_late": ledger["delayed"],
            "passengers_stranded": by_lost_trip(parcels["passengers"]),
            "passengers_newly_stranded": by_lost_trip(newly),
        }
    )


def _turnover(slots: Records, entries: Records, loads: Floats) -> tuple[Floats, Floats]:
    """For each trip: those of the previous trip who are still aboard, as a share of its load and as a number.

    Where the demand does not say who gets off, as many stay as the two loads allow.
    """
    previous = np.flatnonzero(slots["onward"] != NONE)
    trips = slots["onward"][previous]
    flows, carried = entries["flow"][previous], loads[previous]
    shares = np.where(flows > ROUNDING, entries["stayed"][trips] / np.maximum(flows, ROUNDING), 1.0)
    through, staying = np.zeros(len(loads)), np.zeros(len(loads))
    through[trips] = np.minimum(shares * carried, loads[trips])
    staying[trips] = through[trips] / np.maximum(carried, ROUNDING)
    return staying, through


def _stranded_table(flow: Flow, information: PassengerInformation, trips: pd.DataFrame, newly: Floats) -> pd.DataFrame:
    """Where they are at night, and the hour of the trip that failed them, or else of their coming."""
    parcels = flow.parcels
    stations = flow.picture.network.slots["origin"][parcels["list"] // PLACES]
    times = (parcels["since"] - 1).clip(0)
    lost = parcels["lost"] != NONE
    times[lost] = trips["departure"].to_numpy()[parcels["lost"][lost]]
    names = np.array(list(information.baseline.layout.stations), object)
    stranded = {"passengers_stranded": parcels["passengers"], "passengers_newly_stranded": newly}
    table = pd.DataFrame({"station": names[stations], "hour": times // HOUR, **stranded})
    return table.groupby(["station", "hour"], as_index=False).sum()
