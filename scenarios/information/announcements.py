"""The only place where a scenario's truth becomes knowledge."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import TypeVar

from railhorizon.scenarios.durations.sampling import drawn
from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.information.handling import expect_clear, handled, handling_plan
from railhorizon.scenarios.information.knowledge import (
    Announcement,
    BusService,
    HandlingPlan,
    KnownBreakdown,
    KnownClosure,
    KnownOutage,
    KnownTrack,
)
from railhorizon.scenarios.railway import MINUTE, NEVER, Railway, Trip, format_time
from railhorizon.scenarios.railway.traffic import TrafficRules
from railhorizon.scenarios.schema.events import (
    Blockage,
    Breakdown,
    Bus,
    Cancellation,
    Closure,
    Crowd,
    Defect,
    Delay,
    Event,
    Handling,
    Outage,
    Reduction,
    Slowdown,
    TrackOutage,
    Unknown,
)
from railhorizon.scenarios.schema.instructions import Instruction
from railhorizon.scenarios.schema.locator import Locator, Misfit
from railhorizon.scenarios.schema.naming import by_ids, worded
from railhorizon.scenarios.schema.scenario import OUTAGE_TABLES, Scenario
from railhorizon.scenarios.schema.standing_orders import standing_order_faults
from railhorizon.scenarios.schema.unit_rules import UnitRule, known_from

__all__ = ["Announcement", "announcements", "revealed"]

MOST_EXTENSIONS = 1000  # of one estimate

EventT = TypeVar("EventT", bound=Event)
EventKey = tuple[str, int]  # a kind of event and its number


def announcements(railway: Railway, scenario: Scenario) -> list[Announcement]:
    """What is known, at each moment when that changes. Raises InputError if the events do not fit the railway."""
    told = []
    facts: dict[EventKey, _News] = {}
    for time, group in groupby(_Newsroom(railway, scenario).news(), key=lambda news: news.time):
        if time < NEVER:
            latest = list(group)
            facts |= {news.subject: news for news in latest}
            told.append(_announcement(time, "; ".join(news.text for news in latest), list(facts.values())))
    return told


def told_to_passengers(railway: Railway, scenario: Scenario) -> list[Announcement]:
    """Empty if they always hear what control does."""
    scenario = drawn(scenario)
    outages: dict[str, tuple[Outage, ...]] = {kind: getattr(scenario, kind) for kind in OUTAGE_TABLES}
    if all(outage.passenger_estimates is None for some in outages.values() for outage in some):
        return []

    def as_heard(outage: Outage) -> Outage:
        told = outage.estimates if outage.passenger_estimates is None else outage.passenger_estimates
        return outage.model_copy(update={"estimates": told, "known_at": outage.known, "duration": None})

    heard = {kind: tuple(map(as_heard, some)) for kind, some in outages.items()}
    return announcements(railway, scenario.model_copy(update=heard))


def revealed(railway: Railway, scenario: Scenario) -> Announcement | None:
    """The whole truth, as if it were told at the first event; None for a day without events."""
    news = _Newsroom(railway, scenario).news()
    if not news:
        return None
    first = min([news[0].time, *(crowd.start for crowd in scenario.crowd)])
    # The last word on each event is the truth: an estimate is extended, or cut short, until it is right.
    return _announcement(first, "the whole day is known", list({each.subject: each for each in news}.values()))


@dataclass(frozen=True)
class _Late:
    trip: str
    seconds: int


@dataclass(frozen=True)
class _News:
    """From `time` on, `fact` replaces whatever was known about the subject."""

    time: int
    subject: EventKey
    text: str
    fact: KnownOutage | frozenset[str] | _Late | Defect | Crowd | BusService | HandlingPlan | Instruction | UnitRule


def _announcement(time: int, reason: str, news: Sequence[_News]) -> Announcement:
    facts = [each.fact for each in news]
    tracks = [(each.subject[0], each.fact) for each in news if isinstance(each.fact, KnownTrack)]
    delays = sorted((fact for fact in facts if isinstance(fact, _Late)), key=lambda late: late.seconds)
    return Announcement(
        time,
        reason,
        blockages=tuple(fact for kind, fact in tracks if kind == "blockage"),
        reductions=tuple(fact for kind, fact in tracks if kind == "reduction"),
        closures=tuple(fact for fact in facts if isinstance(fact, KnownClosure)),
        cancelled=frozenset().union(*(fact for fact in facts if isinstance(fact, frozenset))),
        delays={late.trip: late.seconds for late in delays},
        defects=tuple(fact for fact in facts if isinstance(fact, Defect)),
        crowds=tuple(fact for fact in facts if isinstance(fact, Crowd)),
        handling=tuple(fact for fact in facts if isinstance(fact, HandlingPlan)),
        instructions=tuple(fact for fact in facts if isinstance(fact, Instruction)),
        unit_rules=tuple(fact for fact in facts if isinstance(fact, UnitRule)),
        buses=tuple(fact for fact in facts if isinstance(fact, BusService)),
        slowdowns=tuple(fact for kind, fact in tracks if kind == "slowdown"),
        breakdowns=tuple(fact for fact in facts if isinstance(fact, KnownBreakdown)),
    )


def _told_ends(outage: Outage, extension: int) -> Iterator[tuple[int, int]]:
    """Each moment at which an end is told, and that end."""
    if not (outage.estimates or isinstance(outage.estimates, Unknown)):
        yield outage.known, outage.end
        return
    due = [each for each in reversed(outage.estimates) if each.at < outage.end]
    time, until, extended = outage.known, outage.start, 0
    while time < outage.end:
        if due and due[-1].at == time:
            until, extended = due.pop().until, 0
        elif (extended := extended + 1) > MOST_EXTENSIONS:
            raise Misfit("end", f"an estimate would be extended more than {MOST_EXTENSIONS} times before this end")
        else:
            until += extension
        yield time, until
        time = min(until, due[-1].at) if due else until
    if until > outage.end:
        yield outage.end, outage.end


def _because(event: Event) -> str:
    return f" ({event.cause})" if event.cause else ""


class _Newsroom:
    """Checks each event against the railway, and words what is said about it and when."""

    def __init__(self, railway: Railway, scenario: Scenario) -> None:
        self.railway, self.scenario = railway, drawn(by_ids(railway, scenario))
        self.locator = Locator(railway)
        self.rules = TrafficRules(railway, capacity=False, recovery=True)
        self.delays: dict[str, int] = {}  # the longest so far, by trip
        self.told: list[_News] = []
        self.faults: list[str] = []

    def news(self) -> list[_News]:
        scenario = self.scenario
        self._each("blockage", scenario.blockage, self._track)
        self._each("reduction", scenario.reduction, self._track)
        self._each("closure", scenario.closure, self._closure)
        self._each("slowdown", scenario.slowdown, self._track)
        self._each("breakdown", scenario.breakdown, self._breakdown)
        # Delays come first, and in order of time, because they say where a train is when later news reaches it.
        self._each("delay", scenario.delay, self._delay, order=lambda delay: delay.known_at or 0)
        self._each("cancellation", scenario.cancellation, self._cancellation)
        self._each("defect", scenario.defect, self._defect)
        self._each("crowd", scenario.crowd, self._crowd)
        self._each("bus", scenario.bus, self._bus)
        if not self.faults:
            self._each("handling", scenario.handling, self._handling, order=self._handling_time)
        self._first_event = min((news.time for news in self.told), default=NEVER)
        self._each("shunting", scenario.shunting, self._instruction)
        self._each("composition", scenario.composition, self._instruction)
        self.faults += standing_order_faults(self.locator, scenario)
        self._each("maintenance", scenario.maintenance, self._unit_rule)
        self._each("km_limit", scenario.km_limit, self._unit_rule)
        self._each("damage", scenario.damage, self._unit_rule)
        if self.faults:
            raise InputError(*self.faults)
        return sorted(self.told, key=lambda news: news.time)

    def _each(
        self,
        kind: str,
        events: Sequence[EventT],
        tell: Callable[[EventKey, EventT], Iterator[_News]],
        order: Callable[[EventT], float] = lambda _: 0,
    ) -> None:
        for number, event in sorted(enumerate(events, 1), key=lambda each: order(each[1])):
            try:
                self.told += list(tell((kind, number), event))
            except Misfit as misfit:
                self.faults.append(f"{self.scenario.source}: {kind}.{number}.{misfit}")

    def _outage(
        self, subject: EventKey, event: Outage, place: str, state: str, fact: KnownOutage, over: str = "open again"
    ) -> Iterator[_News]:
        for time, end in _told_ends(event, round(self.scenario.control.extension_minutes * MINUTE)):
            since = f" from {format_time(event.start)}" if time < event.start else ""
            until = f"{', taken to last' * isinstance(event.estimates, Unknown)} until {format_time(end)}"
            text = over if time == end else f"{state}{since}{until}{_because(event)}"
            yield _News(time, subject, f"{place} {text}", replace(fact, end=end))

    def _true_track(self, event: TrackOutage) -> KnownTrack:
        track = KnownTrack(
            event.between, self.locator.sections(event.between, event.via), event.start, event.end, 0.0, event.cause
        )
        if isinstance(event, Reduction):
            return replace(track, share=event.share)
        if isinstance(event, Slowdown):
            return replace(track, seconds=round(event.minutes * MINUTE))
        assert isinstance(event, Blockage)
        if event.tracks is None or not self.locator.leaves_a_track(track.sections, event.tracks):
            return track
        return replace(track, tracks=event.tracks)

    def _track(self, subject: EventKey, event: TrackOutage) -> Iterator[_News]:
        track, place = self._true_track(event), self.railway.place_name(event.between)
        if isinstance(event, Slowdown):
            return self._outage(subject, event, place, f"{event.minutes:g} min slower", track, "at full speed again")
        if isinstance(event, Reduction):
            return self._outage(subject, event, place, f"reduced to {event.share:.0%}", track)
        lost = "one track" if track.tracks == 1 else f"{track.tracks} tracks"
        return self._outage(subject, event, place, f"has {lost} out" if track.tracks else "blocked", track)

    def _breakdown(self, subject: EventKey, event: Breakdown) -> Iterator[_News]:
        self.locator.train(event.train)
        fact = KnownBreakdown(event.train, event.start, event.end, event.cause)
        return self._outage(subject, event, self.railway.train_name(event.train), "broken down", fact, "can move again")

    def _closure(self, subject: EventKey, event: Closure) -> Iterator[_News]:
        self.locator.station("station", event.station)
        fact = KnownClosure(event.station, event.start, event.end, event.passing, event.cause, event.train)
        place = self.railway.station_name(event.station)
        if event.train is not None:
            self.locator.train(event.train)
            return self._outage(subject, event, place, f"closed to {self.railway.train_name(event.train)}", fact)
        return self._outage(subject, event, place, "closed" if event.passing else "impassable", fact)

    def _cancellation(self, subject: EventKey, event: Cancellation) -> Iterator[_News]:
        self.locator.part(event.train, event.origin, event.destination)
        time, trips = self._onward(event, "origin", event.origin)
        if event.destination is not None:
            if event.destination not in (calls := [trip.destination for trip in trips]):
                raise Misfit("known_at", f"expected a time before the train leaves for {event.destination}")
            trips = trips[: calls.index(event.destination) + 1]
        origin, destination = (
            self.railway.station_name(trips[0].origin),
            self.railway.station_name(trips[-1].destination),
        )
        text = f"{self.railway.train_name(event.train)} cancelled from {origin} to {destination}{_because(event)}"
        yield _News(time, subject, text, frozenset(trip.id for trip in trips))

    def _delay(self, subject: EventKey, event: Delay) -> Iterator[_News]:
        time, (trip, *_) = self._onward(event, "station", event.station)
        seconds = round(event.minutes * MINUTE)
        self.delays[trip.id] = max(seconds, self.delays.get(trip.id, 0))
        train, station = self.railway.train_name(event.train), self.railway.station_name(trip.origin)
        text = f"{train} {event.minutes:g} min late from {station}{_because(event)}"
        yield _News(time, subject, text, _Late(trip.id, seconds))

    def _onward(self, event: Cancellation | Delay, key: str, station: str | None) -> tuple[int, list[Trip]]:
        """When the event is known, and the train's trips from its first departure at `station` that is then to come."""
        trips = self.locator.onward(event.train, key, station)
        if event.known_at is None:
            return trips[0].departure, trips
        leaves = self.rules.earliest_departures(event.train, self.delays)[-len(trips) :]
        visits = [place for place, trip in enumerate(trips) if trip.origin == station] or [0]
        for place in visits:
            if event.known_at <= leaves[place]:
                return event.known_at, trips[place:]
        raise Misfit(
            "known_at", f"expected no later than {format_time(leaves[visits[-1]])}, when the train would leave"
        )

    def _defect(self, subject: EventKey, event: Defect) -> Iterator[_News]:
        self.locator.defective_unit(event)
        unit = event.unit or f"unit {event.position} of {self.railway.train_name(str(event.train))}"
        if event.known < event.at:
            yield _News(event.known, subject, f"{unit} will fail at {format_time(event.at)}{_because(event)}", event)
        yield _News(event.at, subject, f"{unit} fails{_because(event)}", event)

    def _crowd(self, subject: EventKey, event: Crowd) -> Iterator[_News]:
        self.locator.station("origin", event.origin)
        for station in event.by_destination:
            self.locator.station("destination" if event.destination else "destinations", station)
        text = f"{event.passengers:,.0f} more passengers at {self.railway.station_name(event.origin)}{_because(event)}"
        yield _News(event.known, subject, text, event)

    def _bus(self, subject: EventKey, event: Bus) -> Iterator[_News]:
        for station in event.stations:
            self.locator.station("stations", station)
        legs, usual = len(event.stations) - 1, self.scenario.buses
        if event.minutes is None:
            seconds = self.locator.seconds_by_bus("minutes", event.stations, usual)
        else:
            minutes = event.minutes if isinstance(event.minutes, tuple) else (event.minutes,) * legs
            seconds = tuple(round(leg * MINUTE) for leg in minutes)
        places = event.places or usual.places
        hours = f"from {format_time(event.start)} until {format_time(event.end)}"
        route = self.railway.place_name(event.stations)
        text = f"{event.buses} bus{'es' * (event.buses > 1)} for {route} {hours}{_because(event)}"
        service = BusService(str(subject[1]), event.stations, seconds, event.buses, places, event.start, event.end)
        yield _News(event.known, subject, text, service)

    def _instruction(self, subject: EventKey, event: Instruction) -> Iterator[_News]:
        begins = event.begins(self.locator)
        if event.known_at is not None and event.known_at > begins:
            raise Misfit("known_at", f"expected no later than {format_time(begins)}, when it takes effect")
        # It answers the first event, if that comes early enough. Otherwise it is known before the day starts.
        usual = self._first_event if self._first_event <= begins else 0
        time = usual if event.known_at is None else event.known_at
        yield _News(time, subject, worded(self.railway, event) + _because(event), event)

    def _unit_rule(self, subject: EventKey, rule: UnitRule) -> Iterator[_News]:
        rule.expect_fit(self.locator, getattr(self.scenario, subject[0])[: subject[1] - 1])
        yield _News(known_from(rule) or 0, subject, worded(self.railway, rule) + _because(rule), rule)

    def _handling_time(self, event: Handling) -> int:
        if event.known_at is not None:
            return event.known_at
        handles = self.scenario.blockage[(event.blockage or 1) - 1 :]
        return handles[0].known if handles else NEVER

    def _handling(self, subject: EventKey, event: Handling) -> Iterator[_News]:
        blockages = self.scenario.blockage
        if event.blockage is not None and event.blockage > len(blockages):
            raise Misfit("blockage", f"there is no blockage {event.blockage}; the scenario has {len(blockages)}")
        time = self._handling_time(event)
        earlier = [news.fact for news in self.told if isinstance(news.fact, HandlingPlan)]
        plan = handling_plan(self.locator, event, time, earlier)
        text = f"handling plan {subject[1]}{_because(event)}"
        if event.blockage is not None:
            times = [self._handling_time(each) for each in self.scenario.handling if each.blockage == event.blockage]
            if times.count(time) > 1:
                raise Misfit("known_at", f"blockage {event.blockage} has two plans known at {format_time(time)}")
            replaced = min((each for each in times if each > time), default=NEVER)
            if plan.removed or plan.trips or not plan.measures:  # measures alone leave the other trains to control
                trips = handled(self.railway, [plan]).trips.values()
                expect_clear(trips, self._true_track(blockages[event.blockage - 1]), time, replaced)
            subject = ("plan for blockage", event.blockage)
        yield _News(time, subject, text, plan)
