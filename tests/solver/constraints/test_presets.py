from dataclasses import replace

import pytest

from railhorizon.scenarios import InputError, Scenario
from railhorizon.scenarios.schema.scenario_file import changed
from railhorizon.sim import plan, simulate
from railhorizon.solver.objective.score import figures
from support.miniatures import LARGE, SMALL, railway, train, with_plan
from support.ruled import OPTIMISING, column, cost, decided, scenario_of, with_trips

SHUNTING = ("new_shunting", "swapped_shunting", "changed_shunting", "dropped_shunting")


def through_b(before, after):
    given = railway(train("t", "A 08:00, B 09:00-09:05, C 10:05", passengers=0), yards="A B C", couple="rear")
    return with_plan(given, {"t-A": before, "t-B": after}, {"A": before.replace("+", " "), "B": "S L"})


@pytest.mark.parametrize(
    ("planned", "ran", "counts"),
    [
        # The start and the end count too: another train from or into the yard is a changed operation.
        (("L", "L"), ("L", "L+S"), (1, 0, 1, 0)),
        (("S+S", "S"), ("S+S", "S+S+S"), (0, 1, 1, 0)),
        (("L", "L+S"), ("L", "L+L"), (0, 0, 2, 0)),
        (("L", "L+S"), ("L", "L"), (0, 0, 1, 1)),
        (("L+S", "L+S"), ("S+L", "S+L"), (0, 0, 0, 0)),
    ],
)
def test_kinds_of_changed_shunting(planned, ran, counts):
    given = through_b(*planned)
    circulation = {trip: tuple(each.split("+")) for trip, each in zip(("t-A", "t-B"), ran, strict=True)}
    terms = figures(given, given.timetable, circulation, {"t-A": 0, "t-B": 0})
    assert tuple(terms[name] for name in SHUNTING) == counts


@pytest.mark.parametrize("solver", OPTIMISING)
@pytest.mark.parametrize(
    ("preset", "optimum", "second_trip"),
    [
        # The S that was to join L at B has failed. Going on without one drops an operation and changes the one at C,
        # and leaves an S over at B and short at C. Taking the spare L changes both, and puts an L off balance too.
        ("nielsen", 1 + 2 + 2 * 200, "L"),
        # 60 carriage-km, 2,000 km without a seat for 100 passengers, one dropped operation, one unit short at night.
        # With L+L: 90 + 2 x 10,000.
        ("haahr", 60 + 0.5 * 1000 + 100 + 10_000, "L"),
        ("hoogervorst", 0.1 * 60 + 0.2 * 1000 + 50 + 100 + 2 * 10_000, "L"),
        # Here 100 standing hours (6,000) outweigh two more off-balances.
        ("van-veen", 0.13 * 90 + 300 + 4 * 1000, "L+L"),
    ],
)
def test_each_preset_has_its_own_optimum(solver, preset, optimum, second_trip):
    given = with_trips(through_b("L", "L+S"), {"t-B": {"passengers": 250}})
    result = decided(given, solver, {"preset": preset}, defect=[{"unit": "S/01", "at": "00:01"}])
    assert result.summary["objective"] == pytest.approx(optimum)
    assert column(result, "composition")["t-B"] == second_trip


def test_hoogervorst_freezes_half_an_hour():
    given = with_plan(railway(train("t", "A 08:00, B 09:00", passengers=0)), {"t": "L"}, {"A": "L S"})
    weights = {"preset": "hoogervorst", "off_balances": 0, "changed_shunting": 0}

    def composition(decided_at, **control):
        closure = [{"station": "B", "start": decided_at, "end": "07:59"}]
        return simulate(given, scenario_of(given, "exact", weights, closure=closure, control=control)).trips[
            "composition"
        ][0]

    assert (composition("07:29"), composition("07:31"), composition("07:31", inertia_minutes=0)) == ("S", "L", "S")


@pytest.mark.parametrize("solver", OPTIMISING)
def test_mileage_by_length(solver):
    # By the carriage S is the cheaper. By the metre L is: 10 km x 45 m against 10 km x 50 m.
    fleet = (replace(SMALL, length_m=50), replace(LARGE, length_m=45))
    given = with_plan(railway(train("t", "A 08:00, B 09:00", passengers=0), unit_types=fleet), {"t": "S"}, {"A": "L S"})
    free = {"preset": "haahr", "night_shortages": 0}
    assert cost(given, solver, free) == 20
    assert cost(given, solver, free | {"carriage_km": 0, "metre_km": 0.1}) == 45


def test_mileage_by_length_needs_lengths():
    with pytest.raises(InputError, match="has none for S"):
        decided(through_b("L", "L"), weights={"metre_km": 0.1})


def test_the_smallest_fleet_comes_first():
    # There with 150 passengers, and back with 50 over 1,000 km. At 1 a carriage-km it pays to keep an S for the way
    # back: 30 + 2,000, against 30 + 3,000. But the fewest carriages that seat everyone are one L.
    given = railway(
        train("out", "A 08:00, B 09:00", passengers=150), train("back", "B 10:00, A 11:00", passengers=50, km=1000)
    )
    settings = {"weights": {"preset": "haahr", "night_shortages": 0, "shunting_operations": 0}, "control.gap": 0}
    free = plan(given, changed(Scenario(), settings | {"weights.seat_shortage_km": 100})).summary
    assert (free["units"], free["objective"]) == ({"S": 1, "L": 1}, 2030)
    smallest = plan(given, changed(Scenario(), settings | {"control.smallest_fleet": True})).summary
    assert (smallest["units"], smallest["objective"], smallest["seat_cover"]) == ({"S": 0, "L": 1}, 3030, 1)


def test_the_second_step_makes_the_best_use_of_the_fleet():
    # Seats take two S on the first trip. Alone, the first step would leave one at B; the second brings both home,
    # at 20 more carriage-km, to save a unit's shortage at night.
    given = railway(train("out", "A 08:00, B 09:00", passengers=200), train("back", "B 10:00, A 11:00", passengers=50))
    planned = plan(given, changed(Scenario(), {"weights.preset": "haahr", "control.smallest_fleet": True}))
    assert planned.railway.plan.circulation == {"out-A": ("S", "S"), "back-B": ("S", "S")}
    assert planned.railway.plan.inventory == {("A", "S"): 2}
