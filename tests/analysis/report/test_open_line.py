"""Single track, closed tracks, slowdowns and failed trains. support.open_line has the day."""

from dataclasses import replace

import pandas as pd
import pytest

from railhorizon.analysis import figures
from railhorizon.analysis.report import write_report
from railhorizon.analysis.report.tables.control_actions import what_control_did
from railhorizon.analysis.report.tables.corridors import corridors
from railhorizon.analysis.report.tables.day import ReportDay
from railhorizon.analysis.report.tables.diagram_tables import diagram_tables, kinds_in
from railhorizon.analysis.report.tables.options import decisions_explained
from railhorizon.analysis.report.tables.outages import (
    BLOCKED,
    FAILED_TRAIN,
    SINGLE_LINE,
    SLOW,
    TRACKS_OUT,
    band_table,
)
from railhorizon.analysis.report.tables.story import events_in_words, known_at, what_happened
from railhorizon.scenarios import Scenario, changed
from railhorizon.scenarios.information.announcements import announcements
from railhorizon.sim import simulate
from railhorizon.sim.results.tables import announcement_table
from support.corridor import scenario
from support.open_line import EVENTS, MARKUP, open_line_day
from support.random_days import LINE_KINDS, random_railway, random_scenario, with_line
from support.reports import blocked_day, loaded_corridor

DASH = "\N{EN DASH}"
NEW_STATES = {TRACKS_OUT, SLOW, FAILED_TRAIN, SINGLE_LINE}


def told(**events):
    """The day with other announcements."""
    result, other = open_line_day(), changed(Scenario(), events)
    table = announcement_table(announcements(result.railway, other))
    return ReportDay(replace(result, scenario=other, announcements=table))


def one_track(between, start, end):
    return {"between": list(between), "tracks": 1, "start": start, "end": end}


def test_the_sentences_say_what_was_left_of_the_line():
    day = ReportDay(open_line_day())
    events, trains = what_happened(day)
    assert events == (
        "The line between B and C had one track out from 08:30 to 09:20. "
        "Train first stood broken down between A and B from 08:06 to 08:36. "
        "Trains took 4 minutes longer between C and D from 07:50 to 08:20."
    )
    assert trains.endswith("On a single track, 1 train waited 10 minutes for its turn.")
    assert known_at(day, 8 * 60 + 30) == [
        f"one track out on B {DASH} C, 08:30 to 09:20",
        f"breakdown of train first, A {DASH} B, 08:06 to 08:36",
    ]
    assert [each.label for each in corridors(day)[:3]] == [f"Around {a} {DASH} {b}" for a, b in ("BC", "AB", "CD")]


def test_closed_tracks_are_not_counted_as_blockages():
    whole = [{"between": ["A", "B"], "start": "06:00", "end": end} for end in ("09:00", "10:00")]
    day = told(**EVENTS | {"blockage": whole + EVENTS["blockage"]})
    assert events_in_words(day).endswith("The day also had 1 partial blockage, 1 train breakdown and 1 slowdown.")


def test_a_section_without_a_track_left_is_drawn_as_blocked():
    day = told(blockage=[one_track("CE", "08:00", "09:00"), one_track("CD", "08:40", "09:10")])
    names, bands = list(day.names), band_table(day).query("true")
    drawn = [(names[a] + names[b], *rest) for a, b, *rest in bands[["a", "b", "state", "start", "until"]].to_numpy()]
    assert drawn == [
        ("CD", TRACKS_OUT, 480, 540),
        ("DE", BLOCKED, 480, 540),
        ("CD", TRACKS_OUT, 520, 550),
        ("CD", BLOCKED, 520, 540),
    ]
    assert "one track out from 08:00 to 09:00, which blocked part of it." in events_in_words(day)


def test_a_train_halts_behind_a_failed_one():
    tables = diagram_tables(ReportDay(open_line_day()))
    halted = tables["legs"].dropna(subset="halts").set_index("train")[["t0", "halts", "resumes", "t1", "reached"]]
    assert halted.loc["first"].tolist() == pytest.approx([480, 486, 516, 520, 0.6])
    assert halted.loc["second"].tolist() == pytest.approx([484, 488.5, 516, 523, 0.45])
    assert tables["failed"][["train", "t0", "t1", "reached"]].to_numpy().tolist() == [["first", 486, 516, 0.6]]
    assert tables["waits"]["train"].tolist() == ["express"]


def test_a_stand_at_a_passed_station_needs_no_event_log():
    legs = diagram_tables(ReportDay(replace(open_line_day(), events=pd.DataFrame())))["legs"]
    assert legs.loc[legs["train"] == "express", ["t0", "t1"]].to_numpy().tolist() == [
        [520, 530],
        [540, 550],
        [550, 560],
    ]


def test_the_key_explains_only_what_is_there():
    assert kinds_in(diagram_tables(ReportDay(blocked_day())).values()) & {BLOCKED, *NEW_STATES} == {BLOCKED}
    picture = figures.diagram(open_line_day(), ["A", "E"])._repr_svg_()
    assert {state for state in (BLOCKED, *NEW_STATES) if f">{state}<" in picture} == NEW_STATES


def test_a_failed_order_is_told_and_its_reason_stays_text(tmp_path):
    assert what_control_did(ReportDay(open_line_day())) == [
        "Control held 1 train for 10 minutes at C. It gave 1 order that could not be carried out."
    ]
    write_report(open_line_day(), tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "&lt;img src=x" in page and MARKUP not in page


def test_a_decision_names_the_trains_that_a_reduction_lets_through():
    reduced = scenario(reduction='between = ["B", "C"], share = 0.5, start = "08:00", end = "10:00"')
    assert "4 trains to pass" in decisions_explained(ReportDay(simulate(loaded_corridor(), reduced)))[0].verdict


@pytest.mark.parametrize("seed", range(40))
def test_no_train_of_a_random_day_is_drawn_going_back_in_time(seed):
    given = with_line(random_railway(seed, hours=2, demand=False), seed)
    day = ReportDay(simulate(given, random_scenario(given, seed, kinds=(*LINE_KINDS, "breakdown"), events=4)))
    tables = diagram_tables(day)
    legs = tables["legs"].reindex(columns=["t0", "halts", "resumes", "t1"]).ffill(axis=1)
    assert (legs.diff(axis=1).iloc[:, 1:] >= 0).all(axis=None)
    on_sections = tables["failed"].query("a != b")
    halted = tables["legs"].reindex(columns=["train", "halts"]).to_numpy().tolist()
    assert all(each in halted for each in on_sections[["train", "t0"]].to_numpy().tolist())
    assert what_happened(day) and what_control_did(day) and corridors(day)
