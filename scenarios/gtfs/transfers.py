"""The trains that transfers.txt links as one vehicle (types 4 and 5), some of which split or combine."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from railhorizon.scenarios.gtfs.feed import Feed
from railhorizon.scenarios.gtfs.geometry import Points
from railhorizon.scenarios.gtfs.notes import Notes, counted, some
from railhorizon.scenarios.gtfs.trains import FeedTrain, FeedTurn
from railhorizon.scenarios.io import limits

SAME_VEHICLE = frozenset({"4", "5", "4.0", "5.0"})
FRONT, REAR = 1, 2


def linked_turns(
    feed: Feed, trains: Sequence[FeedTrain], points: Points, splitting: bool, notes: Notes
) -> list[FeedTurn]:
    links = _links(feed, trains, notes)
    forks = _forks(links)
    found = [turn for fork in forks for turn in _placed(fork, points)] if splitting else []
    continued, preceded = {turn.arriving.id for turn in found}, {turn.departing.id for turn in found}
    kept = {turn.name for turn in found}
    for link in sorted(links, key=lambda link: (link.wait, link.name)):
        if link.arriving.id not in continued and link.departing.id not in preceded:
            found.append(link)
            continued.add(link.arriving.id)
            preceded.add(link.departing.id)
        elif link.name not in kept:
            could = "only two parts can split or combine" if splitting else "trains split and combine with --splitting"
            notes.leave_out("link", link.name, f"of a train that has another ({could})")
    if found:
        notes.assume(f"transfers.txt gives {counted(len(found), 'transition')} between trains.")
    if splitting and forks:
        names = some(turn.name for fork in forks for turn in fork)
        notes.assume(
            f"Trains split or combine {counted(len(forks), 'time')} ({names}). GTFS does not say which part is the "
            "front, so that follows from the order and the directions in which the parts come and go."
        )
    elif splitting:
        notes.assume("No train splits or combines: transfers.txt links none to two others by transfer_type 4 or 5.")
    return found


def _links(feed: Feed, trains: Sequence[FeedTrain], notes: Notes) -> list[FeedTurn]:
    """Those between two of the day's trains, where the second can take over from the first."""
    columns = "transfer_type", "from_trip_id", "to_trip_id"
    table = feed.table("transfers", (), columns, where=("transfer_type", SAME_VEHICLE), needed=False)
    by_id = {train.id: train for train in trains}
    pairs = dict.fromkeys(
        (one, other)
        for kind, one, other in zip(*(table[column] for column in columns), strict=True)
        if kind in SAME_VEHICLE and one in by_id and other in by_id
    )
    limits.check_limit(len(pairs), limits.MAX_TRIPS, "links between the day's trains", table.name)
    links = []
    for link in (FeedTurn(by_id[one], by_id[other]) for one, other in pairs):
        if link.arriving.destination != link.departing.origin:
            notes.leave_out("link", link.name, "to a train that does not start where the first ends")
        elif link.wait < 0 or link.departing.order <= link.arriving.order:
            notes.leave_out("link", link.name, "to a train that leaves before the first arrives")
        else:
            links.append(link)
    return links


def _forks(links: Sequence[FeedTurn]) -> list[list[FeedTurn]]:
    """The pairs of links that join one train to two, where none of the three has another link at that end."""
    onward = Counter(link.arriving.id for link in links)
    back = Counter(link.departing.id for link in links)
    forks: dict[tuple[str, str], list[FeedTurn]] = defaultdict(list)
    for link in links:
        match onward[link.arriving.id], back[link.departing.id]:
            case 2, 1:
                forks["split", link.arriving.id].append(link)
            case 1, 2:
                forks["combined", link.departing.id].append(link)
    return [fork for fork in forks.values() if len(fork) == 2]


def _placed(fork: list[FeedTurn], points: Points) -> list[FeedTurn]:
    """The two links with their positions, such that neither part stands in the other's way."""
    splits = fork[0].arriving is fork[1].arriving

    def depth(link: FeedTurn) -> tuple[int, int, str]:
        """Sorts from the front of the joined train to its rear."""
        reverses = link.reverses(points)
        time = link.departing.departure if splits else link.arriving.arrival
        # A part that turns back leaves from the rear, and one that comes from ahead joins at the front.
        return reverses if splits else not reverses, -time if reverses else time, link.name

    front, rear = sorted(fork, key=depth)
    return [front._replace(position=FRONT), rear._replace(position=REAR)]
