"""Seeded small railways whose trains split and combine, planned by the solver."""

from dataclasses import replace
from functools import cache
from random import Random

from railhorizon.scenarios import Scenario
from railhorizon.scenarios.railway import Plan, Transition, format_time
from railhorizon.scenarios.schema.scenario_file import changed
from railhorizon.sim import plan
from support.miniatures import railway, train
from support.ruled import with_transitions

RUNS = 4
# The calls of each kind of train, with the minutes after its joined train has left A.
PATTERN = {
    "j": "A 0, B 10-11, Z 20",
    "g": "Z 22, H 30-31, G 40",
    "w": "Z 24, W 40",
    "h": "G 48, H 57-58, Z 66",
    "x": "W 48, Z 64",
    "k": "Z 70, B 79-80, A 90",
}


@cache
def forked_railway(seed):
    """Every 25 minutes from 07:00 a train runs from A to Z and splits; its parts turn at G and W and are combined."""
    draw = Random(seed)

    def calls(kind, run):
        stops = (call.split() for call in PATTERN[kind].split(","))
        times = (
            (name, [format_time(25_200 + 60 * (25 * run + int(each))) for each in at.split("-")]) for name, at in stops
        )
        return ",".join(f"{name} {'-'.join(at)}" for name, at in times)

    runs = range(RUNS + 1)
    trains = {
        f"{kind}{run}": [
            replace(trip, passengers=float(draw.randrange(380 if kind in "jk" else 200)))
            for trip in train(f"{kind}{run}", calls(kind, run), max_carriages=8 if kind in "jk" else 6)
        ]
        for run in runs
        for kind in PATTERN
    }
    turns = [(f"{one}{run}", f"{other}{run}") for run in runs for one, other in ("gh", "wx")] + [("k0", f"j{RUNS}")]
    yards = "A " + " ".join(name for name in "BZHGW" if draw.random() < 0.5)
    given = railway(*trains.values(), yards=yards, turns=turns, shunt_seconds=draw.choice((600, 1800)))
    reverses, positions = [draw.random() < 0.3 for _ in range(4)], (*draw.sample((1, 2), 2), *draw.sample((1, 2), 2))
    forks = [
        Transition(trains[f"{one}{run}"][-1].id, trains[f"{other}{run}"][0].id, turned, False, position)
        for run in runs
        for (one, other), turned, position in zip(("jg", "jw", "hk", "xk"), reverses, positions, strict=True)
    ]
    given = plan(with_transitions(given, *forks), changed(Scenario(), {"control.gap": 0.05})).railway
    spares = {(draw.choice("AZG"), draw.choice("SL")): 1}
    inventory = {
        place: given.plan.inventory.get(place, 0) + spares.get(place, 0) for place in {*given.plan.inventory, *spares}
    }
    fleet = {
        name: replace(each, count=max(sum(units for place, units in inventory.items() if place[1] == name), 1))
        for name, each in given.unit_types.items()
    }
    return replace(given, unit_types=fleet, plan=Plan(given.plan.circulation, dict(sorted(inventory.items()))))
