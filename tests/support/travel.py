"""Demand, random timetables and random news for the tests of passengers."""

from dataclasses import replace

import numpy as np

from railhorizon.scenarios.railway import HOUR, MINUTE, Demand, Line, Timetable, format_time, parse_time
from railhorizon.scenarios.schema.passengers import Behaviour
from railhorizon.sim.passengers import Travellers
from support.miniatures import railway, train


def demand(*rows):
    """`demand("A B 07:50 08:00 100")`: origin, destination, start, end and passengers."""
    origins, destinations, starts, ends, counts = zip(*(row.split() for row in rows), strict=True)
    stations = tuple(sorted({*origins, *destinations}))
    numbers = [np.array([stations.index(name) for name in names]) for names in (origins, destinations)]
    times = [np.array([parse_time(time) for time in times]) for times in (starts, ends)]
    return Demand(stations, *numbers, *times, np.array(counts, float))


def with_trips(timetable, trips):
    """The timetable with exactly these trips."""
    by_id = {trip.id: trip for trip in trips}
    kept = tuple(each for each in timetable.transitions if each.arriving in by_id and each.departing in by_id)
    return Timetable(by_id, kept)


def without(timetable, *names):
    """Less these trips or trains."""
    return with_trips(timetable, [trip for trip in timetable.trips.values() if not {trip.id, trip.train} & {*names}])


def later(trip, minutes):
    return replace(trip, departure=trip.departure + minutes * MINUTE, arrival=trip.arrival + minutes * MINUTE)


def travel(given, *news, crowds=(), seed=1, **settings):
    """The day on which each of `news`, `("08:00", timetable[, trains])`, is heard in turn."""
    travellers = Travellers(given, Behaviour(**settings), crowds, seed)
    for now, *told in news:
        travellers.hear(parse_time(now) if isinstance(now, str) else now, *told)
    return travellers.finish()


def random_railway(random):
    """Times on a five-minute grid, so that journeys often tie."""
    stations = "ABCDE"[: random.randint(3, 5)]
    trains = []
    for line in range(random.randint(2, 4)):
        route = random.sample(stations, random.randint(2, len(stations)))
        minutes = [(random.choice([5, 10, 10, 20]), random.choice([0, 0, 5])) for _ in route]
        for number in range(random.randint(3, 7)):
            start = 7 * 60 + 5 * random.randrange(24)
            trains.append(_train(f"{line}.{number}", route[:: random.choice([1, -1])], start, minutes, str(line)))
    served = sorted({name for trips in trains for trip in trips for name in trip.stations})
    rows = []
    for _ in range(random.randint(3, 7)):
        start = 6 * HOUR + MINUTE * random.randrange(40, 150)
        times = format_time(start), format_time(start + MINUTE * random.randint(1, 60))
        rows.append(" ".join([*random.sample(served, 2), *times, str(random.randint(1, 300))]))
    given = railway(*trains, demand=demand(*rows))
    return replace(given, lines={"0": Line("0", category=random.choice(["sprinter", "intercity"]))})


def _train(name, route, start, minutes, line):
    calls = []
    for station, (running, dwell) in zip(route, minutes, strict=False):
        calls.append(f"{station} {format_time(start * MINUTE)}-{format_time((start + dwell) * MINUTE)}")
        start += dwell + running
    return train(name, ", ".join(calls), line=line)


def random_settings(random):
    return {
        "transfer_minutes": random.choice([1, 4, 5, 10]),
        "transfer_penalty_minutes": random.choice([0, 5, 20]),
        "sprinter_penalty_minutes": random.choice([0, 5, 20]),
        "alternative_tolerance": random.choice([0, 0.2, 0.5, 2]),
        "alternative_fraction": random.choice([0, 0.2, 0.2, 0.5]),
        "delay_tolerance_minutes": random.choice([0, 10, 30]),
        "delay_leave_fraction": random.choice([0, 0.3, 0.3, 1]),
    }


def random_news(random, planned, count, only_removals=False):
    """Pairs of a time and a timetable. Trips go, come back, run late, miss calls and are added; the past is kept."""
    news, current = [], planned
    for now in sorted(7 * HOUR + MINUTE * random.randrange(100) for _ in range(count)):
        left = {name: trip for name, trip in current.trips.items() if trip.departure < now}
        trips = list(left.values())
        closed = None if only_removals else random.choice("ABCDEFGH")
        for each in planned.trains.values():
            delay = 0 if only_removals else random.choice([0, 0, 0, 5, 12])
            delay = max([delay, *((left[t.id].arrival - t.arrival) // MINUTE for t in each if t.id in left)])
            for trip in (later(trip, delay) for trip in each if trip.id not in left):
                if trip.departure >= now and random.random() > 0.2:
                    trips.append(replace(trip, boarding=trip.origin != closed, alighting=trip.destination != closed))
        if not only_removals:
            like = random.choice(list(planned.trips.values()))
            name, start = f"extra{len(news)}", now + MINUTE * random.randrange(30)
            trips.append(replace(like, id=name, train=name, line="extra", departure=start, arrival=start + 600))
        current = with_trips(planned, trips)
        news.append((now, current))
    return news
