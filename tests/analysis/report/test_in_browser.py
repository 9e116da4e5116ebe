"""Every control of every kind of report. support.reports has the days, and support.corridor their trains."""

from dataclasses import replace

import pytest

from railhorizon.analysis.replay import replay
from railhorizon.analysis.report import write_report
from railhorizon.analysis.study import run_study
from support.browser import LAPTOP, PHONE, chromium, needs_chromium, opened
from support.engine import in_process
from support.reports import AWKWARD, awkward_day, blocked_day, dispatched, express_day, queue_day, quiet_day
from support.shuttle import blocked, shuttle

pytestmark = needs_chromium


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
        assert report.page.is_visible("#no-way")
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

        for kind, start in (("svg", b"<svg"), ("png", b"\x89PNG")):
            with report.page.expect_download() as download:
                report.click(f"#standing [data-format={kind}]")
            assert download.value.path().read_bytes().startswith(start)


def test_names_stay_text_on_a_phone(show):
    with show(awkward_day(), PHONE) as report:
        assert {name for (name,) in report.drawn("diagram-0", "names", "name")} == set(AWKWARD.values())
        tooltip = report.point_at("diagram-0", "turnings", tap=True, train="=e0800")
        assert tooltip["From"] == f"{AWKWARD['A']} 08:00"
        assert report.page.title() == f"</title></script>{AWKWARD['A']}"
        assert report.text(".story").startswith(f"{AWKWARD['B']} \N{EN DASH} {AWKWARD['C']} was blocked")
        assert report.page.locator("img").count() == 0
        assert report.sticking_out() == []
        report.page.set_viewport_size({"width": LAPTOP, "height": 800})
        report.page.wait_for_function("() => document.querySelector('#standing svg').clientWidth > 1000")
        assert report.settled().sticking_out() == []


def test_results_side_by_side(show):
    with show({"quiet": quiet_day(), AWKWARD["A"]: blocked_day()}, PHONE) as report:
        report.choose("span", index=3)
        assert (len(removed(report)), len(removed(report, "diagram-1"))) == (0, 6)
        assert report.rows("#figures")[0] == ["Trips removed by the disruption", "0", "6 (+6)"]
        report.choose("line", value="1")
        assert report.rows("#differing")[0] == ["08:12", "e0800", "B \N{EN DASH} C", "S", "S", "removed"]
        assert (report.page.locator("img").count(), report.sticking_out()) == (0, [])


def test_more_differing_trips_on_request(show):
    other = quiet_day().trips.assign(composition="L", planned_composition="L")
    with show({"small": quiet_day(), "large": replace(quiet_day(), trips=other)}) as report:
        assert len(report.rows("#differing")) == 25
        report.click("#more")
        assert len(report.rows("#differing")) == 60
        assert report.page.is_hidden("#more")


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
        assert report.drawn("means", "means", "measure", "value") == [("regret_cost", 0)] * 2
        report.choose("measure", value="cost")
        assert report.drawn("means", "means", "value") == [(120,), (360,)]
        # The differences are 320, 240 and 160, and t(2) = 4.303: 240 ± 4.303 * 80 / √3.
        assert report.drawn("differences", "intervals", "low", "high") == [pytest.approx((41.27, 438.73), abs=0.01)]
        report.choose("baseline", index=1)
        assert report.drawn("differences", "means", "variant", "value") == [("cheap", -240)]
        assert len(report.drawn("runs", "points")) == 6
        assert (len(report.drawn("balance", "points")), len(report.rows("#worst"))) == (2, 3)
        assert (report.page.locator("img").count(), report.sticking_out()) == (0, [])


def test_a_range_of_days(show, monkeypatch, tmp_path):
    in_process(monkeypatch)
    (log := tmp_path / "log.csv").write_text("sections,start,end\nA-B,2023-03-14 07:55,2023-03-14 09:45\n")
    with show(replay(shuttle(), log, "2023-03-13", "2023-03-14", scenario=dispatched("turn"))) as report:
        report.choose("measure", value="blocked_trips")
        assert report.drawn("runs", "points", "day", "value") == [("2023-03-13", 0), ("2023-03-14", 4)]
        assert report.point_at("balance", "points", label="2023-03-14")["Standing hours"] == "0"
