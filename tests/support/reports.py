"""Days whose reports can be worked out by hand."""

from dataclasses import replace
from functools import cache

from railhorizon.scenarios.railway import Railway, Timetable
from railhorizon.sim import simulate
from support.corridor import corridor, scenario

# Told 09:00 at 08:00, and 10:00 at 08:50; open again at 09:30.
BLOCKAGE = """between = ["B", "C"], start = "08:00", end = "09:30", cause = "signal failure", \
estimates = [{ at = "08:00", until = "09:00" }, { at = "08:50", until = "10:00" }]"""
AWKWARD = {"A": "<img src=x onerror=alert(1)>", "B": "</script><!--", "C": "=1+1", "D": "__proto__ & '{{ 7*7 }}\""}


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
    return simulate(loaded_corridor(), scenario(blockage=BLOCKAGE))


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
    told = scenario(blockage=BLOCKAGE.replace("signal failure", nasty))
    return simulate(railway, told.model_copy(update={"name": "</title></script>" + nasty}))
