"""Days whose reports can be worked out by hand."""

from dataclasses import replace
from functools import cache

from railhorizon.scenarios.railway import MINUTE, PassengerLink, Railway, Timetable, parse_time
from railhorizon.scenarios.schema.scenario_file import changed
from railhorizon.sim import simulate
from support.corridor import corridor, scenario
from support.miniatures import railway, train, with_plan
from support.travel import demand

# Told 09:00 at 08:00, and 10:00 at 08:50; open again at 09:30.
BLOCKAGE = """between = ["B", "C"], start = "08:00", end = "09:30", cause = "signal failure", \
estimates = [{ at = "08:00", until = "09:00" }, { at = "08:50", until = "10:00" }]"""
AWKWARD = {"A": "<img src=x onerror=alert(1)>", "B": "</script><!--", "C": "=1+1", "D": "__proto__ & '{{ 7*7 }}\""}


def dispatched(rule, **events):
    return changed(scenario(**events), {"control.dispatching": rule})


def loaded_corridor():
    """support.corridor with 60 passengers for 100 seats, but 130 on train e1100."""
    given = corridor()
    trips = {
        name: replace(trip, passengers=130.0 if trip.train == "e1100" else 60.0)
        for name, trip in given.timetable.trips.items()
    }
    return replace(given, timetable=Timetable(trips, given.timetable.transitions))


@cache
def blocked_day():
    return simulate(loaded_corridor(), dispatched("turn", blockage=BLOCKAGE))


@cache
def queue_day():
    """B - C is closed from 08:00 to 08:20, and B has two tracks and a headway of 3 minutes.

    t1, t2 and t3 reach B at 08:05, 08:09 and 08:13, the last to find it full, and leave at 08:20, 08:23 and 08:26.
    """
    calls = "A 07:55, B 08:05-08:06, C 08:16", "A 07:59, B 08:09-08:10, C 08:20", "A 08:03, B 08:13-08:14, C 08:24"
    trains = [train(f"t{number}", each, passengers=50) for number, each in enumerate(calls, 1)]
    given = railway(*trains, train("t4", "A 10:00, B 10:10", passengers=50), tracks=2, headway_seconds=180)
    given = with_plan(given, dict.fromkeys(given.timetable.trains, "S"), {"A": "S S S S"})
    return simulate(given, dispatched("hold", blockage='between = ["B", "C"], start = "08:00", end = "08:20"'))


def express_day(rule, blockage):
    """`out` leaves A at 08:00, passes B at 08:05 and C at 08:20, and is at D at 08:30. `back` returns from 09:00."""
    ways = {"out": ("A 08:00, D 08:30", "BC", "08:05 08:20"), "back": ("D 09:00, A 09:30", "CB", "09:10 09:25")}
    trains = [
        train(name, calls, km=30.0, passengers=120, via=tuple(via), via_times=tuple(map(parse_time, times.split())))
        for name, (calls, via, times) in ways.items()
    ]
    given = with_plan(railway(*trains, yards="A", turns=[("out", "back")]), {"out": "S", "back": "S"}, {"A": "S"})
    return simulate(given, dispatched(rule, blockage=blockage))


@cache
def bus_day():
    """Two trains are lost. 150 want the 08:00 from A to B, and 130 that from C to D.

    One bus of 80 places takes 80 at 08:00, returns empty, and takes 70 at 09:00. A metro takes 100 and then 30.
    """
    calls = {"t": "A 08:00, B 08:20", "u": "C 08:00, D 08:20"}
    wanted = demand("A B 07:59 08:00 150", "C D 07:59 08:00 130")
    given = railway(*(train(*each) for each in calls.items()), yards="A B C D", demand=wanted)
    given = with_plan(given, dict.fromkeys(calls, "L"), {"A": "L", "C": "L"})
    stations = given.stations | {"A": replace(given.stations["A"], name=AWKWARD["A"])}
    given = replace(
        given, stations=stations, links=(PassengerLink("C", "D", AWKWARD["B"], 15 * MINUTE, 10 * MINUTE, 100),)
    )
    settings = {
        "blockage": [{"between": list(ends), "start": "07:50", "end": "10:30"} for ends in ("AB", "CD")],
        "bus": [{"stations": ["A", "B"], "buses": 1, "start": "08:00", "end": "09:30", "minutes": 25, "places": 80}],
        "passengers.alternative_fraction": 0,
        "passengers.delay_leave_fraction": 0,
    }
    return simulate(given, changed(dispatched("turn"), settings))


@cache
def quiet_day():
    return simulate(loaded_corridor(), scenario())


@cache
def awkward_day():
    """The blocked day, with markup or a formula in every kind of name."""
    given, nasty, formula = loaded_corridor(), AWKWARD["A"], AWKWARD["C"]
    ids = {"A": nasty, "B": "B", "C": "C", "D": formula}
    stations = {ids[name]: replace(each, id=ids[name], name=AWKWARD[name]) for name, each in given.stations.items()}
    trips = {
        name: replace(
            each, origin=ids[each.origin], destination=ids[each.destination], line=nasty, train="=" + each.train
        )
        for name, each in given.timetable.trips.items()
    }
    plan = replace(
        given.plan,
        circulation=dict.fromkeys(trips, (nasty,)),
        inventory={(ids[station], nasty): units for (station, _), units in given.plan.inventory.items()},
    )
    unit_types = {nasty: replace(given.unit_types["S"], id=nasty)}
    railway = Railway(stations, unit_types, Timetable(trips, given.timetable.transitions), plan=plan)
    told = dispatched("turn", blockage=BLOCKAGE.replace("signal failure", nasty))
    return simulate(railway, told.model_copy(update={"name": "</title></script>" + nasty}))


@cache
def numbered_corridor():
    """As a feed has it: train 800 has the id `trip:e0800`, and Ash has the id `stop:A`."""
    given, towns = loaded_corridor(), {"A": "Ash", "B": "Birch", "C": "Cedar", "D": "Dale"}
    stations = {f"stop:{key}": replace(each, id=f"stop:{key}", name=towns[key]) for key, each in given.stations.items()}
    trips = {
        name: replace(
            each,
            origin=f"stop:{each.origin}",
            destination=f"stop:{each.destination}",
            train=f"trip:{each.train}",
            number=each.train[1:].lstrip("0"),
        )
        for name, each in given.timetable.trips.items()
    }
    inventory = {(f"stop:{station}", kind): units for (station, kind), units in given.plan.inventory.items()}
    timetable = Timetable(trips, given.timetable.transitions)
    return Railway(stations, given.unit_types, timetable, plan=replace(given.plan, inventory=inventory))


@cache
def troubled_day():
    """Several outages, on a railway without demand or coordinates."""
    events = scenario(
        blockage=[
            'between = ["Birch", "Cedar"], start = "09:00", end = "10:00"',
            'between = ["Ash", "Birch"], start = "10:55", end = "11:20"',
        ],
        breakdown='train = "800", start = "08:05", end = "08:15"',
    )
    return simulate(numbered_corridor(), events)
