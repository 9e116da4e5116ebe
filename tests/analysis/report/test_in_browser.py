"""Every control of every kind of report. support.reports has the days, and support.corridor their trains."""

import struct
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from railhorizon.analysis.replay import replay
from railhorizon.analysis.report import write_report
from railhorizon.analysis.study import read_study, run_study
from railhorizon.scenarios import changed, read_railway
from railhorizon.sim import read_result, simulate
from support.browser import LAPTOP, PHONE, chromium, needs_chromium, opened
from support.cases import exhaustive
from support.corridor import corridor, scenario
from support.engine import in_process
from support.measured_days import diverted_day
from support.open_line import MARKUP, open_line_day
from support.random_days import random_railway, random_scenario
from support.reports import AWKWARD, awkward_day, blocked_day, bus_day, dispatched, express_day, queue_day, quiet_day
from support.shuttle import blocked, crowded_shuttle, shuttle

pytestmark = [needs_chromium, pytest.mark.acceptance]
FIRST_RELEASE = Path(__file__).parents[2] / "promises" / "format-1"


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def show(browser, tmp_path):
    def shown(subject, width=LAPTOP):
        write_report(subject, tmp_path / "report.html")
        return opened(browser, tmp_path / "report.html", width)

    return shown


def lowest_edge(report, selector):
    box = report.page.locator(selector).bounding_box()
    return box["y"] + box["height"]


def test_the_first_screen_comes_first_and_the_solver_last(show):
    with show(blocked_day()) as report:
        assert report.page.locator("#summary h2").all_text_contents() == [
            "What happened",
            "What control did",
            "What it cost",
        ]
        assert lowest_edge(report, "#summary") <= 800
        assert report.text(".key-figures") == (
            "10,184 points of extra cost 0 trains cancelled 6 trains cut short 0 trains late"
        )
        sections = report.page.locator("section").evaluate_all("all => all.map(each => each.id)")
        assert (sections[:5], sections[-1]) == (["summary", "cost", "causes", "comparison", "trains"], "solver")
        assert [row[:4] for row in report.rows("#terms")] == [
            ["Passenger hours not carried", "+60", "120", "7,200"],
            ["Train minutes not run", "+60", "50", "3,000"],
            ["Carriage km", "\N{MINUS SIGN}120", "0.13", "\N{MINUS SIGN}16"],
            ["In all", "", "", "10,184"],
        ]
        assert report.point_at("hourly-cost", "bars", hour=9, group="Trains not run or late") == {
            "Hour": "09:00 to 10:00",
            "Part": "Trains not run or late",
            "Extra cost": "1,000 points",
            "Whole hour": "3,395 points",
        }
        compared = report.rows("#comparison")
        assert ["Punctuality, %", "100.0", "90.0", "\N{MINUS SIGN}10"] in compared  # 54 of 60 arrivals
        assert not [row for row in compared if "Passengers" in row[0]]


def test_buses_are_drawn_with_their_loads_and_fit_a_phone(show):
    with show(bus_day(), PHONE) as report:
        assert report.point_at("diagram-0", "bus_targets", tap=True, t0=480) == {
            "Run": "bus 1.1 (1)",
            "From": f"{AWKWARD['A']} 08:00",
            "To": "B 08:25",
            "Load": "80 in 80 places",
            "Left behind": "70",
        }
        assert "full bus" in report.text("#diagram-0")
        assert [row[0] for row in report.rows("#services")] == ["Bus service 1", AWKWARD["B"]]
        assert report.sticking_out() == []
        report.choose("step", index=0)  # they are announced only at 08:00
        assert report.drawn("diagram-0", "buses", "t0") == []


@pytest.mark.parametrize("width", [LAPTOP, 375, exhaustive(320), exhaustive(768)])
def test_the_first_screen_of_a_day_with_forty_events_fits(show, width):
    given = random_railway(2, hours=3)
    stations = {name: replace(each, name=f"{name}ville International Airport") for name, each in given.stations.items()}
    given = replace(given, stations=stations)
    with show(
        simulate(given, random_scenario(given, 2, events=40, settings={"control.dispatching": "threshold"})), width
    ) as report:
        # A phone scrolls through the three parts, but has the key figures at once.
        assert lowest_edge(report, "#summary" if width == LAPTOP else ".key-figures") <= 800
        assert "stranded" in report.text("#outcome")
        assert report.page.evaluate("document.documentElement.scrollWidth") == width
        assert report.sticking_out() == []


@pytest.mark.parametrize("width", [LAPTOP, PHONE])
def test_a_diversion_is_told_weighed_and_drawn(show, width):
    with show(diverted_day(X=MARKUP), width) as report:
        assert f"by B - {MARKUP} - C, and expected that to save 1,108 points." in report.text("#measures li")
        report.click("#options summary")
        assert report.rows("#options")[0][1].endswith(f"With: divert out (B - {MARKUP} - C).")
        report.choose("corridor", index=1)
        assert report.drawn("diagram-0", "measures", "train", "kind") == [("out", "diverted")] * 2


@pytest.mark.parametrize("width", [LAPTOP, 375])
def test_a_decision_opens_to_what_was_known_and_what_was_weighed(show, width):
    # tests/sim/test_best_dispatching.py works these costs out.
    events = scenario(blockage='between = ["B", "C"], start = "08:00", end = "08:25"')
    day = simulate(corridor(), changed(events, {"control.measures": []}))
    with show(day, width) as report:
        assert report.text("#options summary") == (
            "08:00 Control ordered 2 trains to wait, and expected that to cost 750 points; turning them all, 995. "
            "In the end: Of the 2 that were to wait, both were held."
        )
        assert not report.page.locator("#options table").is_visible()
        report.page.locator("#options summary").click()
        assert "08:00 to 08:25" in report.text("#options details p")
        assert report.rows("#options")[:2] == [
            ["Chosen", "To wait: e0800, w0810.", "750"],
            ["2", "To turn instead: e0800, w0810.", "995"],
        ]
        assert report.sticking_out() == []


def test_what_the_first_release_stored_gets_no_invented_cost(show):
    old = read_result(FIRST_RELEASE / "result")
    with show(old) as report:
        assert report.text(".key-figures") == (
            "0 passengers stranded 70 passengers gave up 2 trains cancelled 0 trains cut short 0 trains late"
        )
        assert "stored before days had a total cost" in report.text("#outcome")
        assert "point" not in report.text("#outcome") + report.text("#comparison")
        assert report.page.locator("#cost").count() == 0
    with show({"old": old, "new": simulate(read_railway(FIRST_RELEASE / "railway"), old.scenario)}) as report:
        assert report.text("p.lead") == "No extra cost was stored for old."
        name, stored, played = report.rows("#figures")[0]
        assert (name, stored, "(" in played) == ("Extra cost, points", "\N{EN DASH}", False)
    with show(read_study(FIRST_RELEASE / "study")) as report:
        assert report.drawn("means", "means", "measure") == [("cost",)] * 2
        assert "Extra cost" not in report.text("main")


def test_the_tool_takes_a_picture_of_the_first_screen(tmp_path):
    write_report(blocked_day(), tmp_path / "report.html")
    tool = Path(__file__).parents[3] / "tools" / "first_screen.py"
    subprocess.run([sys.executable, tool, tmp_path / "report.html", tmp_path / "first.png"], check=True)
    assert struct.unpack(">II", (tmp_path / "first.png").read_bytes()[16:24]) == (1280, 800)


def removed(report, figure="diagram-0"):
    return [train for train, kind in report.drawn(figure, "trains", "train", "kind") if kind == "removed"]


def test_the_diagram_steps_through_what_was_known(show):
    with show(blocked_day()) as report:
        assert removed(report) == ["e0800", "e0830", "e0900", "w0810", "w0840", "w0910"]
        assert report.drawn("diagram-0", "outages", "start", "until") == [(480, 570)]
        assert report.drawn("diagram-0", "announced", "until") == [(540,), (600,)]
        assert report.point_at("diagram-0", "turnings", train="e0830") == {
            "Train": "e0830, line 1",
            "From": "A 08:30",
            "To": "B 08:40",
            "Status": "seats free",
            "Units, front first": "S/01",
            "Load": "60 on 100 seats, 2 carriages",
            "Planned": "S at 08:30, load 60",
            "Goes on as": "train w0840 at 09:04",
        }

        report.choose("step", index=0)
        assert removed(report) == ["e0800", "e0830", "w0810", "w0840"]
        assert report.drawn("diagram-0", "announced", "until") == [(540,)]
        assert report.drawn("diagram-0", "outages") == []
        assert "Known: blockage B \N{EN DASH} C, 08:00 to 09:00." in report.text("#knowledge")
        assert report.page.is_disabled("#earlier")
        report.click("#later")
        assert removed(report) == ["e0800", "e0830", "e0900", "e0930", "w0810", "w0840", "w0910", "w0940"]
        intended = report.point_at("diagram-0", "turnings", train="e0930")
        assert (intended["Units, front first"], intended["Load"][:11]) == ("S", "60 expected")
        report.click("#earlier")
        assert report.drawn("diagram-0", "moment_time", "label") == [("08:00",)]


def test_a_queue_is_drawn_with_its_causes(show):
    with show(queue_day()) as report:
        assert report.drawn("diagram-0", "stands", "train", "came", "t0") == [
            ("t1", 485, 500),
            ("t2", 489, 503),
            ("t3", 500, 506),
        ]
        assert report.point_at("diagram-0", "waits", train="t3", cause="track") == {
            "Train": "t3, line 1",
            "Waits": "outside B",
            "For": "a track, outside the station",
            "From": "08:13",
            "Until": "08:20 (7 min)",
        }
        second = report.point_at("diagram-0", "waits", train="t2", cause="headway")
        assert second["In all"] == "13 min here, from 08:10"
        assert "a closed section" in report.text("#diagram-0")
        report.choose("step", index=0)
        assert report.drawn("diagram-0", "waits", "train") == []


def test_a_wait_at_a_passed_station_is_drawn_as_standing(show):
    with show(express_day("hold", 'between = ["C", "D"], start = "08:10", end = "08:30"'), PHONE) as report:
        assert report.drawn("diagram-0", "stands", "came", "t0") == [(500, 510)]
        assert report.drawn("diagram-0", "waits", "name", "t0", "t1") == [("C", 500, 510)]
        assert report.sticking_out() == []


def test_the_other_controls_of_a_day(show):
    with show(blocked_day()) as report:
        report.choose("from", label="C")
        assert report.drawn("diagram-0", "names", "order", "name", "km") == [(0, "C", 0), (1, "D", 10)]
        report.choose("to", label="C")
        assert report.page.is_visible("#same-station") and report.page.is_hidden("#no-way")
        report.choose("corridor", label="Line 1: A \N{EN DASH} D")
        report.choose("span", label="1 hour")
        report.slide("start", 420)
        assert set(report.drawn("diagram-0", "trains", "train")) == {("e0700",), ("e0730",), ("w0710",), ("w0740",)}

        # B - C: no trains from 08:00 to 09:00 instead of 4, and 14 of the day's 20.
        assert (1, 0, 240, "fewer") in report.drawn("flow", "flows", "a", "passengers", "planned", "way")
        report.slide("hour", 11)
        assert report.drawn("crowding", "flows", "kind") == [("many stand",)] * 3
        report.click("#all-day")
        assert report.drawn("flow", "flows", "a", "trains") == [(0, 20), (1, 14), (2, 20)]
        report.click("#close-up")
        assert 0 < len(report.drawn("flow", "names")) < 4

        assert report.rows("#worst") == []
        report.choose("ranking", label="Most standing")
        assert [(row[0], row[-1]) for row in report.rows("#worst")] == [("e1100", "5")] * 3
        report.click("#worst a")
        assert ("e1100", "many stand") in report.drawn("diagram-0", "trains", "train", "kind")

        report.choose("station", label="C (3 changes)")
        first = ["08:20", "changed", "w0810 arriving from D", "go on as e0800 to D at 08:24", "S/02"]
        assert report.rows("#orders")[0] == first
        report.choose("station", label="A (as planned)")
        report.choose("unit-type", value="S")
        assert report.drawn("inventory", "first", "station") != []
        report.choose("page", index=0)
        assert {unit for (unit,) in report.drawn("duties", "bars", "unit")} == {"S/01", "S/02", "S/03"}


def test_names_stay_text_on_a_phone(show):
    with show(awkward_day(), PHONE) as report:
        assert {name for (name,) in report.drawn("diagram-0", "names", "name")} == set(AWKWARD.values())
        tooltip = report.point_at("diagram-0", "turnings", tap=True, train="=e0800")
        assert tooltip["From"] == f"{AWKWARD['A']} 08:00"
        assert report.page.title() == f"</title></script>{AWKWARD['A']}"
        assert f"between {AWKWARD['B']} and {AWKWARD['C']} was blocked" in report.text("#happened")
        assert f"({AWKWARD['A']})" in report.text("#happened")
        assert f"3 at {AWKWARD['B']}" in report.text("#control")
        assert report.rows("#lines")[0][0] == AWKWARD["A"]
        assert report.page.locator("img").count() == 0
        assert report.sticking_out() == []
        report.page.set_viewport_size({"width": LAPTOP, "height": 800})
        report.page.wait_for_function("() => document.querySelector('#standing svg').clientWidth > 1000")
        assert report.settled().sticking_out() == []


def test_results_side_by_side(show):
    with show({"quiet": quiet_day(), AWKWARD["A"]: blocked_day()}, PHONE) as report:
        report.choose("span", index=3)
        assert (len(removed(report)), len(removed(report, "diagram-1"))) == (0, 6)
        assert report.rows("#figures")[0] == ["Extra cost, points", "0", "10,184 (+10,184)"]
        assert report.text("p.lead").endswith(f"That is 10,184 less than for \u201c{AWKWARD['A']}\u201d.")
        report.choose("line", value="1")
        assert report.rows("#differing")[0] == ["08:12", "e0800", "B \N{EN DASH} C", "S", "S", "removed"]
        assert (report.page.locator("img").count(), report.sticking_out()) == (0, [])


def test_a_study(show, monkeypatch):
    in_process(monkeypatch)
    # The days run 160, 120 and 80 carriage km, at a price of 1 or 3.
    free = {"new_couplings": 0, "new_uncouplings": 0}
    prices = {"cheap": 1, AWKWARD["A"] + ", with a name that is too long for one line": 3}
    design = {
        "day": [{}, blocked("08:00", "09:00"), blocked("08:00", "10:00")],
        "variant": [{"name": name, "weights": {"carriage_km": price, **free}} for name, price in prices.items()],
        "baselines": list(prices),
        "regret": True,
    }
    with show(run_study(shuttle(), design), PHONE) as report:
        assert report.drawn("means", "means", "measure") == [("extra_cost",)] * 2
        assert report.page.locator("#figures thead th").all_text_contents()[1:3] == [
            "Extra cost, points",
            "Regret, points",
        ]
        report.choose("measure", index=1)
        assert report.drawn("means", "means", "measure", "value") == [("regret", 0)] * 2
        report.choose("measure", value="cost")
        assert report.drawn("means", "means", "value") == [(120,), (360,)]
        # The differences are 320, 240 and 160, and t(2) = 4.303: 240 ± 4.303 * 80 / √3.
        assert report.drawn("differences", "intervals", "low", "high") == [pytest.approx((41.27, 438.73), abs=0.01)]
        report.choose("baseline", index=1)
        assert report.drawn("differences", "means", "variant", "value") == [("cheap", -240)]
        assert len(report.drawn("runs", "points")) == 6
        assert (len(report.drawn("balance", "points")), len(report.rows("#worst"))) == (2, 3)
        assert (report.page.locator("img").count(), report.sticking_out()) == (0, [])


@pytest.mark.parametrize("width", [LAPTOP, PHONE])
def test_standing_by_section_and_hour(show, monkeypatch, width):
    in_process(monkeypatch)
    line = crowded_shuttle()
    line = replace(line, stations={key: replace(each, name=AWKWARD[key]) for key, each in line.stations.items()})
    variants = [{"name": "open"}, {"name": AWKWARD["A"], **blocked("08:00", "09:00")}]
    with show(
        run_study(line, {"repeats": 2, "variant": variants}, overrides={"control.dispatching": "turn"}), width
    ) as report:
        assert report.drawn("section-hours", "cells", "mean") == [(10,)] * 8
        report.choose("variant", index=1)
        assert report.drawn("section-hours", "cells", "hour") == [(7,), (7,), (9,), (9,), (10,), (10,)]
        assert report.point_at("section-hours", "cells", tap=width == PHONE, row=0, hour=9) == {
            "Section": f"{AWKWARD['A']} → {AWKWARD['B']}",
            "Hour": "09:00 to 10:00",
            "Standing hours": "10",
            "Interval": "10 to 10",
            "Days": "2",
        }
        assert (report.page.locator("img").count(), report.sticking_out()) == (0, [])


def test_a_range_of_days(show, monkeypatch, tmp_path):
    in_process(monkeypatch)
    (log := tmp_path / "log.csv").write_text("sections,start,end\nA-B,2023-03-14 07:55,2023-03-14 09:45\n")
    with show(replay(shuttle(), log, "2023-03-13", "2023-03-14", scenario=dispatched("turn"))) as report:
        # On one day of two, 4 trains of 20 minutes and 20 carriage km do not run, and the unit is put away and taken
        # out again: (4 * (20 * 50 - 20 * 0.13 + 50 / 3 * 120) + 2 * 100) / 2, with 50 passengers on each.
        assert report.text("p.lead") == "The mean extra cost of a day was 6,095 points."
        assert report.rows("#worst")[0][:3] == ["2023-03-14", "12,190", "4"]
        assert "stranded" not in report.text("#figures")
        report.choose("measure", value="blocked_trips")
        assert report.drawn("means", "means", "value") == [(2,)]
        assert report.drawn("runs", "points", "day", "value") == [("2023-03-13", 0), ("2023-03-14", 4)]
        assert report.point_at("balance", "points", label="2023-03-14")["Standing hours"] == "0"


@pytest.mark.parametrize("width", [LAPTOP, PHONE])
def test_the_state_of_the_line_and_the_outcome_of_orders(show, width):
    with show(open_line_day(), width) as report:
        report.choose("from", label="A")
        report.choose("to", label="E")
        assert report.marks("diagram-0", "single").count() == 1
        assert report.marks("diagram-0", "stripes").count() and report.marks("diagram-0", "dots").count()
        assert ("express", 530, 540) in report.drawn("diagram-0", "stands", "train", "came", "t0")
        assert report.point_at("diagram-0", "failed", train="first", tap=width == PHONE) == {
            "Failed train": "first",
            "From": "08:06",
            "Until": "08:36",
        }
        assert report.rows("#outcomes") == [
            ["08:30", "turn", "local", "B", MARKUP],
            ["08:30", "hold", "express", "C", "it gave way to local"],
        ]
        assert report.sticking_out() == []
