"""What the rules that not every railway has add to a report."""

import re
from dataclasses import replace

import pytest

from railhorizon.analysis.report import write_report
from railhorizon.analysis.report.tables import train_paths
from railhorizon.analysis.report.tables.control_actions import what_control_did
from railhorizon.analysis.report.tables.day import ReportDay
from railhorizon.analysis.report.tables.loads import PERIOD, standing_table
from railhorizon.analysis.report.tables.yards import YardWork
from railhorizon.scenarios.railway import Plan, Transition
from support.miniatures import SMALL, railway, train, with_plan
from support.ruled import decided, with_station, with_transitions


def final(result, *columns):
    legs = train_paths.leg_table(ReportDay(result))
    return sorted(legs.loc[legs["last"] == legs["last"].max(), list(columns)].to_numpy().tolist())


def cells(page, table):
    return re.findall("<td>(.*?)</td>", re.search(f'id="{table}".*?</table>', page, re.DOTALL)[0])


@pytest.mark.parametrize(("passengers", "used"), [(200, True), (100, False)])
def test_an_empty_run_is_drawn_only_if_it_is_used(passengers, used):
    home, empty = train("t", "B 10:00, A 11:00", passengers=passengers), train("e", "A 08:00, B 08:30", empty=True)
    plan = Plan({"t-B": ("S",), "e-A": ()}, {("A", "S"): 1, ("B", "S"): 1})
    result = decided(replace(railway(home, empty, yards="A B"), plan=plan))
    with_it = [["e", train_paths.EMPTY, train_paths.ADDED], ["t", "nearly full", train_paths.LONGER]]
    assert final(result, "train", "kind", "change") == (with_it if used else [["t", "nearly full", ""]])
    assert ("1 empty run" in " ".join(what_control_did(ReportDay(result)))) == used


def test_a_full_first_class_makes_a_crowded_train():
    trip = train("t", "A 08:00, B 09:00", passengers=10, first_passengers=30.0)
    result = decided(with_plan(railway(trip, unit_types=[replace(SMALL, first_seats=20)]), {"t": "S"}, {"A": "S"}))
    assert final(result, "kind") == [["many stand"]]
    assert (standing_table(ReportDay(result)).groupby("series")["standing"].sum() * PERIOD / 60).tolist() == [
        10,
        10,
        10,
    ]


def test_a_split_is_marked_and_is_no_shunting():
    given = railway(train("j", "A 08:00, Z 08:20"), train("g", "Z 08:22, G 08:40"), train("w", "Z 08:24, W 08:40"))
    given = with_transitions(
        given, Transition("j-A", "g-Z", False, False, 1), Transition("j-A", "w-Z", False, False, 2)
    )
    result = decided(with_plan(given, {"j": "S+L", "g": "S", "w": "L"}, {"A": "S L"}))
    assert final(result, "train", "turn", "onward") == [
        ["g", "", ""],
        ["j", train_paths.FORK, "g and w"],
        ["w", "", ""],
    ]
    assert "Z" not in YardWork(ReportDay(result)).stations


def test_changed_turnings_are_on_the_stations_list():
    # The 150 passengers of the long run `d` need the L, which `a` brings.
    calls = {"a": "A 08:00, B 09:00", "b": "A 08:05, B 09:05", "c": "B 09:20, A 10:20", "d": "B 09:25, A 11:25"}
    trains = [train(name, each, passengers=150 if name in "ad" else 100) for name, each in calls.items()]
    given = railway(*trains, turns=[("a", "c"), ("b", "d")])
    result = decided(
        with_plan(given, {"a": "L", "b": "S", "c": "L", "d": "S"}, {"A": "S L"}), turning=[{"station": "B"}]
    )
    assert [(order.work, order.units) for order in YardWork(ReportDay(result)).orders["B"]] == [
        ("go on as d to A at 09:25", ("L/01",)),
        ("go on as c to A at 09:20", ("S/01",)),
    ]
    assert final(result, "train", "turn")[:2] == [["a", train_paths.OTHER_TURN], ["b", train_paths.OTHER_TURN]]


def test_night_moves_yards_and_instructions_are_listed(tmp_path):
    # A second unit is ordered onto the only train, so it ends at B, 10 km from where it should.
    given = with_plan(
        railway(train("t", "A 08:00, B 09:00"), yards="A B", unit_types=[SMALL]), {"t": "S"}, {"A": "S S"}
    )
    result = decided(with_station(given, "B", yard_carriages=6), composition=[{"trip": "t-A", "composition": "S+S"}])
    write_report(result, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert cells(page, "off-balances") == ["A", "S", "1", "0", "\N{MINUS SIGN}1", "B", "S", "1", "2", "+1"]
    assert cells(page, "night-moves") == ["B", "A", "S", "1", "10"]
    assert cells(page, "yards") == ["B", "09:00 to 10:00", "4", "6"]
    assert cells(page, "instructions") == ["trip t-A to run with S+S", "obeyed", ""]
    assert what_control_did(ReportDay(result)) == [
        "Control changed the units of 1 train, making it longer. It brought in 1 spare unit. "
        "It left 1 unit at the wrong station for the night, which makes 2 off-balances."
    ]
