"""Trips, and the transitions that carry rolling stock from one to the next."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from railhorizon.scenarios.railway.infrastructure import Section, sections_along


@dataclass(frozen=True, slots=True)
class Trip:
    """One run between two consecutive planned calls. Times are seconds in the service day."""

    id: str
    train: str
    line: str
    origin: str
    departure: int
    destination: str
    arrival: int
    km: float
    max_carriages: int
    passengers: float | None = None  # the forecast; None leaves it to the demand
    first_passengers: float = 0.0
    via: tuple[str, ...] = ()
    boarding: bool = True  # passengers may get on at the origin
    alighting: bool = True  # passengers may get off at the destination
    max_length_m: float | None = None
    empty: bool = False  # takes no passengers, and runs only if the solver has a use for it
    via_times: tuple[int, ...] = ()  # when it leaves each station of `via`; (): by straight-line distance
    min_seconds: int | None = None  # the shortest running time; None: the planned one
    part_of: str = ""  # the planned trip whose beginning or end this is
    via_arrivals: tuple[int, ...] = ()  # when it reached each station of `via`; (): it stood at none
    serves: tuple[str, ...] = ()  # the planned trips that it replaces, with others, by another way or with other calls
    extra: bool = False  # of a passenger train that control has added
    due: int | None = None  # of a trip that the railway does not have: the arrival from which its lateness counts
    number: str = ""  # what people call its train, if that is not the id

    @property
    def begins_as(self) -> str:
        """The trip whose place it takes where it leaves."""
        return self.serves[0] if self.serves else self.id

    @property
    def ends_as(self) -> str:
        return self.serves[-1] if self.serves else self.id

    @property
    def planned_as(self) -> str:
        """The trip whose planned composition and load it has."""
        return self.part_of or self.begins_as

    def leaving_at(self, time: int) -> "Trip":
        if time == self.departure:
            return self
        return self.at([planned + time - self.departure for planned in (self.departure, *self.via_times, self.arrival)])

    def at(self, times: Sequence[int], via_arrivals: Sequence[int] = ()) -> "Trip":
        """With another departure, other `via_times` and another arrival."""
        passing = tuple(times[1:-1])
        return replace(self, departure=times[0], via_times=passing, arrival=times[-1], via_arrivals=tuple(via_arrivals))

    @property
    def stations(self) -> tuple[str, ...]:
        return (self.origin, *self.via, self.destination)

    @property
    def sections(self) -> frozenset[Section]:
        return frozenset(sections_along(self.stations))


@dataclass(frozen=True, slots=True)
class Transition:
    """The rolling stock of the arriving trip goes on with the departing one."""

    arriving: str
    departing: str
    reverses: bool
    shunting: bool
    position: int = 0  # of a part that splits off or is combined, in the joined train as it runs: 1 front, 2 rear
    fork: str = ""  # "split" or "combined", where it has a position
    exchange: bool = False  # units may be uncoupled and others coupled; only flexible turning allows that


@dataclass(frozen=True, slots=True)
class Fork:
    """A train that splits in two, or two that are combined. If one part does not run, its units are in the yard."""

    splits: bool
    joined: Trip
    parts: tuple[Trip, ...]  # from the front of the joined train
    transitions: tuple[Transition, ...]  # one for each part

    @property
    def whole(self) -> bool:
        return len(self.parts) == 2

    @property
    def arrival(self) -> int:
        return self.joined.arrival if self.splits else max(part.arrival for part in self.parts)

    def joined_from(self, trains: Mapping[str, tuple[str, ...]]) -> tuple[str, ...]:
        """The joined train that these trains on its parts make."""
        pairs = zip(self.parts, self.transitions, strict=True)
        return tuple(unit for part, link in pairs for unit in trains[part.id][:: -1 if link.reverses else 1])


@dataclass(frozen=True)
class Timetable:
    """The trips that can run, by id. A trip that a disruption removed is not among them."""

    trips: Mapping[str, Trip]
    transitions: tuple[Transition, ...]

    def __post_init__(self) -> None:
        # Which way a fork goes must still be known after a disruption has removed one of its two transitions.
        if unmarked := Counter(link.arriving for link in self.transitions if link.position and not link.fork):
            marked = (
                replace(link, fork="split" if unmarked[link.arriving] > 1 else "combined")
                if link.position and not link.fork
                else link
                for link in self.transitions
            )
            object.__setattr__(self, "transitions", tuple(marked))

    def without(self, dropped: Collection[Transition]) -> "Timetable":
        return (
            Timetable(self.trips, tuple(link for link in self.transitions if link not in dropped)) if dropped else self
        )

    def turned(self, turnings: Collection[Transition]) -> "Timetable":
        """With these transitions in place of the ones that their arriving trips had."""
        new = {link.arriving: link for link in turnings}
        return Timetable(self.trips, tuple(new.get(link.arriving, link) for link in self.transitions)) if new else self

    def retimed(self, departures: Mapping[str, int]) -> "Timetable":
        moved = {name: self.trips[name].leaving_at(time) for name, time in departures.items()}
        return Timetable({**self.trips, **moved}, self.transitions) if moved else self

    def links_into(self, trip: str) -> tuple[Transition, ...]:
        """None, one, or those of the two parts that are combined."""
        if (before := self.before.get(trip)) is None:
            return ()
        return self.forks[before].transitions if before.fork == "combined" else (before,)

    def until_shunting(self, trip: str) -> Iterator[Transition]:
        """The transitions after a trip that its train must make as it is."""
        while (onward := self.after.get(trip)) and not (onward.shunting or onward.position):
            yield onward
            trip = onward.departing

    @cached_property
    def forks(self) -> dict[Transition, Fork]:
        """The fork of each transition that has a position."""
        groups: dict[tuple[bool, str], list[Transition]] = {}
        for link in sorted((link for link in self.transitions if link.position), key=lambda link: link.position):
            splits = link.fork == "split"
            groups.setdefault((splits, link.arriving if splits else link.departing), []).append(link)
        found: dict[Transition, Fork] = {}
        for (splits, joined), group in groups.items():
            parts = tuple(self.trips[link.departing if splits else link.arriving] for link in group)
            found |= dict.fromkeys(group, Fork(splits, self.trips[joined], parts, tuple(group)))
        return found

    @cached_property
    def whole_forks(self) -> list[Fork]:
        return [fork for link, fork in self.forks.items() if fork.whole and link.position == 1]

    @cached_property
    def before(self) -> dict[str, Transition]:
        """The transition that leads into each trip that has one; of two, the front part's."""
        fronts = (fork.transitions[0] for fork in self.whole_forks)
        return {link.departing: link for link in (*self.transitions, *fronts)}

    @cached_property
    def after(self) -> dict[str, Transition]:
        """The transition that leads out of each trip that has one; of two, the front part's."""
        fronts = (fork.transitions[0] for fork in self.whole_forks)
        return {link.arriving: link for link in (*self.transitions, *fronts)}

    @cached_property
    def chains(self) -> list[list[Trip]]:
        """The runs of trips that transitions join, each from its start to its end. At a fork they follow the front."""
        if self.whole_forks:
            return self.without({fork.transitions[1] for fork in self.whole_forks}).chains
        chains = [[trip] for trip in self.trips.values() if trip.id not in self.before]
        for chain in chains:
            while onward := self.after.get(chain[-1].id):
                chain.append(self.trips[onward.departing])
        return chains

    @cached_property
    def running_order(self) -> list[Trip]:
        """All trips by time, and along their transitions where hops take no time."""
        placed = [(trip, step) for chain in self.chains for step, trip in enumerate(chain)]
        placed.sort(key=lambda each: (each[0].departure, each[0].arrival, each[1]))
        return [trip for trip, _ in placed]

    @cached_property
    def trains(self) -> dict[str, list[Trip]]:
        """Each train's trips, from its first call to its last."""
        trains: dict[str, list[Trip]] = {}
        for trip in self.running_order:
            trains.setdefault(trip.train, []).append(trip)
        return trains
