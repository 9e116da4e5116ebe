"""`transfers.csv`: where passengers stay aboard, and where a change takes another time than usual or is forbidden."""

from collections.abc import Collection, Iterator, Mapping

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io import limits
from railhorizon.scenarios.io.railway_folder import checks
from railhorizon.scenarios.io.tables.columns import MINUTES, NAME, Column, TableLayout, Values, choice
from railhorizon.scenarios.io.tables.table import shown
from railhorizon.scenarios.railway import Timetable, Transfer
from railhorizon.scenarios.railway.transfers import planned_gap

TRANSFERS = TableLayout(
    "transfers",
    (
        Column("station", NAME, about="The rule holds at this station."),
        Column(
            "arriving",
            NAME,
            "nothing",
            about="It holds after this train, in place of the station's own rule, or else after every train.",
        ),
        Column(
            "departing",
            NAME,
            "nothing",
            about="It leads to this train. Only `stay` and `timed` take one, and then need `arriving` too.",
        ),
        Column(
            "kind",
            choice("stay", "timed", "minimum", "forbidden"),
            about="It is `stay`, `timed`, `minimum` or `forbidden`.",
        ),
        Column(
            "minutes",
            MINUTES,
            "nothing",
            field="seconds",
            about="A `minimum` needs them, and no other kind takes them.",
        ),
    ),
    Transfer,
    optional=True,
    max_rows=limits.MAX_ROWS,
)

Problem = tuple[str, str]  # a column, and what is wrong in it


def checked_transfers(
    values: Values, stations: Collection[str], trains: Collection[str], timetable: Timetable | None
) -> tuple[Transfer, ...]:
    """Without a `timetable`, the trains' calls are not checked."""
    table, faults, rules = values.table, list(values.faults), TRANSFERS.records(values)
    faults += checks.unknown_names(values, "station", stations, "station")
    for end in "arriving", "departing":
        faults += checks.unknown_names(values, end, trains, "train")
    known_stations, known_trains = set(stations), {"", *trains}
    problems: dict[str, dict[int, str]] = {}
    earlier: dict[tuple[str, ...], int] = {}
    for index, rule in rules.items():
        problem = _misshapen(rule)
        if timetable and rule.station in known_stations and {rule.arriving, rule.departing} <= known_trains:
            problem = problem or _against_the_timetable(rule, timetable)
        if problem := problem or _repeated(rule, earlier):
            problems.setdefault(problem[0], {})[index] = problem[1]
        else:
            earlier |= dict.fromkeys(_subjects(rule), table.rows[index])
    for column, texts in problems.items():
        faults += table.faults(texts, column, texts.__getitem__)
    if faults:
        raise InputError(*faults)
    return tuple(rules.values())


def _misshapen(rule: Transfer) -> Problem | None:
    if rule.kind == "minimum" and rule.seconds is None:
        return "minutes", "empty; expected the time that a change takes"
    if rule.kind != "minimum" and rule.seconds is not None:
        return "minutes", f"expected an empty cell for the kind {rule.kind!r}; only 'minimum' has minutes"
    if rule.departing and rule.kind in ("minimum", "forbidden"):
        return "departing", f"expected an empty cell, because {rule.kind!r} holds for every departing train"
    if rule.kind == "stay" and not rule.departing:
        return "departing", "empty; expected the train that passengers go on in"
    if rule.departing and not rule.arriving:
        return "arriving", "empty; expected the train that passengers come by"
    if rule.departing and rule.departing == rule.arriving:
        return "departing", "expected another train than the arriving one"
    return None


def _against_the_timetable(rule: Transfer, timetable: Timetable) -> Problem | None:
    stays, station = rule.kind == "stay", shown(rule.station)
    arriving, departing = (timetable.trains.get(train, []) for train in (rule.arriving, rule.departing))
    if arriving and all(trip.destination != rule.station for trip in (arriving[-1:] if stays else arriving)):
        return "arriving", f"expected a train that {'ends' if stays else 'arrives'} at {station}"
    if departing and all(trip.origin != rule.station for trip in (departing[:1] if stays else departing)):
        return "departing", f"expected a train that {'starts at' if stays else 'leaves'} {station}"
    if departing and (departing[0].departure < arriving[-1].arrival if stays else planned_gap(timetable, rule) is None):
        return "departing", f"expected a train that does not leave before {shown(rule.arriving)} arrives"
    return None


def _subjects(rule: Transfer) -> Iterator[tuple[str, ...]]:
    """What only one row may speak of."""
    yield rule.station, rule.arriving, rule.departing
    if rule.kind == "stay":
        yield "arriving", rule.arriving
        yield "departing", rule.departing


def _repeated(rule: Transfer, earlier: Mapping[tuple[str, ...], int]) -> Problem | None:
    for subject in filter(earlier.__contains__, _subjects(rule)):
        if len(subject) == 2:
            return subject[0], f"this train has a 'stay' on row {earlier[subject]} too; expected 'timed' for a second"
        return "station", f"this transfer is also on row {earlier[subject]}; expected one row"
    return None
