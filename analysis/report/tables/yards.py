"""What each station has to do otherwise than planned, and what stands there. All follows from the units' names."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import product
from typing import NamedTuple

import pandas as pd

from railhorizon.analysis.report.tables.day import ReportDay, TripPair, parts
from railhorizon.analysis.report.tables.loads import PLANNED, REALISED
from railhorizon.analysis.report.tables.times import clock

_LEAVING, _ARRIVING = ("origin", "departure", "destination"), ("destination", "arrival", "origin")


class ShuntingMove(NamedTuple):
    """Units that join a train before a trip, or leave it after one."""

    station: str
    minute: float
    train: str
    other_end: str  # where the trip goes to, or came from
    joins: bool
    side: str  # "front" or "rear" of the train on that trip; empty for the whole train
    types: tuple[str, ...]
    units: tuple[str, ...]

    @property
    def work(self) -> str:
        types = "+".join(self.types)
        if not self.side:
            return f"{'take out' if self.joins else 'put away'} {types}"
        return f"couple {types} at the {self.side}" if self.joins else f"uncouple {types} from the {self.side}"


class ShuntingOrder(NamedTuple):
    """A line on a local dispatcher's list."""

    station: str
    minute: float
    train: str
    status: str  # "new", "changed" or "dropped"
    work: str
    units: tuple[str, ...] = ()
    remark: str = ""


class YardWork:
    def __init__(self, day: ReportDay) -> None:
        self._day, trips = day, day.trips
        planned = trips.assign(
            units=trips["planned_units"],
            composition=trips["planned_composition"],
            departure=trips["planned_departure"],
            arrival=trips["planned_arrival"],
        )
        self._planned = dict(_shunts(planned[~planned["stand_in"]], day.planned_links))
        self._realised = {
            ((day.begins_as if joins else day.ends_as).get(name, name), joins): shunt
            for (name, joins), shunt in _shunts(trips, day.links)
        }

    @cached_property
    def orders(self) -> dict[str, list[ShuntingOrder]]:
        """By station, in the order of time."""
        stations: dict[str, list[ShuntingOrder]] = {}
        for order in sorted([*self._shunting(), *self._turning()], key=lambda order: order.minute):
            stations.setdefault(order.station, []).append(order)
        return stations

    @cached_property
    def stations(self) -> list[str]:
        """Where anything stands or changes; first those with most orders other than turnings."""
        assert self._day.railway.plan
        shunting = Counter(order.station for order in self._shunting())
        used = {shunt.station for shunt in (*self._planned.values(), *self._realised.values())}
        used |= {station for station, _ in self._day.railway.plan.inventory} | self.orders.keys()
        return sorted(used, key=lambda name: (-shunting[name], name not in self.orders, self._day.names[name], name))

    @cached_property
    def movements(self) -> pd.DataFrame:
        """Each `change` in the units that stand at a station apart from a train, beginning with the morning's."""
        assert self._day.railway.plan
        morning, rows = self._day.railway.plan.inventory, []
        for series, shunts in ((PLANNED, self._planned), (REALISED, self._realised)):
            for place in product(self.stations, self._day.railway.unit_types):
                rows.append((*place, series, self._day.hours[0] * 60.0, morning.get(place, 0)))
            for each in shunts.values():
                rows += [(each.station, name, series, each.minute, -1 if each.joins else 1) for name in each.types]
        return pd.DataFrame(rows, columns=["station", "unit_type", "series", "minute", "change"])

    @cached_property
    def off_balances(self) -> pd.DataFrame:
        """The `planned` and `realised` units at night, where they differ."""
        night = self.movements.groupby(["station", "unit_type", "series"])["change"].sum().unstack(fill_value=0)
        night = night.reindex(columns=[PLANNED, REALISED], fill_value=0)
        return night[night[PLANNED] != night[REALISED]].reset_index()

    def _shunting(self) -> Iterator[ShuntingOrder]:
        for key in {**self._planned, **self._realised}:
            planned, shunt = self._planned.get(key), self._realised.get(key)
            if planned and not shunt:
                ran = self._as_run(planned, key[0])
                remark = "" if ran else "planned time; this trip did not run"
                yield ShuntingOrder(*self._about(ran or planned), "dropped", f"do not {planned.work}", (), remark)
            elif shunt and not planned:
                yield ShuntingOrder(*self._about(shunt), "new", shunt.work, shunt.units)
            elif shunt and planned and shunt.work != planned.work:
                yield ShuntingOrder(*self._about(shunt), "changed", shunt.work, shunt.units, f"was: {planned.work}")

    def _as_run(self, planned: ShuntingMove, trip: str) -> ShuntingMove | None:
        """At the time at which the trip, or what stood in for it, really left or arrived. None if nothing did."""
        day, (_, time, other_end) = self._day, _LEAVING if planned.joins else _ARRIVING
        stand_ins = day.begins_as if planned.joins else day.ends_as
        for name in (trip, *(name for name, whole in stand_ins.items() if whole == trip)):
            if name in day.trips.index and day.trips["status"][name] == "run":
                return planned._replace(minute=day.trips[time][name], other_end=day.trips[other_end][name])
        return None

    def _about(self, shunt: ShuntingMove) -> tuple[str, float, str]:
        way = "leaving for" if shunt.joins else "arriving from"
        train = self._day.train_name(shunt.train)
        return shunt.station, shunt.minute, f"{train} {way} {self._day.names[shunt.other_end]}"

    def _turning(self) -> Iterator[ShuntingOrder]:
        """Units that go on with another trip than planned."""
        trips, names, new = self._day.trips, self._day.names, self._day.new_links
        for one, other in zip(
            *(trips.loc[[link[end] for link in new]].to_dict("records") for end in (0, 1)), strict=True
        ):
            if staying := tuple(unit for unit in parts(one["units"]) if unit in parts(other["units"])):
                arriving, onward = self._day.train_name(one["train"]), self._day.train_name(other["train"])
                train = f"{arriving} arriving from {names[one['origin']]}"
                work = f"go on as {onward} to {names[other['destination']]} at {clock(other['departure'])}"
                yield ShuntingOrder(one["destination"], one["arrival"], train, "changed", work, staying)


def fullest_yards(day: ReportDay) -> pd.DataFrame:
    """For each yard that has a capacity, the first time at which it was fullest."""
    stays = day.result.tables.get("yards", pd.DataFrame(columns=["station", "carriages"]))
    return stays.sort_values("carriages", ascending=False, kind="stable").drop_duplicates("station")


def _shunts(trips: pd.DataFrame, links: Iterable[TripPair]) -> Iterator[tuple[tuple[str, bool], ShuntingMove]]:
    """By trip, and whether the units join before it."""
    consists = dict(zip(trips["trip"].tolist(), trips["units"].tolist(), strict=True))
    before: dict[str, str] = {}
    after: dict[str, str] = {}
    for arriving, departing in links:
        before[departing] = consists[arriving] + "+" + before.get(departing, "")
        after[arriving] = consists[departing] + "+" + after.get(arriving, "")
    for joins, neighbours, columns in ((True, before, _LEAVING), (False, after, _ARRIVING)):
        touched = trips[[neighbours.get(name) != units + "+" for name, units in consists.items()]]
        for name, train, composition, here, minute, there in touched[
            ["trip", "train", "composition", *columns]
        ].to_numpy():
            units, others = parts(consists[name]), parts(neighbours.get(name, ""))
            if moved := [at for at, unit in enumerate(units) if unit not in others]:
                side = "" if len(moved) == len(units) else "front" if moved[0] == 0 else "rear"
                types, names = tuple(parts(composition)[at] for at in moved), tuple(units[at] for at in moved)
                yield (name, joins), ShuntingMove(here, minute, train, there, joins, side, types, names)
