"""Which unit a defect strikes."""

from collections.abc import Iterable

from railhorizon.scenarios.railway import Railway, Timetable
from railhorizon.scenarios.schema.events import Defect
from railhorizon.sim.world.fleet import Units


class Defects:
    """A defect on a train that has not left yet strikes one second after it does."""

    def __init__(self) -> None:
        self._waiting: list[Defect] = []
        self._seen: list[Defect] = []

    def copy(self) -> "Defects":
        other = Defects()
        other._waiting, other._seen = list(self._waiting), list(self._seen)
        return other

    def hear(self, defects: Iterable[Defect]) -> None:
        new = [defect for defect in defects if defect not in self._seen]
        self._seen += new
        self._waiting += new

    def next_time(self, now: int, timetable: Timetable) -> list[int]:
        """The moments after `now` at which a defect that is known will strike."""
        times = [defect.at for defect in self._waiting if defect.at > now]
        for defect in self._waiting:
            coming = [trip for trip in timetable.trains.get(defect.train or "", []) if trip.departure >= now]
            times += [coming[0].departure + 1] if coming and defect.at <= now else []
        return times

    def strike(self, railway: Railway, now: int, timetable: Timetable, units: Units) -> list[str]:
        """Marks the units that fail now, and says which they are."""
        said = []
        for defect in [defect for defect in self._waiting if defect.at <= now]:
            name, remark = defect.unit, ""
            if name is None:
                consists = [units.consists.get(trip.id) for trip in timetable.trains.get(str(defect.train), [])]
                if not (run := [consist for consist in consists if consist]):
                    continue
                name = run[-1][min(defect.position, len(run[-1])) - 1]
                train = railway.train_name(str(defect.train))
                remark = f" (the last of {len(run[-1])} in {train})" if defect.position > len(run[-1]) else ""
            self._waiting.remove(defect)
            units.failed.append((name, defect))
            said.append(f"{name}{remark} is out of order")
        return said

    def missed(self, railway: Railway) -> list[str]:
        trains = (railway.train_name(str(defect.train)) for defect in self._waiting)
        return [f"Train {train} never ran, so its defect struck no unit." for train in trains]
