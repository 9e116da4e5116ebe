"""The last step of an import refuses what no railway can be, and warns of what hardly any is.

- If over half of the trains take no time, it is refused. From 5 % there is a warning.
- If counted journeys exceed ten for each seat on every trip, it is refused. From five for each seat on every train
  there is a warning.
- If over 5 % of the trips would exceed 600 km/h, or the usual one is slower than 3 km/h, there is a warning.
- If over a third of the trains repeat another's calls and times, as when several days are read as one, there is a
  warning.
- If the day has under a fifth of the trains of a usual day in the records, there is a warning.
- If routes that are left out as buses look like trains, a warning names them for `--with-routes`.
"""

from collections import Counter
from collections.abc import Sequence
from statistics import median

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.gtfs.distances import FASTEST, LEEWAY
from railhorizon.scenarios.gtfs.geometry import points_of, straight_km
from railhorizon.scenarios.gtfs.notes import Notes, counted, some
from railhorizon.scenarios.railway import HOUR, Railway, Trip, format_time

NOTABLE = 0.05  # the share of trains or trips from which an oddity is no longer one wrong row
SLOWEST = 3  # km/h in a straight line, for the median trip
COPIES = 1 / 3  # of the trains; more than the portions of joined trains make up
BUSIEST = 5  # journeys for each seat of each train, at its longest
MOST_TO_A_SEAT = 10  # journeys on each single trip; not even a metro on which all change at every stop has so many


def check_plausible(railway: Railway, source: str, notes: Notes, *, counted_demand: bool) -> None:
    """A total that the user has made up, unlike `counted_demand`, is never refused."""
    trains = list(railway.timetable.trains.values())
    _check_durations(trains, source, notes)
    _check_speeds(railway, notes)
    _check_copies(trains, notes)
    _check_journeys(railway, counted_demand, notes)


def _check_durations(trains: Sequence[Sequence[Trip]], source: str, notes: Notes) -> None:
    instant = [trips[0] for trips in trains if trips[0].departure == trips[-1].arrival]
    if len(instant) > len(trains) / 2:
        raise InputError(
            f"{source}: {len(instant):,} of {counted(len(trains), 'train')} would take no time, such as "
            f"{instant[0].train!r} with every call at {format_time(instant[0].departure)}; expected each call's time"
        )
    if len(instant) > NOTABLE * len(trains):
        notes.warn(
            f"Trains that take no time from their first call to their last: {some(each.train for each in instant)}."
        )


def _check_speeds(railway: Railway, notes: Notes) -> None:
    points, trips = points_of(railway.stations), railway.timetable.trips.values()
    ways = {ends: straight_km(points, *ends) for ends in {(trip.origin, trip.destination) for trip in trips}}
    placed = [(trip, km) for trip in trips if (km := ways[trip.origin, trip.destination])]
    flying = [trip for trip, km in placed if km * HOUR > FASTEST * (trip.arrival - trip.departure + LEEWAY)]
    if len(flying) > NOTABLE * len(placed):
        pairs = dict.fromkeys(" - ".join(sorted((trip.origin, trip.destination))) for trip in flying)
        notes.warn(
            f"By their stations' coordinates, {counted(len(flying), 'trip')} would run at over {FASTEST} km/h: "
            f"{some(pairs)}. Check the times, the coordinates, and whether two stations share a name."
        )
    speeds = [km * HOUR / (trip.arrival - trip.departure) for trip, km in placed if trip.arrival > trip.departure]
    if speeds and median(speeds) < SLOWEST:
        notes.warn(f"A usual trip runs at {median(speeds):.1f} km/h. Check the times and the stations' coordinates.")


def _check_copies(trains: Sequence[Sequence[Trip]], notes: Notes) -> None:
    courses = [tuple((trip.origin, trip.departure, trip.destination, trip.arrival) for trip in own) for own in trains]
    counts = Counter(courses)
    if len(trains) - len(counts) > COPIES * len(trains):
        [(commonest, _)] = counts.most_common(1)
        alike = (own[0].train for own, course in zip(trains, courses, strict=True) if course == commonest)
        notes.warn(
            f"Of {counted(len(trains), 'train')}, only {len(counts):,} differ in their calls and times; "
            f"{some(alike, 3)} are alike. If these are several days, the table needs a column of dates, which "
            "--columns date=YOURS names."
        )


def _seats_offered(railway: Railway) -> tuple[float, float]:
    """On all the day's trains, and on all its trips, if each is as long as it may be."""
    carriage = max((unit.seats + unit.first_seats) / unit.carriages for unit in railway.unit_types.values())
    trains = railway.timetable.trains.values()
    longest = [[trip.max_carriages for trip in trips] for trips in trains]
    return carriage * sum(map(max, longest)), carriage * sum(map(sum, longest))


def _check_journeys(railway: Railway, counted_demand: bool, notes: Notes) -> None:
    by_train, by_trip = _seats_offered(railway)
    if not railway.demand or not by_train or (journeys := railway.demand.passengers.sum()) <= BUSIEST * by_train:
        return
    told = f"{journeys:,.0f} journeys, but all the day's trains have at most {by_train:,.0f} seats"
    if counted_demand and journeys > MOST_TO_A_SEAT * by_trip:
        raise InputError(f"the demand has {told}; expected the counts of one day, on the trains that are imported")
    notes.warn(f"The demand has {told}. Are the counts those of one day, and of these trains alone?")
