"""The trains that transfers.txt links as one vehicle (types 4 and 5), some of which split or combine."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from railhorizon.scenarios.gtfs.feed import Feed
from railhorizon.scenarios.gtfs.forks import placed
from railhorizon.scenarios.gtfs.geometry import Points
from railhorizon.scenarios.gtfs.notes import Notes, counted
from railhorizon.scenarios.gtfs.trains import FeedTrain, FeedTurn
from railhorizon.scenarios.io import limits

SAME_VEHICLE = frozenset({"4", "5", "4.0", "5.0"})


def read_links(feed: Feed, trains: Sequence[FeedTrain]) -> list[tuple[str, str]]:
    """The pairs of the day's trains."""
    columns = "transfer_type", "from_trip_id", "to_trip_id"
    table = feed.table("transfers", (), columns, where=("transfer_type", SAME_VEHICLE), needed=False)
    running = {train.id for train in trains}
    pairs = dict.fromkeys(
        (one, other)
        for kind, one, other in zip(*(table[column] for column in columns), strict=True)
        if kind in SAME_VEHICLE and one in running and other in running
    )
    limits.check_limit(len(pairs), limits.MAX_TRIPS, "links between the day's trains", table.name)
    return list(pairs)


def linked_turns(
    pairs: Sequence[tuple[str, str]], trains: Sequence[FeedTrain], points: Points, splitting: bool, notes: Notes
) -> list[FeedTurn]:
    links = _links(pairs, trains, notes)
    found = [turn for fork in _forks(links) for turn in placed(fork, points)] if splitting else []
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
    return found


def _links(pairs: Sequence[tuple[str, str]], trains: Sequence[FeedTrain], notes: Notes) -> list[FeedTurn]:
    """Those where the second train can take over from the first."""
    by_id = {train.id: train for train in trains}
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
