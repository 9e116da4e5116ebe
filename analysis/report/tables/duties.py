"""The trains that each unit ran, and those it was planned for."""

import pandas as pd

from railhorizon.analysis.report.tables.day import ReportDay, parts
from railhorizon.analysis.report.tables.substitutes import EXTRA_STOP

AS_PLANNED, NOT_AS_PLANNED, PLANNED_DUTY = "ran as planned", "ran, not as planned", "planned duty"
UNITS_ON_A_PAGE = 30


def duty_table(day: ReportDay) -> pd.DataFrame:
    """A row for each unit and train; a unit that neither ran nor was planned to has none.

    A bar is `changed` if the unit was not planned for it, or lost any of its planned trips with that train.
    """
    columns = ["train", "origin", "destination", "departure", "arrival", "planned_departure", "planned_arrival"]
    trips = day.trips.sort_values(["departure", "arrival"], kind="stable")
    bars: dict[tuple[str, bool], list[list[object]]] = {}

    def add(unit: str, kind: str, train: str, origin: str, destination: str, start: float, end: float) -> None:
        own = bars.setdefault((unit, kind == PLANNED_DUTY), [])
        if own and own[-1][1:3] == [kind, train] and own[-1][5] == origin:
            own[-1][5:] = destination, end
        else:
            own.append([unit, kind, train, origin, start, destination, end])

    lost = _lost_work(day)
    for units, planned_units, stand_in, *trip in (
        trips[["units", "planned_units", "stand_in", *columns]].to_numpy().tolist()
    ):
        planned = parts(planned_units)
        for unit in parts(units):
            add(unit, AS_PLANNED if unit in planned and (unit, trip[0]) not in lost else NOT_AS_PLANNED, *trip[:5])
        for unit in () if stand_in else planned:
            add(unit, PLANNED_DUTY, *trip[:3], *trip[5:])
    rows = [bar for own in bars.values() for bar in own]
    table = pd.DataFrame(rows, columns=["unit", "kind", "train", "origin", "start", "destination", "end"])
    units = sorted(set(table["unit"]), key=lambda unit: (unit_type_of(unit), len(unit), unit))
    gave_up = pd.Series([(unit, train) in lost for unit, train in table[["unit", "train"]].to_numpy()], dtype=bool)
    return table.assign(
        changed=gave_up | (table["kind"] == NOT_AS_PLANNED),
        order=table["unit"].map({unit: number for number, unit in enumerate(units)}),
        train=table["train"].astype(object).map(day.train_name),
        origin=table["origin"].map(day.names),
        destination=table["destination"].map(day.names),
    )


def _lost_work(day: ReportDay) -> set[tuple[str, str]]:
    """Each unit with each train of which it missed a planned trip. Extra stops alone leave a duty as it was."""
    with_stops = [each for each in day.substitutes.all if each.kind == EXTRA_STOP and each.is_complete]
    calling = {trip.id for each in with_stops for trip in each.served}
    trips = day.trips[(day.trips["units"] != day.trips["planned_units"]) & ~day.trips["trip"].isin(calling)]
    trips = trips[~trips["stand_in"] | (trips["status"] == "run")]
    return {
        (unit, train)
        for train, units, planned in trips[["train", "units", "planned_units"]].to_numpy()
        for unit in set(parts(planned)) - set(parts(units))
    }


def unit_type_of(unit: str) -> str:
    return unit.rpartition("/")[0]


def duty_pages(duties: pd.DataFrame) -> pd.DataFrame:
    """The `units` of one type that fit on a screen: their `first` and `last` order, `label`, and how many `changed`."""
    table = duties.groupby(["order", "unit"], as_index=False).agg(changed=("changed", "any"))
    types = table["unit"].map(unit_type_of)
    pages = table.groupby([types, table.groupby(types).cumcount() // UNITS_ON_A_PAGE])
    return pages.agg(
        first=("order", "min"),
        last=("order", "max"),
        label=("unit", lambda names: " to ".join(names.iloc[[0, -1]].unique())),
        changed=("changed", "sum"),
        units=("unit", list),
    ).reset_index(drop=True)
