"""What happened, in sentences: the events, and what became of the trains."""

from collections import Counter
from collections.abc import Iterator

from railhorizon.analysis.report.tables.day import ReportDay
from railhorizon.analysis.report.tables.outages import outage_in_words
from railhorizon.analysis.report.tables.times import clock
from railhorizon.analysis.report.tables.wording import counted, duration, listed, percent, their, tracks_out
from railhorizon.scenarios.railway import MINUTE
from railhorizon.scenarios.railway.line_tracks import line_tracks
from railhorizon.scenarios.railway.track import sections_between
from railhorizon.scenarios.railway.traffic import PUNCTUAL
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
    Outage,
    Reduction,
    Slowdown,
    TrackOutage,
)
from railhorizon.sim.world.log import SINGLE_TRACK

MAX_DESCRIBED = 3  # sentences about events; of more events, the last sentence counts the rest
MAX_CAUSE = 60  # characters
# The gravest first. A handling plan is something that control did.
_KINDS = {
    "blockage": "blockage",
    "closure": "station closure",
    "reduction": "capacity reduction",
    "breakdown": "train breakdown",
    "slowdown": "slowdown",
    "defect": "unit failure",
    "cancellation": "train cancellation",
    "crowd": "extra crowd",
    "delay": "train delay",
    "bus": "bus service",
}


def what_happened(day: ReportDay) -> list[str]:
    """Paragraphs."""
    trains = *_time_losses(day), *_trains(day), *_punctuality(day), *_single_track_waits(day)
    return [events_in_words(day), " ".join(trains)]


def in_short(day: ReportDay) -> str:
    """For a list of days. A recorded day may have lost its time without any event."""
    return " ".join([events_in_words(day), *_time_losses(day)])


def events_in_words(day: ReportDay) -> str:
    events = [(kind, event) for kind in _KINDS for event in getattr(day.result.scenario, kind)]
    if not events:
        scenario = day.result.scenario
        lost_time = scenario.time_loss or scenario.traffic.everyday_delays
        return "No disruption was announced on this day." if lost_time else "Nothing disrupted this day."
    events.sort(key=lambda each: -_size(day, each[1]))
    events.sort(key=lambda each: 0 if isinstance(each[1], Outage) else list(_KINDS).index(each[0]))
    described = len(events) if len(events) <= MAX_DESCRIBED else MAX_DESCRIBED - 1
    sentences = [f"{_described(day, event)}{_cause(event)}." for _, event in events[:described]]
    kind, gravest = events[0]
    if isinstance(gravest, Outage) and not _stopped_no_train(day, gravest):
        sentences[1:1] = _estimates(day, kind, gravest)
    by_kind = sorted(events[described:], key=lambda each: list(_KINDS).index(each[0]))
    if rest := Counter(_noun(day, *each) for each in by_kind):
        told = {_noun(day, *each) for each in events[:described]}
        others = (counted(count, "other " * (noun in told) + noun) for noun, count in rest.items())
        sentences.append(f"The day also had {listed(others)}.")
    return " ".join(sentences)


def known_at(day: ReportDay, minute: float) -> list[str]:
    """The outages that were then thought to be on, or still to come."""
    told = day.outages[day.outages["time"] <= minute]
    told = told[(told["time"] == told["time"].max()) & (told["until"] > minute)]
    return [
        f"{outage_in_words(day, each)}, {clock(each['start'])} to {clock(each['until'])}"
        for each in told.to_dict("records")
    ]


def _noun(day: ReportDay, kind: str, event: Event) -> str:
    if isinstance(event, Blockage) and any(_tracks_left(day, event)):
        return "partial blockage"
    return "averted breakdown" if _stopped_no_train(day, event) else _KINDS[kind]


def _tracks_left(day: ReportDay, blockage: Blockage) -> list[int]:
    """On each of its sections."""
    if blockage.tracks is None:
        return [0]
    sections = sections_between(day.track.graph, *blockage.between)
    return [line_tracks(day.railway)[section] - blockage.tracks for section in sections]


def _stopped_no_train(day: ReportDay, event: Event) -> bool:
    """A breakdown of a train that was not under way. Without an event log, that is not known."""
    if not isinstance(event, Breakdown) or day.result.events.empty:
        return False
    return not day.failed_at(event.train, event.start / MINUTE)


def _size(day: ReportDay, event: Event) -> float:
    """Ranks the outages among themselves, and other events within their kind."""
    match event:
        case Closure(train=str()):
            return 0
        case Breakdown() if _stopped_no_train(day, event):
            return 0
        case Slowdown():
            return event.minutes  # it stops no train, so it ranks below the others' seconds
        case Outage():
            return event.end - event.start
        case Delay():
            return event.minutes
        case Crowd():
            return event.passengers
    return 0


def _described(day: ReportDay, event: Event) -> str:
    names, trains = day.names, day.railway.timetable.trains
    train = day.train_name(getattr(event, "train", None) or "")
    match event:
        case Blockage(between=(one, other)):
            line = f"The line between {names[one]} and {names[other]}"
            if not event.tracks or not any(left := _tracks_left(day, event)):
                return f"{line} was blocked {_period(event)}"
            partly = "" if all(left) else ", which blocked part of it"
            return f"{line} had {tracks_out(event.tracks)} {_period(event)}{partly}"
        case Slowdown(between=(one, other)):
            longer = f"{event.minutes:g} minute{'s' * (event.minutes != 1)} longer"
            return f"Trains took {longer} between {names[one]} and {names[other]} {_period(event)}"
        case Breakdown() if _stopped_no_train(day, event):
            return f"Train {train} was to break down at {_time(event.start)}, but was not under way"
        case Breakdown():
            ends = [names[name] for name in day.failed_at(event.train, event.start / MINUTE).split("|") if name]
            where = f" {'at' if len(ends) == 1 else 'between'} {listed(ends)}" if ends else ""
            return f"Train {train} stood broken down{where} {_period(event)}"
        case Reduction(between=(one, other)):
            share = f"only {percent(event.share)} of the" if 0 < event.share < 1 else "all" if event.share else "no"
            return f"The line between {names[one]} and {names[other]} let {share} trains through {_period(event)}"
        case Closure(train=str()):
            return f"Train {train} could not call at {names[event.station]} {_period(event)}"
        case Closure():
            to = "passengers" if event.passing else "all trains"
            return f"{names[event.station]} was closed to {to} {_period(event)}"
        case Cancellation(origin=None, destination=None):
            return f"Train {train} could not run"
        case Cancellation():
            trips = trains[event.train]
            origin, destination = event.origin or trips[0].origin, event.destination or trips[-1].destination
            return f"Train {train} could not run from {names[origin]} to {names[destination]}"
        case Delay():
            station = event.station or trains[event.train][0].origin
            return f"Train {train} was delayed by {duration(event.minutes)} at {names[station]}"
        case Defect():
            unit = f"Unit {event.unit}" if event.unit else f"A unit of train {train}"
            repair = "" if event.until is None else f" and was out of use until {_time(event.until)}"
            return f"{unit} failed at {_time(event.at)}{repair}"
        case Crowd():
            return f"{names[event.origin]} had {counted(event.passengers, 'extra passenger')} {_period(event)}"
        case Bus(stations=(first, *stops, last)):
            buses = "One bus" if event.buses == 1 else f"{event.buses:,} buses"
            calls = names[stops[0]] if len(stops) == 1 else counted(len(stops), "other station")
            way = f"between {names[first]} and {names[last]}{f' by way of {calls}' if stops else ''}"
            return f"{buses} ran {way} {_period(event)}"
    raise TypeError(f"no words for {type(event).__name__}")


def _cause(event: Event) -> str:
    cause = " ".join(event.cause.split())
    if len(cause) > MAX_CAUSE:
        cause = cause[: MAX_CAUSE - 1].rstrip() + "\N{HORIZONTAL ELLIPSIS}"
    return cause and f" ({cause})"


def _period(event: Outage | Crowd | Bus) -> str:
    return f"from {_time(event.start)} to {_time(event.end)}"


def _time(seconds: int) -> str:
    return clock(seconds / MINUTE)


def _estimates(day: ReportDay, kind: str, outage: Outage) -> Iterator[str]:
    told = day.outages
    told = told[(told["kind"] == kind) & (told["start"] == outage.start / MINUTE)]
    if isinstance(outage, Breakdown):
        told = told[told["train"] == outage.train]
    else:
        place = "|".join(outage.between) if isinstance(outage, TrackOutage) else getattr(outage, "station", "")
        told = told[told["place"] == place]
    if told["time"].duplicated().any():  # the table does not tell two such outages apart
        return
    news = told[(told["until"].diff() != 0) & (told["time"] < told["until"])]
    match [clock(until) for until in news["until"]]:
        case [only] if only != _time(outage.end):
            yield f"Control expected this to last until {only}."
        case [first, second]:
            yield f"Control first expected this to last until {first}, and then until {second}."
        case [first, *later] if later:
            yield f"Control first expected this to last until {first}, and the estimate changed {len(later)} times."


def _time_losses(day: ReportDay) -> Iterator[str]:
    events = day.result.events
    if len(losses := events[events["event"] == "time loss"] if len(events) else events):
        train, minutes = losses.nlargest(1, "minutes")[["train", "minutes"]].to_numpy()[0]
        name = day.train_name(train)
        trains, lost = counted(losses["train"].nunique(), "train"), duration(losses["minutes"].sum())
        yield f"{trains} lost {lost} at stops and on the way; the largest loss was {duration(minutes)}, by {name}."


def _single_track_waits(day: ReportDay) -> Iterator[str]:
    waits = day.waits[day.waits["cause"] == SINGLE_TRACK]
    if len(waits):
        count, waited = waits["train"].nunique(), duration((waits["t1"] - waits["t0"]).sum())
        yield f"On a single track, {counted(count, 'train')} waited {waited} for {their(count)} turn."


def _trains(day: ReportDay) -> Iterator[str]:
    planned, cancelled, curtailed, late = (
        day.figures[f"trains_{name}"] for name in ("planned", "cancelled", "curtailed", "late")
    )
    lost = [f"{cancelled:,} did not run"] * bool(cancelled)
    lost += [f"{curtailed:,} ran only part of {their(curtailed)} route"] * bool(curtailed)
    if lost:
        yield f"Of the day's {counted(planned, 'train')}, {listed(lost)}."
    else:
        trains = {1: "The only train", 2: "Both trains"}.get(planned, f"All {planned:,} trains")
        yield f"{trains} ran {their(planned)} whole route."
    threshold = f"{duration(PUNCTUAL / MINUTE)} late or more"
    if late:
        worst = duration(day.trips.query("status == 'run' and empty == 0")["delay_minutes"].max())
        if late == 1:
            yield f"One train arrived up to {worst} late."
        else:
            yield f"In all, {late:,} trains arrived {threshold}, the worst by {worst}."
    elif cancelled < planned:
        yield f"No train arrived {threshold}."


def _punctuality(day: ReportDay) -> Iterator[str]:
    """That of every stop all day hides a disruption, so it is told only with the others, which older results lack."""
    where = {"affected_punctuality": "on the lines and in the hours hit", "terminus_punctuality": "at the termini"}
    shares = [f"{percent(day.figures[name], 1)} {words}" for name, words in where.items() if name in day.figures]
    if shares and (overall := day.figures["punctuality"]) < 1:
        yield f"Punctuality was {listed([*shares, f'{percent(overall, 1)} in all'])}."
