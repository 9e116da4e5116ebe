"""The flat log of a day: what each train did, and what it waited for.

- `departure`, `passing`, `arrival`: The train was `minutes` late there.
- `wait`: The train waited from `time` for `minutes`. The `cause` is `closed section`, `headway`, `single track`,
  `track` (outside a full station), `train ahead` (on the section before the station), `breakdown`, `incoming train`,
  `units`, `announced delay`, `next train` (between an unplanned turn's arrival and its departure), or `order` if
  control held it. Every stand beyond the plan has such a row.
- `breakdown`: The train failed at `time` for `minutes`, `at a station` or on the section `towards` another. The row is
  written when it is mended.
- `time loss`: The train lost `minutes` from `time`, at its `stop`, while `running`, or `behind` another trip.
- `turn`: The train left with the units of another train than planned, which `cause` names.
- `cancellation`: The trip got no units.
- `closure`, `reopening`: The place in `station` really closed or opened. If only some of its tracks did, `cause` says
  how many.
- `decision`: Control gave new orders, for the reason in `cause`.
- `known`, `option`: In `cause`: what control knew of the closed lines, and each option with its expected cost.
- `order`: The train's order is in `cause`. Held at `station`, it would be `minutes` late.
"""

from typing import NamedTuple

from railhorizon.scenarios.information.knowledge import Announcement
from railhorizon.scenarios.railway import Trip

# What a train can wait for.
INCOMING_TRAIN, DELAY, ORDER, UNITS = "incoming train", "announced delay", "order", "units"
CLOSED_SECTION, HEADWAY, TRACK = "closed section", "headway", "track"
SINGLE_TRACK, TRAIN_AHEAD, BREAKDOWN, NEXT_TRAIN = "single track", "train ahead", "breakdown", "next train"
OUTSIDE = TRACK, TRAIN_AHEAD  # a train waits for these before the station that the log names


class LogEntry(NamedTuple):
    time: int
    event: str
    train: str = ""
    trip: str = ""
    station: str = ""
    seconds: int | None = None  # how late the train was, or how long it waited
    cause: str = ""


# Those of a `LogEntry`. A plain tuple is made far sooner, and every movement of every train has one.
Fields = tuple[int, str, str, str, str, int | None, str]


def track_changes(truth: Announcement) -> list[LogEntry]:
    """In order of time. A breakdown, which must have been located, has the time of its end."""
    outages, changes = sorted(truth.closed, key=lambda outage: outage.start), []
    for event, moment in ("closure", "start"), ("reopening", "end"):
        for outage in outages:
            extent = "" if outage.tracks is None else f"{outage.tracks} track{'s' * (outage.tracks > 1)}"
            changes.append(LogEntry(getattr(outage, moment), event, station=outage.place, cause=extent))
    for failed in (breakdown for breakdown in truth.breakdowns if breakdown.trip):
        where = f"towards {failed.towards}" if failed.towards else "at a station"
        stand = failed.train, failed.trip, failed.station, failed.end - failed.start, where
        changes.append(LogEntry(failed.end, BREAKDOWN, *stand))
    return sorted(changes, key=lambda change: change.time)


class EventLog:
    def __init__(self) -> None:
        self._entries: list[Fields] = []
        self.waiting: dict[str, LogEntry] = {}  # by trip: the wait that is going on
        self._waited: dict[str, int] = {}  # by trip: seconds, in the waits that are over

    def copy(self) -> "EventLog":
        other = EventLog()
        other._entries, other.waiting = list(self._entries), dict(self.waiting)
        other._waited = dict(self._waited)
        return other

    def note(self, entry: Fields) -> None:
        self._entries.append(entry)

    def note_change(self, change: LogEntry) -> None:
        """Of the line. A breakdown is noted when it is over, since only then is its length known."""
        if change.event == BREAKDOWN:
            if (wait := self.waiting.get(change.trip)) and wait.cause == BREAKDOWN:
                self.stops_waiting(change.time, change.trip)
            change = change._replace(time=change.time - (change.seconds or 0))
        self.note(change)

    def waits(self, now: int, trip: Trip, station: str, cause: str) -> None:
        """From now on. A wait for the same cause just goes on."""
        if (entry := self.waiting.get(trip.id)) is None or (entry.station, entry.cause) != (station, cause):
            self.stops_waiting(now, trip.id)
            self.waiting[trip.id] = LogEntry(now, "wait", trip.train, trip.id, station, cause=cause)

    def stops_waiting(self, now: int, trip: str) -> None:
        if (entry := self.waiting.pop(trip, None)) and now > entry.time:
            self.note(entry._replace(seconds=now - entry.time))
            self._waited[trip] = self._waited.get(trip, 0) + now - entry.time

    def has_stood(self, since: int, until: int, trip: Trip, cause: str) -> None:
        """Before it left. What its waits do not explain, it stood for this cause."""
        if (seconds := until - since - self._waited.get(trip.id, 0)) > 0:
            self.note(LogEntry(since, "wait", trip.train, trip.id, trip.origin, seconds, cause))

    def rename(self, trip: str, name: str) -> None:
        """A trip that is under way has been cut short to a part."""
        self._entries = [LogEntry(*entry)._replace(trip=name) if entry[3] == trip else entry for entry in self._entries]
        if entry := self.waiting.pop(trip, None):
            self.waiting[name] = entry._replace(trip=name)

    def entries(self, now: int) -> list[Fields]:
        """In order of time. A wait that is going on has its length so far."""
        going_on = (wait._replace(seconds=now - wait.time) for wait in self.waiting.values() if wait.time < now)
        return sorted([*self._entries, *going_on], key=lambda entry: 2 * entry[0] + (entry[1] == "wait"))
