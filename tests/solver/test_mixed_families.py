"""The method for many trains of free families, against the exact solver and railways worked out in a comment."""

from dataclasses import replace
from random import Random

import pytest

from railhorizon.scenarios import NoPlan, read_scenario
from railhorizon.scenarios.railway import Line, UnitType, format_time
from railhorizon.sim import plan
from railhorizon.solver.faults import plan_faults
from railhorizon.solver.planning import mixed_families, negotiation
from support.miniatures import railway, train

FLEET = (
    UnitType("S", "F", carriages=2, seats=100, count=2),
    UnitType("M", "G", carriages=3, seats=160, count=2),
    UnitType("L", "H", carriages=4, seats=260, count=None, daily_cost=900),
)


@pytest.fixture(autouse=True)
def few_rounds(monkeypatch):
    monkeypatch.setattr(mixed_families, "FEWEST_CHAINS", 2)
    monkeypatch.setattr(negotiation, "ROUNDS", 60)


def shuttle(seed, fleet=FLEET):
    """Twelve trains of 50 minutes, one every half hour from each end. Four are under way at once."""
    draw, trains = Random(seed), []
    for number in range(12):
        (origin, to), leaves = ("AB", "BA")[number % 2], 6 * 3600 + number // 2 * 1800
        calls = f"{origin} {format_time(leaves)}, {to} {format_time(leaves + 3000)}"
        trains.append(train(f"t{number}", calls, line=str(number % 2), km=60, passengers=draw.randrange(250)))
    given = railway(*trains, yards="A B", unit_types=fleet, shunt_seconds=300)
    return replace(given, lines={name: Line(name, "any") for name in "01"})


@pytest.mark.parametrize("seed", range(4))
def test_the_optimum_lies_between_its_bound_and_its_plan(seed, monkeypatch):
    given = shuttle(seed)
    if seed == 3:
        given = replace(given, lines={"0": Line("0", "any")})  # the other line keeps to one family
    planned = plan(given)
    assert plan_faults(planned.railway) == []
    assert plan(given).railway.plan == planned.railway.plan
    monkeypatch.setattr(mixed_families, "FEWEST_CHAINS", 1000)
    optimum = plan(given, read_scenario(None, {"control.gap": 0})).summary["objective"]
    assert planned.summary["bound"] - 1e-6 <= optimum <= planned.summary["objective"] + 1e-6
    assert planned.summary["objective"] <= 1.05 * optimum


def test_chains_that_shunt_choose_their_families_too():
    # Out with 90 and back with 190, S and then S+S run 6 carriages in all, where M and then M+M run 9.
    # The other train has 150 both ways, which one M seats in 3 carriages.
    first = train("a", "A 08:00, B 09:00-09:10, A 10:00", km=500, passengers=90)
    second = train("b", "A 08:00, B 09:00-09:10, A 10:00", km=500, passengers=150)
    first[1] = replace(first[1], passengers=190)
    given = railway(first, second, yards="A B", unit_types=FLEET[:2])
    planned = plan(replace(given, lines={"1": Line("1", "any")}))
    assert planned.railway.plan.circulation == {"a-A": ("S",), "a-B": ("S", "S"), "b-A": ("M",), "b-B": ("M",)}


def test_four_trains_at_once_need_four_units():
    assert sum(plan(shuttle(0, FLEET[:2])).summary["units"].values()) == 4
    with pytest.raises(NoPlan, match=r"^the fleet is too small"):
        plan(shuttle(0, (FLEET[0], replace(FLEET[1], count=1))))


def test_without_time_there_is_no_proof_that_the_fleet_is_too_small():
    with pytest.raises(NoPlan, match=r"^time ran out"):
        plan(shuttle(0, (FLEET[0], replace(FLEET[1], count=1))), read_scenario(None, {"control.time_limit": 1e-9}))
