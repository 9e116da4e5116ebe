"""Numbers and names in scenarios, costs in money, and the punctuality of what was hit."""

from dataclasses import replace

import pytest

from railhorizon.scenarios import InputError, Scenario, changed, read_railway, read_scenario, write_railway
from railhorizon.scenarios.railway import Timetable
from railhorizon.sim import Simulation, simulate
from railhorizon.sim.results.money import CostUnit
from support.miniatures import railway, train, with_plan

NAMES = {"A": "Alder", "B": "Birch Road", "C": "Cedar", "D": "Dale", "E": "Elm"}
NUMBERS = {"x1": "1819", "x2": "1821", "x3": "1821", "y1": "x1"}


def two_lines(names=NAMES):
    """Line 1 runs A - B - C at 08:00, 09:00 and 10:00. Line 2 runs D - E, apart from it."""
    trains = [
        train(f"x{n}", f"A {7 + n}:00, B {7 + n}:20-{7 + n}:21, C {7 + n}:40", passengers=50) for n in (1, 2, 3)
    ] + [train("y1", "D 08:00, E 08:30", line="2", passengers=50)]
    given = railway(*trains, yards="A B C D E")
    given = with_plan(given, dict.fromkeys(NUMBERS, "S"), {"A": "S S S", "B": "S", "D": "S"})
    trips = {name: replace(trip, number=NUMBERS[trip.train]) for name, trip in given.timetable.trips.items()}
    stations = {key: replace(station, name=names[key]) for key, station in given.stations.items()}
    return replace(given, timetable=Timetable(trips, given.timetable.transitions), stations=stations)


def test_a_number_that_could_mean_another_train_gets_its_departure(tmp_path):
    write_railway(two_lines(), tmp_path / "railway")
    assert read_railway(tmp_path / "railway").train_names == {
        "x1": "1819",
        "y1": "x1 (08:00)",
        "x2": "1821 (09:00)",
        "x3": "1821 (10:00)",
    }


def test_a_scenario_in_names_is_the_same_day_and_is_stored_in_ids(tmp_path):
    def day(one, other, first, second):
        blockage = {"between": [one, other], "start": "08:10", "end": "08:30"}
        delays = [{"train": first, "station": one, "minutes": 3}, {"train": second, "minutes": 7}]
        return simulate(two_lines(), Scenario(blockage=[blockage], delay=delays))

    named, by_id = day("birch rd", "Cedar", 1819, "1821 (10:00)"), day("B", "C", "x1", "x3")
    assert named.scenario == by_id.scenario and named.trips.equals(by_id.trips)
    named.save(tmp_path / "day")
    assert read_scenario(tmp_path / "day/scenario.toml") == by_id.scenario
    assert {"Birch Road - Cedar blocked until 08:30", "1819 3 min late from Birch Road"} <= set(named.decisions.reason)


def test_an_event_that_is_added_later_may_use_names():
    day = Simulation(two_lines(), Scenario()).run("07:00")
    day.add(cancellation=[{"train": "1819", "origin": "Birch Road"}])
    assert day.finish().trips.query("status != 'run'").trip.tolist() == ["x1-B"]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"delay": [{"train": 1821, "minutes": 5}]}, r"delay.1.train: several .* 1821 \(09:00\), 1821 \(10:00\)"),
        ({"delay": [{"train": 1818, "minutes": 5}]}, "no train '1818'; did you mean '1819'"),
        ({"closure": [{"station": "Dale", "start": "8:00", "end": "9:00"}]}, "closure.1.station: several .*D, E"),
    ],
)
def test_a_name_that_means_no_one_thing_is_refused(tables, message):
    with pytest.raises(InputError, match=message):
        simulate(two_lines(NAMES | {"E": "Dale"}), Scenario(**tables))


def test_punctuality_at_the_terminus_and_where_the_event_was():
    # x1 is held at B until 08:40, and so is late at C alone: 1 of 7 arrivals, 1 of 4 termini, and 1 of the 2 arrivals
    # of line 1 in the hour from 08:00.
    blockage = {"between": ["B", "C"], "start": "08:10", "end": "08:40"}
    summary = simulate(two_lines(), Scenario(blockage=[blockage], control={"dispatching": "hold"})).summary
    figures = [summary[f"{kind}punctuality"] for kind in ("", "terminus_", "affected_")]
    assert figures == pytest.approx([6 / 7, 3 / 4, 1 / 2])
    # A train that lost its first trip is not punctual at its terminus, though it gets there in time.
    in_part = simulate(two_lines(), Scenario(cancellation=[{"train": "x3", "origin": "A", "destination": "B"}]))
    assert in_part.summary["terminus_punctuality"] == pytest.approx(3 / 4)
    assert "affected_punctuality" not in simulate(two_lines(), Scenario()).summary


def test_money_is_shown_and_points_are_stored():
    # x1 is 10 minutes late: 300 points, or five passenger hours at 60 points each.
    scenario = Scenario(delay=[{"train": "x1", "minutes": 10}])
    plain, priced = (simulate(two_lines(), changed(scenario, keys)) for keys in ({}, {"money.passenger_hour": "$12"}))
    assert priced.summary["extra_cost"] == plain.summary["extra_cost"] == pytest.approx(300)
    lines = [" ".join(line.split()) for line in str(priced).splitlines()]
    assert lines[0] == "Trains Undisrupted This day" and "Extra cost, $ 0 60" in lines
    assert "Extra cost, points 0 300" in " ".join(str(plain).split())


@pytest.mark.parametrize("text", ["12.50 EUR", "EUR 12,5", " 12.5EUR "])
def test_an_amount_is_read_as_people_write_it(text):
    scenario = Scenario(money={"passenger_hour": text}, weights={"passenger_late_hours": 50})
    assert CostUnit.of(scenario).text(10_000) == "2,500 EUR"


@pytest.mark.parametrize("given", [12.5, "12", "EUR", "0 EUR", "-3 EUR", "1,250 JPY", "5 <b>"])
def test_an_amount_that_is_not_clear_is_refused(given):
    with pytest.raises(InputError, match=r"money.passenger_hour: expected an amount above 0 with its currency"):
        changed(Scenario(), {"money.passenger_hour": given})
