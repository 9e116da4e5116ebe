"""Where a train splits or two combine, and which part is the front.

GTFS does not give the order, so the one is assumed in which neither part blocks the other. A third part at one station,
or one that would make the train too long, uses the yard and is reported.
"""

from collections.abc import Sequence
from dataclasses import replace

from railhorizon.scenarios.gtfs.geometry import Points
from railhorizon.scenarios.gtfs.notes import Notes, counted, some
from railhorizon.scenarios.gtfs.shared_trips import Portion
from railhorizon.scenarios.gtfs.trains import FeedTrain, FeedTurn

FRONT, REAR = 1, 2


def with_portions(
    linked: Sequence[FeedTurn],
    trains: Sequence[FeedTrain],
    portions: Sequence[Portion],
    points: Points,
    most_parts: int | None,
    notes: Notes,
) -> list[FeedTurn]:
    """The `linked` turns, and a fork wherever a portion leaves or joins a train on its way.

    `most_parts` is how many units the longest train has, or None if trains do not split and combine.
    """
    turns = list(linked)
    if most_parts is None:
        if portions:
            notes.assume(
                f"A portion that leaves or joins a train uses the yard there, {counted(len(portions), 'time')}. "
                "With --splitting, the trains split and combine."
            )
        return turns
    by_id = {train.id: train for train in trains}
    arriving, departing = {each.arriving.last_trip for each in turns}, {each.departing.first_trip for each in turns}
    coupled = {name: {name} for name in by_id}  # each train with all that share trips with it, however indirectly
    for portion in portions:
        together = coupled[portion.train] | coupled[portion.host]
        fork = _fork(by_id[portion.train], by_id[portion.host], portion)
        before, after = {each.arriving.last_trip for each in fork}, {each.departing.first_trip for each in fork}
        if fork and len(together) <= most_parts and arriving.isdisjoint(before) and departing.isdisjoint(after):
            turns += placed(fork, points)
            arriving |= before
            departing |= after
            coupled |= dict.fromkeys(together, together)
        else:
            reason = "run from or to the yard, for want of time, length (--max-carriages) or room for a third part"
            notes.leave_out("portion", portion.train, reason)
    if parts := [turn for turn in turns if turn.position]:
        names = some((turn.name for turn in parts if turn.arriving.id != turn.departing.id), 3)
        notes.assume(
            f"Trains split or combine {counted(len(parts) // 2, 'time')} ({names}). GTFS does not say which "
            "part is the front, so that follows from the order and the directions in which the parts come and go."
        )
    else:
        notes.assume("No train splits or combines: no two share trips, and transfers.txt links none to two others.")
    return turns


def _fork(train: FeedTrain, host: FeedTrain, portion: Portion) -> list[FeedTurn]:
    on_the_way = range(1, len(host.calls) - 1)
    call = next((each for each in on_the_way if host.calls[each][:2] == (portion.station, portion.time)), None)
    if call is None or (train.origin if portion.leaves else train.destination) != portion.station:
        return []
    before, after = host.between(0, call), replace(host.between(call, len(host.hops)), calls_before=call)
    link = FeedTurn(before, train) if portion.leaves else FeedTurn(train, after)
    return [FeedTurn(before, after), link] if link.wait >= 0 else []


def placed(fork: list[FeedTurn], points: Points) -> list[FeedTurn]:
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
