"""A day's report says what happened, in names and in money. support.reports has the days."""

import html
import re
from dataclasses import replace

import pandas as pd
import pytest

from railhorizon.analysis.report import write_report
from railhorizon.analysis.report.pages.rendering import change, measured
from railhorizon.analysis.report.tables.comparison import differing_trains, differing_trips
from railhorizon.analysis.report.tables.control_actions import what_control_did
from railhorizon.analysis.report.tables.corridors import corridors
from railhorizon.analysis.report.tables.day import ReportDay
from railhorizon.analysis.report.tables.duties import AS_PLANNED, duty_pages, duty_table
from railhorizon.analysis.report.tables.options import decisions_explained
from railhorizon.analysis.report.tables.settings import differing_settings, settings_of
from railhorizon.analysis.report.tables.stored_texts import with_names
from railhorizon.analysis.report.tables.yards import YardWork
from railhorizon.scenarios import InputError, Scenario, changed
from railhorizon.scenarios.schema.measures import Measure
from railhorizon.scenarios.schema.naming import worded
from railhorizon.scenarios.schema.settings import Settings
from railhorizon.sim import simulate
from support.corridor import scenario
from support.miniatures import railway, train, with_plan
from support.reports import blocked_day, dispatched, loaded_corridor, numbered_corridor, quiet_day, troubled_day


def page_of(subject, folder, **options):
    """Without the scripts, but with their data."""
    write_report(subject, folder / "report.html", **options)
    return html.unescape((folder / "report.html").read_text(encoding="utf-8").partition('<script type="module">')[0])


def test_an_order_is_told_apart_from_what_came_of_it():
    # e0800 is to wait for the announced 08:21, and is turned on the news of 08:07, before it has come to a stand.
    told = 'estimates = [{ at = "08:05", until = "08:21" }, { at = "08:07", until = "09:00" }]'
    events = scenario(blockage=f'between = ["B", "C"], start = "08:05", end = "09:00", {told}')
    first, second = decisions_explained(ReportDay(simulate(loaded_corridor(), events)))
    assert second.outcome.startswith("Of the 2 that were to wait, both were held.")
    assert first.verdict.startswith("Control ordered 1 train to wait")
    assert first.outcome == "The train that was to wait was turned short."


def test_an_option_lists_only_how_it_differs():
    columns = {"hold": ["t10|t9|t2", "t10|t2"], "turn": ["t1", "t1|t9"], "measures": ["annul x", "divert y"]}
    costs = dict.fromkeys(("expected_cost", "lowest_cost", "highest_cost"), (5, 7))
    options = pd.DataFrame({"time": "08:00", "possible_ends": "", "chosen": [1, 0], **columns, **costs})
    [decision] = decisions_explained(ReportDay(replace(blocked_day(), options=options)))
    assert [option[:3] for option in decision.options] == [
        ({"to wait": ["t2", "t9", "t10"], "to turn": ["t1"]}, ["annul x"], []),
        ({"to turn": ["t9"]}, ["divert y"], ["annul x"]),
    ]


def test_a_unit_that_only_lost_work_has_changed():
    trains = train("t", "A 08:00, B 08:10-08:11, C 08:20"), train("u", "A 09:00, B 09:10"), train("v", "C 9:00, B 9:10")
    given = with_plan(railway(*trains, yards="A B C"), {"t": "S", "u": "L", "v": "S"}, {"A": "S L", "C": "S"})
    day = ReportDay(simulate(given, scenario(cancellation=['train = "t", origin = "B"', 'train = "u"'])))
    duties = duty_table(day)
    assert "t" not in duties.query("kind == @AS_PLANNED")["train"].tolist()
    assert duties.query("changed and train == 'u'")["unit"].tolist() == ["L/01"]
    assert duty_pages(duties)["changed"].iloc[0] == 1 and AS_PLANNED in set(duties["kind"])
    assert what_control_did(day)[-1].endswith("at the wrong station for the night, which makes 4 off-balances.")


def test_dropped_work_has_the_time_at_which_its_train_really_ran():
    # `out` was to leave a unit at B at 08:10. It runs 13 minutes late, and the unit that it was to leave has failed.
    trains = train("out", "A 08:00, B 08:10", passengers=50), train("back", "B 09:00, A 09:10", passengers=50)
    given = with_plan(railway(*trains, yards="A B", turns=[("out", "back")]), {"out": "S+S", "back": "S"}, {"A": "S S"})
    events = scenario(delay='train = "out", minutes = 13', defect='unit = "S/01", at = "06:00"')
    [order] = YardWork(ReportDay(simulate(given, events))).orders["B"]
    assert (order.status, order.minute, order.remark) == ("dropped", 8 * 60 + 23, "")


def test_every_table_of_the_schema_is_among_the_settings():
    tables = {name for name, table in vars(Scenario()).items() if isinstance(table, Settings)}
    priced = changed(Scenario(), {"money.passenger_hour": "6 EUR"})
    assert {key.partition(".")[0] for key in settings_of(priced, quiet_day().summary) if "." in key} == tables


@pytest.mark.parametrize(
    ("keys", "rows"),
    [
        ({}, {}),
        ({"traffic.capacity": False}, {"traffic.capacity": [True, False]}),
        ({"control.longest_hold_minutes": 30}, {"control.longest_hold_minutes": ["not stated", 30]}),
        ({"control.measures": []}, {"control.measures": ["not stated", "none"]}),
        ({"blockage.1.end": "09:45"}, {"[[blockage]]": ["1", "1, with another end"]}),
    ],
)
def test_every_setting_that_differs_is_listed(keys, rows):
    other = replace(blocked_day(), scenario=changed(blocked_day().scenario, keys))
    assert differing_settings([blocked_day(), other]) == rows


def test_figures_are_rounded_one_way():
    assert [change(98.54, 97.66, "punctuality"), change(10.6, 9.44, "standing_hours")] == ["+0.8", "+1.6"]
    assert [measured(share, "punctuality") for share in (99.0, 89.44, 100.0)] == ["99.0", "89.4", "100.0"]
    late = replace(quiet_day(), trips=quiet_day().trips.assign(delay_minutes=34 + 52 / 60))
    assert differing_trips([ReportDay(quiet_day()), ReportDay(late)])[1][1].iloc[0] == "S, 34.9 min late"


def test_a_train_that_lost_the_middle_of_its_run_is_not_said_to_have_run_it():
    # Trains turn at B and C, so that one from the other side runs the rest of the way.
    closed = scenario(blockage='between = ["B", "C"], start = "08:00", end = "09:00"')
    turned = simulate(loaded_corridor(), changed(closed, {"control.dispatching": "turn"}))
    fates = {name: own for name, _, own in differing_trains([ReportDay(quiet_day()), ReportDay(turned)])}
    assert fates["e0830"][1].startswith("lost trips, and ran A \N{EN DASH} B and C \N{EN DASH} D")


def test_an_added_train_is_called_by_the_names_of_its_stations():
    extra = '{ measure = "extra train", stations = ["Ash", "Birch"], departure = "08:20" }'
    day = simulate(numbered_corridor(), scenario(handling=f'known_at = "08:00", measures = [{extra}]'))
    assert set(day.trips.query("extra == 1")["train"]) == {"extra 08:20 Ash - Birch"}


def test_no_corridor_repeats_a_name():
    calls = "A 08:00, B 08:10, D 08:20", "A 09:00, C 09:10, D 09:20"
    trains = [train(f"t{at}", each) for at, each in enumerate(calls)] + [
        train("u", "D 10:00, E 10:10", line="Dale to Elm Park")
    ]
    given = with_plan(railway(*trains), {"t0": "S", "t1": "S", "u": "S"}, {"A": "S S"})
    assert sorted(each.label for each in corridors(ReportDay(simulate(given, scenario())))) == [
        "Line 1: A \N{EN DASH} D, by B",
        "Line 1: A \N{EN DASH} D, by C",
        "Line Dale to Elm Park",
    ]


def test_no_id_of_a_train_or_station_is_shown(tmp_path):
    other = replace(troubled_day(), trips=troubled_day().trips.assign(delay_minutes=9.0))
    for subject in troubled_day(), {"troubled": troubled_day(), "late": other}:
        page = page_of(subject, tmp_path)
        assert "Birch" in page and "Train 800" in page
        assert re.findall(r".{0,30}(?:trip|stop):.{0,20}", page) == []


def test_todays_sentences_are_stored_with_names():
    events = scenario(
        blockage='between = ["Birch", "Cedar"], start = "09:00", end = "10:00"',
        breakdown='train = "800", start = "08:05", end = "08:15"',
        shunting='station = "Ash", train = "800", start = "07:00", end = "09:00", rule = "force"',
        maintenance='unit = "S/01", station = "Birch", by = "06:00"',
        handling='blockage = 1, measures = [{ measure = "annul", train = "1000", station = "Ash" }]',
    )
    day = simulate(numbered_corridor(), events)
    columns = {"decisions": ["reason"], "options": ["measures"], "orders": ["reason", "purpose"], "causes": ["cause"]}
    columns |= {"instructions": ["instruction"], "unit_rules": ["rule", "outcome"]}
    said = [cell for name, some in columns.items() for cell in day.tables[name][some].to_numpy().flat]
    said = "\n".join([*said, *day.summary["notes"]])
    assert re.findall(r".*(?:trip|stop):.*", said) == []
    for sentence in "1000 gave up Ash - ", "breakdown of 800", "S/01 at Birch by 06:00":
        assert sentence in said
    measure = Measure(measure="step up", train="trip:e0800", station="stop:B", units_of="trip:w0810")
    assert worded(day.railway, measure) == "step up 800 at Birch with the units of 810"


@pytest.mark.parametrize(
    "text",
    [
        "{B} - {C} blocked until 09:00 (signal failure); {A} closed to {e} until 09:00",
        "{e} cancelled from {A} to {B} (no driver); {w} 5 min late from {C}",
        "unit 1 of {e} fails; 200 more passengers at {A}; 3 buses for {A} - {B} from 08:00 until 09:00",
        "shunting of {e} forbidden at {B} from 08:00 until 09:00",
        "S/01 at {A} by 20:00",
    ],
)
def test_a_sentence_of_an_earlier_release_gets_names(text):
    ids = {"A": "stop:A", "B": "stop:B", "C": "stop:C", "e": "trip:e0800", "w": "trip:w0810"}
    named = text.format(A="Ash", B="Birch", C="Cedar", e="800", w="810")
    assert with_names(numbered_corridor(), text.format(**ids)) == with_names(numbered_corridor(), named) == named


def test_every_cost_of_a_day_is_shown_in_money(tmp_path):
    # An hour counts 60 points, so at 6 EUR a point is 0.10 EUR. test_first_screen.py works out the 10,184 points.
    priced = simulate(loaded_corridor(), changed(blocked_day().scenario, {"money.passenger_hour": "6 EUR"}))
    pages = page_of(priced, tmp_path), page_of(blocked_day(), tmp_path, passenger_hour="6 EUR")
    for page in (*pages, page_of({"quiet": quiet_day(), "priced": priced}, tmp_path)):
        assert "1,018" in page and "Extra cost, EUR" in page
        assert re.findall(r"10,?184|\b[Pp]oints\b|\d point\b", page) == []
    assert "<th>Train minutes not run</th><td>+60</td><td>5</td>" in pages[1]
    with pytest.raises(InputError, match="passenger_hour: expected an amount"):
        write_report(blocked_day(), tmp_path / "report.html", passenger_hour="much")


def test_expected_costs_are_in_money_too():
    events = dispatched("best", blockage='between = ["B", "C"], start = "08:00", end = "08:25"')
    result = simulate(loaded_corridor(), changed(events, {"control.measures": []}))
    [points], [money] = (decisions_explained(ReportDay(result, hour)) for hour in (None, "120 kr"))
    assert f"cost {2 * points.options[0].expected_cost:,.0f} kr;" in money.verdict
    assert money.options[1].expected_cost == 2 * points.options[1].expected_cost
