"""The walks that transfers.txt gives between different stations.

A row of type 0, 1 or 2 between two stations becomes a walk in `links.csv`, with `always` 1. It is open after every
train, whichever trips the row names. Passengers take the time to change before they walk, so the walk lasts
`min_transfer_time` less that time, and at least a minute. Without `min_transfer_time`, it lasts 15 minutes for each km
of straight line. There is no walk of over an hour, and none where type 3 forbids the change for all trains.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from math import ceil
from statistics import median_low

from railhorizon.scenarios.gtfs.changing import USUAL_CHANGE
from railhorizon.scenarios.gtfs.geometry import Points, straight_km
from railhorizon.scenarios.gtfs.notes import Notes, counted
from railhorizon.scenarios.gtfs.transfer_rows import TRANSFER, FeedTransfer, TransferType
from railhorizon.scenarios.io.railway_folder.links import MOST_LINKS
from railhorizon.scenarios.railway import HOUR, MINUTE, NEVER, PassengerLink, Railway
from railhorizon.scenarios.railway.transfers import seconds_to_change

MINUTES_PER_KM = 15  # of straight line
LONGEST_WALK = HOUR
MANY_WALKS = 100


def with_walks(railway: Railway, rows: Sequence[FeedTransfer], points: Points, notes: Notes) -> Railway:
    between: dict[tuple[str, str], list[FeedTransfer]] = defaultdict(list)
    for row in (each for each in rows if each.origin != each.destination):
        between[row.origin, row.destination].append(row)
    changing = {rule.station: seconds_to_change(rule) for rule in railway.transfers if not rule.arriving}
    walks: dict[tuple[str, str], PassengerLink] = {}
    for (origin, to), own in between.items():
        km, change = straight_km(points, origin, to), changing.get(origin, USUAL_CHANGE)
        if seconds := _walking_time(own, km, 0 if change == NEVER else change, notes):
            if (back := walks.get((to, origin))) and back.seconds == seconds:
                walks[to, origin] = replace(back, both_ways=True)
            elif len(walks) < MOST_LINKS:
                walks[origin, to] = PassengerLink(origin, to, PassengerLink.WALK, seconds, both_ways=False, always=True)
            else:
                notes.leave_out(TRANSFER, own[0].name, f"beyond the {MOST_LINKS:,} walks that a railway can have")
    if walks:
        notes.assume(
            f"transfers.txt gives {counted(len(walks), 'walk')} in links.csv, open after every train. A walk takes "
            f"min_transfer_time less the time to change before it, or else {MINUTES_PER_KM} minutes for each km."
        )
    if len(walks) > MANY_WALKS:
        notes.assume("So many walks slow every simulation. In links.csv, remove those that hardly anybody takes.")
    return replace(railway, links=tuple(walks.values()))


def _walking_time(rows: Sequence[FeedTransfer], km: float | None, change: int, notes: Notes) -> int | None:
    """None if these rows, which all join the same two stations, give no walk."""
    forbidden = [row for row in rows if row.type == TransferType.FORBIDDEN]
    allowed = [row for row in rows if row.type != TransferType.FORBIDDEN]
    if not allowed or any(row.rank == (0, 0) and not row.of_platforms for row in forbidden):
        left_out, seconds, reason = rows, None, "between stations where the feed forbids it, so there is no walk"
    else:
        stated = [row for row in allowed if row.seconds is not None]
        general = [row for row in stated if row.rank == (0, 0)]
        seconds = None if km is None else ceil(km * MINUTES_PER_KM) * MINUTE
        if stated:
            seconds = median_low(row.seconds or 0 for row in general or stated) - change
        if seconds is None or seconds > LONGEST_WALK:
            left_out, seconds, reason = rows, None, "between stations not known to be within an hour's walk"
        else:
            left_out, seconds, reason = forbidden, max(seconds, MINUTE), "forbidden on a walk that others may take"
    for row in left_out:
        notes.leave_out(TRANSFER, row.name, reason)
    return seconds
