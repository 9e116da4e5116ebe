"""What can go wrong, as a scenario file states it. These tables hold the truth; `announcements` tells it."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    ValidatorFunctionWrapHandler,
    WrapSerializer,
    WrapValidator,
    model_validator,
)

from railhorizon.scenarios.railway import DAY, NEVER, Clock, format_time, parse_time
from railhorizon.scenarios.schema.duration import Duration
from railhorizon.scenarios.schema.measures import Measure
from railhorizon.scenarios.schema.settings import UNSTATED, Name, ReadsAs, Settings

Weight = Annotated[float, Field(gt=0, le=10**9)]
OpenEnd = Annotated[Clock, ReadsAs(NEVER)]  # NEVER is no time that a dump could state
ClockOrNever = Annotated[
    int,
    BeforeValidator(lambda value: NEVER if value == "never" else parse_time(str(value))),
    PlainSerializer(lambda time: "never" if time == NEVER else format_time(time), return_type=str),
]
Leg = Annotated[float, Field(ge=1, le=600)]  # minutes


def expect_order(early: str, first: int | None, late: str, second: int | None, *, strictly: bool = True) -> None:
    if first is not None and second is not None and (first > second or (strictly and first == second)):
        relation = "before" if strictly else "no later than"
        expected = f"expected {early} ({format_time(first)}) to be {relation} {late} ({format_time(second)})"
        hint = f"; for a time after midnight, write {format_time(second + DAY)}"
        raise ValueError(expected + hint if DAY // 2 < first - second < DAY else expected)


class Event(Settings):
    """These keys are common to the tables that say so."""

    known_at: Clock | None = None
    """Control and the passengers hear of it at this time, which may be before it starts. Left out, they hear of it when
    it starts."""
    cause: str = ""
    """The report shows this text. It also picks the model of an outage's duration."""


class Estimate(Settings):
    """At `at`, everyone is told that the disruption will last `until` then."""

    at: Clock
    """The estimate is announced at this time."""
    until: Clock
    """It names this end."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        expect_order("at", self.at, "until", self.until)
        return self


class Unknown(tuple[Estimate, ...]):
    """`estimates = "unknown"`. It has none, but differs from leaving them out, which announces the true end."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Unknown)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash("unknown")


def _read_estimates(given: object, usual: ValidatorFunctionWrapHandler) -> object:
    if isinstance(given, str) and given != "unknown":
        raise ValueError(f'expected a list of estimates, or "unknown"; got {given!r:.40}')
    return Unknown() if isinstance(given, str | Unknown) else usual(given)


Estimates = Annotated[
    tuple[Estimate, ...],
    WrapValidator(_read_estimates),
    WrapSerializer(lambda estimates, usual: "unknown" if isinstance(estimates, Unknown) else usual(estimates)),
]


class Outage(Event):
    """An outage puts infrastructure or a train out of use, for a time that may be misjudged."""

    start: Clock
    """The outage really begins at this time."""
    end: OpenEnd = UNSTATED
    """It really lasts up to, but not including, this time. Left out, the end is drawn from `duration`."""
    estimates: Estimates = ()
    """These ends are announced, in order. Without them, the true end is told at once. With `"unknown"`, no end is
    announced."""
    passenger_estimates: Estimates | None = None
    """The passengers are told these instead. It may be `"unknown"` too, and `[]` tells them the true end."""
    duration: Duration | None = None
    """The `end` and the `estimates` that are left out follow from this distribution."""

    @property
    def known(self) -> int:
        if self.known_at is not None:
            return self.known_at
        return min(self.start, self.estimates[0].at) if self.estimates else self.start

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.end == NEVER and self.duration is None:
            raise ValueError('expected an end, or a duration to draw it from, such as duration = "model"')
        expect_order("start", self.start, "end", self.end)
        expect_order("known_at", self.known_at, "start", self.start, strictly=False)
        for one, other in (*pairwise(self.estimates), *pairwise(self.passenger_estimates or ())):
            expect_order("each estimate", one.at, "the next", other.at)
        for estimate in self.passenger_estimates or ():
            expect_order(
                "the time at which control knows", self.known, "the passengers' estimates", estimate.at, strictly=False
            )
        for estimate in (*self.estimates, *(self.passenger_estimates or ())):
            expect_order("known_at", self.known_at, "the first estimate", estimate.at, strictly=False)
            expect_order("start", self.start, "every estimate's until", estimate.until)
        return self


class TrackOutage(Outage):
    between: tuple[Name, Name]
    """It lies between these two stations. If they are not neighbours, it covers every section on the shortest way."""
    via: tuple[Name, ...] = Field((), max_length=1000)
    """It runs past these stations, in this order, where the shortest way is not the one that is meant."""

    @model_validator(mode="before")
    @classmethod
    def _two_stations(cls, given: object) -> object:
        if isinstance(given, dict) and "between" in given:
            ends = given["between"]
            if not isinstance(ends, list | tuple) or len(ends) != 2 or ends[0] == ends[1]:
                raise ValueError(f'expected between to name two stations, such as ["Gvc", "Gd"], got {ends!r:.80}')
        return given

    @model_validator(mode="after")
    def _passes_each_once(self) -> Self:
        if len({*self.between, *self.via}) < 2 + len(self.via):
            raise ValueError("expected via to name each station once, and neither of those in between")
        return self


class Blockage(TrackOutage):
    """No train enters the track between two stations, or the line loses some of its `tracks`. Blockages add up."""

    tracks: int | None = Field(None, ge=1, le=100)
    """Only this many tracks of each section are closed. Left out, all of them are."""


class Slowdown(TrackOutage):
    """Every train takes `minutes` longer between two stations."""

    minutes: float = Field(gt=0, le=1440)
    """These minutes are shared equally among the sections, and added to the shortest running time."""


class Breakdown(Outage):
    """A train stands where it is, and closes the track that it stands on."""

    train: Name
    """This train fails, if it is under way or at one of its calls at `start`."""

    @model_validator(mode="after")
    def _unforeseen(self) -> Self:
        if self.known < self.start:
            raise ValueError(f"expected a breakdown to be known no sooner than its start ({format_time(self.start)})")
        return self


class Reduction(TrackOutage):
    """The track between two stations lets only a share of the trains through, in each direction."""

    share: float = Field(ge=0, le=1)
    """This share of the trains gets through, from 0 to 1."""


class Closure(Outage):
    """Trains do not call at a station, and without `passing` cannot reach it at all."""

    station: Name
    """Nobody gets on or off here."""
    passing: bool = True
    """Trains still pass through. With `false`, all the station's sections are closed."""
    train: Name | None = None
    """Only this train passes without its call."""

    @model_validator(mode="after")
    def _passes(self) -> Self:
        if self.train is not None and not self.passing:
            raise ValueError("expected train only with passing; a cancellation stops one train")
        return self


class Cancellation(Event):
    """A train does not run, or not from `origin` to `destination`."""

    train: Name
    """This train is cancelled."""
    origin: Name | None = None
    """It is cancelled only from this call."""
    destination: Name | None = None
    """It is cancelled only up to this call."""


class Delay(Event):
    """A train leaves `station`, by default its first, `minutes` later than planned."""

    train: Name
    """This train is delayed."""
    station: Name | None = None
    """It is delayed at this call. On a loop, that is the first visit that is still to come."""
    minutes: float = Field(gt=0, le=1440)
    """It leaves this much later. Of several delays of one train at one station, the longest that is known counts."""


class TimeLoss(Settings):
    """A trip leaves, or with `running` arrives, `minutes` later than it otherwise could. Nobody knows it beforehand.

    One that is `behind` another trip loses only the time until that one has been gone for `headway_minutes`.
    """

    trip: Name
    """This trip loses time."""
    minutes: float = Field(gt=0, le=1440)
    """It loses this much, or with `behind` at most this much."""
    running: bool = False
    """It loses the time on its way, and not before it leaves."""
    behind: Name | None = None
    """It follows this other trip."""
    headway_minutes: float = Field(0, ge=0, le=1440)
    """It keeps this far behind that trip."""

    @model_validator(mode="after")
    def _follows_another(self) -> Self:
        if self.behind == self.trip or (self.headway_minutes and self.behind is None):
            raise ValueError("expected behind to name another trip, which headway_minutes are counted from")
        return self


class Defect(Event):
    """A unit fails, but its train can still move."""

    unit: Name | None = None
    """The unit is named as in a result's `trips.csv`, such as `"ICM-3/07"`."""
    train: Name | None = None
    """In place of `unit`, this names the train that it is in at the time."""
    position: int = Field(1, ge=1)
    """This counts the units of `train` from the front. A number past the rear means the last unit."""
    at: Clock
    """It fails at this time, which may not be before its train's planned start."""
    leaves: Literal["at once", "next yard"] = "at once"
    """At once, it finishes its trip and stays there, with its train if it cannot be uncoupled. Otherwise it runs on to
    the next transition that allows shunting."""
    until: Clock | None = None
    """It can be used again from this time, which is known as soon as it fails. Left out, it is lost for the day."""

    @property
    def known(self) -> int:
        return self.at if self.known_at is None else self.known_at

    @model_validator(mode="after")
    def _one_unit(self) -> Self:
        if (self.unit is None) == (self.train is None):
            raise ValueError('expected either unit, such as "ICM-3/07", or train')
        if self.unit is not None and self.position != 1:
            raise ValueError("expected position only with train")
        expect_order("known_at", self.known_at, "at", self.at, strictly=False)
        expect_order("at", self.at, "until", self.until)
        return self


class Crowd(Event):
    """Extra passengers reach `origin` evenly from `start` to `end`."""

    known_at: ClockOrNever | None = None
    """A crowd may also become known later than `start`, or `"never"`."""
    origin: Name
    """The passengers come to this station, on top of the demand."""
    destination: Name | None = None
    """They go to this station."""
    destinations: dict[Name, Weight] | None = Field(None, min_length=1)
    """Or they go to a list of stations in equal shares, or by weights such as `{ Ut = 3, Gd = 1 }`."""
    start: Clock
    """The first of them comes at this time."""
    end: Clock
    """The last of them comes at this time."""
    passengers: float = Field(gt=0, le=10**7)
    """There are so many."""

    @property
    def known(self) -> int:
        return self.start if self.known_at is None else self.known_at

    @property
    def by_destination(self) -> dict[str, float]:
        """How many of the passengers go where."""
        weights = self.destinations or {str(self.destination): 1.0}
        return {station: self.passengers * (weight / sum(weights.values())) for station, weight in weights.items()}

    @model_validator(mode="before")
    @classmethod
    def _equal_weights(cls, given: object) -> object:
        if isinstance(given, dict) and isinstance(names := given.get("destinations"), list | tuple):
            if not all(type(name) in (str, int) for name in names) or len(set(names)) < len(names):
                raise ValueError("expected destinations to list different stations, or to be a table of weights")
            return given | {"destinations": dict.fromkeys(names, 1.0)}
        return given

    @model_validator(mode="after")
    def _going_somewhere(self) -> Self:
        if (self.destination is None) == (self.destinations is None):
            raise ValueError("expected either destination or destinations")
        if self.origin in self.by_destination:
            raise ValueError(f"expected destinations other than the origin, {self.origin!r}")
        expect_order("start", self.start, "end", self.end)
        return self


class Buses(Settings):
    """Control may call out these buses. Their size and speed also hold for a `[[bus]]` that states none."""

    available: int = Field(0, ge=0, le=1000)
    """Control may have so many buses out at once."""
    callout_minutes: float = Field(45, ge=0, le=1440)
    """A bus starts this long after its call, and is paid from its call."""
    places: int = Field(60, ge=1, le=1000)
    """One bus takes so many passengers."""
    speed_kmh: float = Field(45, ge=1, le=200)
    """A bus covers the length of the track at this speed."""


class Bus(Event):
    """A replacement service calls at these stations in both directions."""

    stations: tuple[Name, ...] = Field(min_length=2, max_length=100)
    """The buses run to and fro, and call at these stations."""
    buses: int = Field(ge=1, le=1000)
    """The service has so many buses."""
    start: Clock
    """The first buses leave at this time."""
    end: Clock
    """No run begins from this time on."""
    minutes: Leg | tuple[Leg, ...] | None = None
    """Each leg takes this long. Give one number, or a list with one for each leg. Left out, it follows from
    `buses.speed_kmh`."""
    places: int | None = Field(None, ge=1, le=1000)
    """One bus takes so many passengers. Left out, it is `buses.places`."""

    @property
    def known(self) -> int:
        return self.start if self.known_at is None else self.known_at

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        expect_order("start", self.start, "end", self.end)
        expect_order("known_at", self.known_at, "start", self.start, strictly=False)
        if len(set(self.stations)) < len(self.stations):
            raise ValueError("expected stations to name each station once")
        if isinstance(self.minutes, tuple) and len(self.minutes) != (legs := len(self.stations) - 1):
            raise ValueError(f"expected minutes to be one number, or one for each of the {legs} legs")
        return self


class AddedTrip(Settings):
    """A trip that only a handling plan has, with the columns of trips.csv."""

    trip: Name
    train: Name
    line: Name
    origin: Name
    departure: Clock
    destination: Name
    arrival: Clock
    km: float = Field(ge=0, le=10**5)
    max_carriages: int = Field(ge=1, le=1000)
    passengers: float | None = Field(None, ge=0, le=10**7)
    first_passengers: float = Field(0, ge=0, le=10**7)
    via: tuple[Name, ...] = ()
    max_length_m: float | None = Field(None, ge=1, le=9999)
    empty: bool = False

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        expect_order("departure", self.departure, "arrival", self.arrival, strictly=False)
        if any(one == other for one, other in pairwise((self.origin, *self.via, self.destination))):
            raise ValueError("expected each station of the trip to differ from the one before it")
        if self.empty and (self.passengers or self.first_passengers):
            raise ValueError("expected no passengers on an empty run")
        return self


class NewTransition(Settings):
    """A transition that a handling plan makes, with the columns of transitions.csv."""

    arriving: Name
    departing: Name
    reverses: bool
    shunting: bool = False


class Handling(Event):
    """A handling plan changes the timetable. A later plan for the same blockage replaces an earlier one."""

    blockage: int | None = Field(None, ge=1)
    """It handles the blockage with this number, counted from 1, and takes effect when that becomes known. It must keep
    all trips out of the blockage until its true end, or until a later plan. Without this key, give `known_at`."""
    removed: tuple[Name, ...] = ()
    """These trips do not run."""
    trips: tuple[AddedTrip, ...] = ()
    """These trips are added under new ids. Their keys mean the same as the columns of `trips.csv`."""
    transitions: tuple[NewTransition, ...] = ()
    """These replace the transitions that their trips had. A trip that is left without one starts from, or ends in, the
    station's inventory."""
    measures: tuple[Measure, ...] = ()
    """These measures are ordered, such as a diversion or an extra train."""

    @model_validator(mode="after")
    def _has_a_time(self) -> Self:
        if self.blockage is None and self.known_at is None:
            raise ValueError("expected blockage (the number of the one it handles, from 1), known_at, or both")
        return self
