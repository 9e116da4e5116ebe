"""From transfers.txt to the railway's `transfers`.

Passengers have one time to change after each arrival. A row for particular departures can thus only move that time to
the first departure that the feed allows.

A row that names trips holds before one that names routes, and that before one that names only stops. A route stands for
each of its trains.

- Type 0 or empty: It is left out, because passengers may change anywhere.
- Type 1: It becomes `timed`. If it names no trips or routes, every change at that station takes no time.
- Type 2: It becomes `minimum`, with `min_transfer_time`.
- Type 3: It becomes `forbidden`.
- Type 4: It becomes `stay`. Where a train splits or combines, passengers stay aboard with the part that has the
  shortest wait, and the other part is `timed`.
- Type 5: It becomes `timed`, because passengers get off and board the same vehicle again.

Where rows differ by platform, the station takes the middle time, unless a row names the station itself. A change that
is forbidden only between some platforms stays possible.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from math import ceil
from statistics import median_low

from railhorizon.scenarios.gtfs.notes import Notes, counted, some
from railhorizon.scenarios.gtfs.transfer_rows import TRANSFER, FeedTransfer, TransferType
from railhorizon.scenarios.railway import DAY, MINUTE, NEVER, Railway, Timetable, Transfer, Trip
from railhorizon.scenarios.railway.transfers import planned_gap, seconds_to_change
from railhorizon.scenarios.schema.passengers import Behaviour

USUAL_CHANGE = ceil(Behaviour().transfer_minutes * MINUTE)


def with_transfers(railway: Railway, rows: Sequence[FeedTransfer], notes: Notes) -> Railway:
    timetable = railway.timetable
    at: dict[str, list[FeedTransfer]] = defaultdict(list)
    for row in (each for each in rows if each.origin and each.origin == each.destination):
        if row.type == TransferType.RECOMMENDED:
            notes.leave_out(TRANSFER, row.name, "that the feed only recommends (passengers may change anywhere)")
        elif row.type == TransferType.FORBIDDEN and row.of_platforms and row.rank == (0, 0):
            notes.leave_out(TRANSFER, row.name, "forbidden between only some platforms of a station")
        else:
            at[row.origin].append(row)
    arrivals: dict[str, list[Trip]] = defaultdict(list)
    departures: dict[str, list[Trip]] = defaultdict(list)
    for trip in timetable.running_order if at else ():
        arrivals[trip.destination].append(trip)
        if trip.boarding:
            departures[trip.origin].append(trip)
    found = list(_of_one_vehicle([row for row in rows if not row.origin], timetable, notes))
    for station, own in at.items():
        found += _at_station(station, own, arrivals[station], departures[station], timetable, notes)
    once: dict[tuple[str, str, str], Transfer] = {}
    for rule in found:
        once.setdefault((rule.station, rule.arriving, rule.departing), rule)
    _account(list(once.values()), [row for own in at.values() for row in own], notes)
    return replace(railway, transfers=tuple(once.values()))


def _of_one_vehicle(rows: Sequence[FeedTransfer], timetable: Timetable, notes: Notes) -> Iterator[Transfer]:
    """Those who cannot stay aboard still catch the vehicle that they came by."""
    pairs: list[tuple[int, Trip, Trip, FeedTransfer]] = []  # with the wait between them
    for row in rows:
        arriving, departing = (
            [timetable.trains[name] for name in sorted(end or ())] for end in (row.arriving, row.departing)
        )
        meeting = [
            (other[0].departure - one[-1].arrival, one[-1], other[0], row)
            for one, other in product(arriving, departing)
            if one is not other and one[-1].destination == other[0].origin and one[-1].arrival <= other[0].departure
        ]
        if not meeting:
            notes.leave_out(TRANSFER, row.name, "to a train that does not start where and after the first ends")
        # Each run of a frequency goes on as the next that leaves.
        pairs += {each[1].train: each for each in sorted(meeting, key=lambda each: -each[0])}.values()
    continued, preceded, parts = set(), set(), []
    for _, last, first, row in sorted(pairs, key=lambda each: each[0]):
        stays = row.type == TransferType.IN_SEAT
        if stays and (last.train in continued or first.train in preceded):
            stays = False
            parts.append(row.name)
        elif stays:
            continued.add(last.train)
            preceded.add(first.train)
        yield Transfer(last.destination, "stay" if stays else "timed", last.train, first.train)
    if parts:
        notes.assume(f"Passengers stay aboard with only one part of a train, and change for another: {some(parts)}.")


def _at_station(
    station: str,
    rows: Sequence[FeedTransfer],
    arrivals: Sequence[Trip],
    departures: Sequence[Trip],
    timetable: Timetable,
    notes: Notes,
) -> Iterator[Transfer]:
    general = _holding(station, "", [row for row in rows if row.rank == (0, 0)])
    yield from filter(None, [general])
    used = {row.name for row in rows if row.rank == (0, 0)}
    after: dict[str | None, list[FeedTransfer]] = defaultdict(list)
    for row in (each for each in rows if each.rank != (0, 0)):
        for train in row.arriving or [None]:
            after[train].append(row)
    times = [trip.departure for trip in departures]
    for trip in arrivals:
        own = sorted([*after.get(trip.train, ()), *after.get(None, ())], key=lambda row: row.rank, reverse=True)
        for_all = [row for row in own if row.departing is None]
        used.update(row.name for row in for_all)
        rule = _holding(station, trip.train, for_all)
        usual = seconds_to_change(holds) if (holds := rule or general) else USUAL_CHANGE
        if len(for_all) < len(own):
            later = departures[bisect_left(times, trip.arrival) :]
            yield from _to_first_allowed(trip, later, own, usual, used)
        yield from filter(None, [rule])
        for row in (each for each in own if each.type == TransferType.TIMED and each.departing):
            timed = (Transfer(station, "timed", trip.train, train) for train in sorted(row.departing or ()))
            if row.rank[0] < 2 or len(row.departing or ()) > 1:
                used.add(row.name)  # of many departures, only the first matters
            elif (pair := next(timed)).departing != trip.train and planned_gap(timetable, pair) is not None:
                used.add(row.name)
                yield pair
    for row in (each for each in rows if each.name not in used):
        if row.type == TransferType.TIMED or row.departing is None:
            notes.leave_out(TRANSFER, row.name, "between trains that do not meet there, or are one train")
        else:
            notes.leave_out(TRANSFER, row.name, "for particular departures, none of them the next after an arrival")


def _needed(row: FeedTransfer) -> int:
    return NEVER if row.type == TransferType.FORBIDDEN else (row.type == TransferType.MINIMUM and row.seconds) or 0


def _holding(station: str, train: str, rows: Sequence[FeedTransfer]) -> Transfer | None:
    """Of rows for all departures, the most specific. Where those differ by platform, it is the middle one."""
    if not rows:
        return None
    highest = max((row.rank, not row.of_platforms) for row in rows)
    seconds = median_low(_needed(row) for row in rows if (row.rank, not row.of_platforms) == highest)
    if seconds in (0, NEVER):
        return Transfer(station, "forbidden" if seconds else "timed", train)
    return Transfer(station, "minimum", train, seconds=seconds)


def _to_first_allowed(
    arrival: Trip, departures: Sequence[Trip], rows: Sequence[FeedTransfer], usual: int, used: set[str]
) -> Iterator[Transfer]:
    """A rule, if the `usual` time would miss the first departure that `rows` allow, or reach one before it."""
    station, barred = arrival.destination, None
    for trip in (each for each in departures if each.train != arrival.train):
        gap = trip.departure - arrival.arrival
        row = next((each for each in rows if each.departing is None or trip.train in each.departing), None)
        allowed = gap >= (_needed(row) if row else usual)
        if row:
            used.add(row.name)
        if not allowed:
            barred = gap if gap >= usual else barred
            continue
        if gap < usual:
            yield Transfer(station, "timed", arrival.train, trip.train)
        elif barred is not None and barred < gap:
            yield Transfer(station, "minimum", arrival.train, seconds=min(barred + MINUTE, gap, DAY))
        return
    if barred is not None:
        yield Transfer(station, "forbidden", arrival.train)


def _account(rules: Sequence[Transfer], rows: Sequence[FeedTransfer], notes: Notes) -> None:
    if kinds := Counter(rule.kind for rule in rules):
        counts = ", ".join(f"{count:,} {kind}" for kind, count in kinds.items())
        notes.read.append(f"transfers.txt gives {counted(len(rules), 'row')} of transfers.csv: {counts}.")
    if kinds["timed"]:
        notes.assume("A timed transfer can be made when both trains are on time, but no train waits for a late one.")
    if anywhere := [rule.station for rule in rules if rule.kind == "timed" and not rule.arriving]:
        notes.assume(f"Where a timed transfer names no trains, every change takes no time: {some(anywhere)}.")
    if particular := sum(row.departing is not None for row in rows):
        notes.assume(
            f"For {counted(particular, 'transfer')} to particular trains or routes, passengers can reach the first "
            "departure that the feed allows after their train, and every later one too."
        )
    if platforms := sorted({row.origin for row in rows if row.of_platforms and row.rank == (0, 0)}):
        notes.assume(
            f"A station's platforms share one time to change, the middle one of the feed's: {some(platforms)}."
        )
