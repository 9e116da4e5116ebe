"""Where in a departing train the units go that have been given their duties by name."""

from railhorizon.solver.model.shunting import Link, Move
from railhorizon.solver.problem import NamedDuties


def joining_by_name(duties: NamedDuties, link: Link, staying: tuple[str, ...], move: Move) -> list[str] | None:
    """For each unit that joins, in the order in which they depart: its name, or "" if any will do.

    None if this way to shunt would put one of those units in another place than its duty says.
    """
    assert link.departing
    trip, open_places = link.departing.id, ("",) * len(move.coupled)
    train = (open_places + staying if move.side == "front" else staying + open_places)[:: -1 if link.reverses else 1]
    wanted = {duty[trip]: name for name, duty in duties.items() if trip in duty}
    for place, name in enumerate(train):
        if name and wanted.get(place) != (name if name in duties else None):
            return None
    return [wanted.get(place, "") for place, name in enumerate(train) if not name]
