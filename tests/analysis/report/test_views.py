"""A page's view in its address, by keyboard and on paper, in Chromium and in Firefox. support.reports has the days."""

import re
from dataclasses import replace

import pytest

from railhorizon.analysis.report import write_report
from railhorizon.analysis.study import run_study
from railhorizon.cli.main import main
from railhorizon.scenarios.io.railway_folder import write_railway
from support.browser import LAPTOP, chromium, needs_chromium, needs_firefox, needs_pdftotext, opened
from support.engine import in_process
from support.firefox import firefox
from support.reports import blocked_day, queue_day, quiet_day, troubled_day
from support.shuttle import blocked, shuttle

pytestmark = pytest.mark.acceptance
only_chromium = pytest.mark.parametrize("browser", [pytest.param(chromium, marks=needs_chromium)], indirect=True)


@pytest.fixture(
    scope="module", params=[pytest.param(chromium, marks=needs_chromium), pytest.param(firefox, marks=needs_firefox)]
)
def browser(request):
    with request.param() as launched:
        yield launched


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    larger = replace(quiet_day(), trips=quiet_day().trips.assign(composition="L", planned_composition="L"))
    others = {f"another_result_with_a_long_name_{number}": quiet_day() for number in range(4)}
    subjects = {"day": blocked_day(), "queue": queue_day(), "six": {"small": quiet_day(), **others, "large": larger}}
    for name, subject in subjects.items():
        write_report(subject, folder / f"{name}.html")
    return folder


def view(report):
    """What the controls say, and what the figures show."""
    return (
        [report.chosen(control) for control in ("station", "step", "from", "span", "unit")],
        set(report.drawn("inventory", "targets", "minute")),
        report.rows("#orders"),
        report.drawn("diagram-0", "moment_time", "label"),
        report.drawn("diagram-0", "names", "name"),
        report.drawn("flow", "flows", "hour"),
        report.rows("#chosen-unit"),
    )


def test_back_reload_and_a_forwarded_link_show_the_same_view(browser, pages):
    with opened(browser, pages / "day.html") as report:
        first = view(report)
        report.choose("station", label="C (3 changes)")
        report.choose("step", index=1)
        report.choose("from", label="B")
        report.choose("span", label="2 hours")
        report.choose("unit", label="S/02")
        report.click("#all-day")
        report.click("nav a[href='#units']")
        chosen, address = view(report), report.page.url
        assert chosen[0] == ["C (3 changes)", "As seen at 08:50 (2 of 3)", "B", "2 hours", "S/02"]
        assert chosen[3:6] == ([("08:50",)], [("B",), ("C",), ("D",)], [(-1,)] * 3)

        report.page.goto("about:blank")
        report.page.go_back()
        assert view(report.settled()) == chosen
        report.page.reload()
        assert view(report.settled()) == chosen
        assert view(report.visit(address)) == chosen
        assert view(report.visit(f"{address.partition('#')[0]}#%&station=nowhere&start=soon&step=9&to=")) == first


def test_a_worst_trip_is_marked_as_it_ran_and_kept_in_view(browser, pages):
    with opened(browser, pages / "day.html") as report:
        report.choose("ranking", label="Most standing")
        report.choose("step", index=0)
        report.click("#worst tr:last-child a")
        assert (report.chosen("step"), report.chosen("train")) == ("As it turned out", "e1100")
        marked = report.drawn("diagram-0", "chosen_name", "train", "origin", "kind")
        assert marked == [("e1100", "C", "many stand")]
        [top] = report.each("#diagram-0 .chosen_name_marks > *", "one => one.getBoundingClientRect().top / innerHeight")
        assert 0 < top < 1
        report.choose("span", label="1 hour")
        assert report.drawn("diagram-0", "chosen_name", "train", "origin", "kind") == marked
        assert report.rows("#chosen-train")[-1][:5] == ["11:24 C", "11:34 D", "many stand", "S/01", "130 on 100 seats"]
        report.page.go_back()
        assert (report.settled().chosen("step")[:16], report.chosen("train")) == ("As seen at 08:00", "none")


@needs_pdftotext
def test_a_printed_comparison_has_every_row_and_column(browser, pages):
    with opened(browser, pages / "six.html") as report:
        assert len(report.rows("#differing")) == 25
        printed = report.printed().partition("The trips that differ")[2]
        assert "All (60 trips)" in printed and "the first 25" not in printed
        assert len(re.findall(r"^\W*\d\d:\d\d +[ew]\d{4} .* L$", printed, re.MULTILINE)) == 60
        assert len(report.rows("#differing")) == 25
        report.click("#more")
        report.page.reload()
        assert len(report.settled().rows("#differing")) == 60


@needs_pdftotext
def test_a_printed_day_has_every_station_and_labels_that_can_be_read(browser, pages):
    with opened(browser, pages / "day.html") as report:
        sheets = [sheet.split("\n") for sheet in report.printed().split("\f")]
        lines = [line.strip() for sheet in sheets for line in sheet]
        assert sum("go on as" in line for line in lines) == 6
        headings = set(report.each("h2, h3", "heading => heading.textContent"))
        assert not headings & {next(filter(str.strip, reversed(sheet)), "").strip() for sheet in sheets}
        label = r'yMin="([\d.]+)" xMax="[\d.]+" yMax="([\d.]+)">(?:\d\d:00|e0700)<'
        heights = re.findall(label, report.printed("-bbox"))
        assert min(float(bottom) - float(top) for top, bottom in heights) > 6.5  # points


@only_chromium
@needs_pdftotext
def test_a_station_is_printed_on_one_named_sheet(browser, pages):
    with opened(browser, pages / "day.html") as report:
        report.choose("station", label="C (3 changes)")
        report.page.evaluate("() => { print = () => (document.body.dataset.printed = 'yes') }")  # no dialog
        report.click("[data-print]")
        report.page.wait_for_selector("[data-printed]")
        [sheet] = report.printed().split("\f")[:-1]
        assert "Inventory against the plan C, all unit types" in " ".join(sheet.split())
        assert (re.findall("Shunting and turning at (.*)", sheet), sheet.count("go on as")) == (["C"], 3)
        assert "What happened" in report.printed()


@only_chromium
def test_the_keyboard_reaches_what_tooltips_say(browser, pages):
    with opened(browser, pages / "queue.html") as report:
        report.page.press("#train", "t")
        report.page.press("#train", "ArrowDown")
        assert report.settled().rows("#chosen-train")[1:] == [
            ["08:23 B", "08:33 C", "seats free, leaves late", "S/02", "50 on 100 seats", "S at 08:10, load 50"],
            ["at B", "a closed section", "08:10", "08:20 (10 min)"],
            ["at B", "the train ahead (headway)", "08:20", "08:23 (3 min)"],
            ["08:00", "hold, B", "done: it left towards C at 08:23"],
        ]
        report.page.press("#unit", "ArrowDown")
        assert report.rows("#chosen-unit") == [
            ["t1", "07:55 A", "08:30 C", "ran as planned"],
            ["t1", "07:55 A", "08:16 C"],
        ]
        report.page.press("#flow summary", "Enter")
        report.page.wait_for_selector("#flow table")
        assert ["B \N{EN DASH} C", "150", "150", "3", "50% of its seats"] in report.rows("#flow")
        assert report.point_at("duties", "trains", train="t3")["Unit"] == "S/03: ran as planned"
        report.page.mouse.down()
        report.page.mouse.up()
        assert report.chosen("unit") == "S/03"


@only_chromium
def test_a_saved_figure_says_what_it_shows(browser, pages):
    with opened(browser, pages / "day.html", LAPTOP) as report:
        report.slide("hour", 9)
        for kind, start in (("png", b"\x89PNG"), ("svg", b"<svg")):
            with report.page.expect_download() as download:
                report.click(f"#crowding [data-format={kind}]")
            assert download.value.suggested_filename == f"A-railway-day_Crowding_0900-to-1000.{kind}"
            assert (picture := download.value.path().read_bytes()).startswith(start)
        assert all(text in picture for text in (b">A railway day<", b">Crowding<", b">09:00 to 10:00<"))


def test_a_replayed_range_leads_to_its_worst_day_and_back(browser, monkeypatch, tmp_path):
    in_process(monkeypatch)
    write_railway(shuttle(), tmp_path / "line")
    (tmp_path / "log.csv").write_text("sections,start,end,cause\nA-B,2023-03-14 07:55,2023-03-14 09:45,cow\n")
    days = "--date", "2023-03-13", "--until", "2023-03-14", "--set", "money.passenger_hour=6 EUR", "--quiet"
    assert main(["replay", *map(str, (tmp_path / "line", tmp_path / "log.csv", "--out", tmp_path / "out")), *days]) == 0
    with opened(browser, tmp_path / "out" / "report.html") as report:
        worst, [events], _, quiet = report.rows("#worst")
        assert quiet == ["Nothing disrupted this day."]
        assert events.startswith("The line between A and B was blocked from 07:55 to 09:45 (cow).")
        report.choose("measure", value="trains_cancelled")
        report.click("#worst a")
        assert report.text(".key-figures").startswith(f"{worst[1]} EUR of extra cost")
        assert report.text("#happened p") == events
        report.page.go_back()
        assert report.settled().chosen("measure") == "Trains cancelled"
        assert report.drawn("means", "means", "measure") == [("trains_cancelled",)]


def failing_at_a_blockage(situation):
    if situation.closed:
        raise RuntimeError("no answer")
    return {}


@only_chromium
def test_a_study_with_a_failed_run_and_any_baseline(browser, monkeypatch, tmp_path):
    in_process(monkeypatch)
    days = [{"delay": [{"train": "back10", "minutes": minutes}]} for minutes in (10, 20)] + [blocked("08:00", "09:00")]
    variants = [{"name": "own", "dispatcher": failing_at_a_blockage}, {"name": "usual"}]
    write_report(run_study(shuttle(), {"day": days, "variant": variants, "regret": True}), tmp_path / "report.html")
    with opened(browser, tmp_path / "report.html", 768) as report:
        assert report.rows("#failed") == [["3", "own", "RuntimeError: no answer"]]
        # The last train is 10 or 20 minutes late, at 30 points. Both variants are judged on those two days.
        assert [(*row[:2], row[2][:3]) for row in report.rows("#figures")] == [
            ("own", "2", "450"),
            ("usual", "2", "450"),
        ]
        assert report.text("#verdict").startswith("The mean extra cost was the same for both: 450 points.")
        report.choose("baseline", label="usual")
        report.page.reload()
        assert report.settled().drawn("differences", "means", "variant", "baseline") == [("own", "usual")]
        assert report.text("#differences figcaption").endswith("against usual")
        assert report.page.evaluate("document.documentElement.scrollWidth") == 768


@only_chromium
def test_several_outages_without_demand_or_coordinates_on_the_smallest_phone(browser, tmp_path):
    write_report(troubled_day(), tmp_path / "report.html")
    with opened(browser, tmp_path / "report.html", 320) as report:
        assert (report.page.evaluate("document.documentElement.scrollWidth"), report.sticking_out()) == (320, [])
        assert max(report.each("nav a", "link => link.getBoundingClientRect().right")) <= 320
        assert all(time in report.text("#happened") for time in ("09:00 to 10:00", "10:55 to 11:20", "08:05 to 08:15"))
        report.choose("corridor", label="Around Ash \N{EN DASH} Birch")
        assert (655, 680) in report.drawn("diagram-0", "outages", "start", "until")
        assert "not known how many" in report.text("#outcome")
        assert "passenger" not in report.text(".key-figures") and report.rows("#crowds") == []
        assert "have no coordinates" in report.text("#network")
        assert len(set(report.drawn("flow", "dots", "px", "py"))) == 4
        [step] = [text for text in report.each("#step option", "option => option.text") if "09:00" in text]
        report.choose("step", label=step)
        assert report.text("#knowledge p:not([hidden])").startswith("09:00: Birch - Cedar blocked until 10:00.")
        report.click("#knowledge p:not([hidden]) a")
        assert report.text("#options details[open] summary").startswith("09:00 Control ordered")
