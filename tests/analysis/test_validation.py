"""Forecasts against records. e runs A - B - C from 08:20 and turns into w, with a minute to spare at B and two at C."""

from dataclasses import replace
from random import Random

import pandas as pd
import pytest

from railhorizon.analysis import write_report
from railhorizon.analysis.validation import read_validation, validate
from railhorizon.cli.main import main
from railhorizon.scenarios import InputError, write_railway
from railhorizon.scenarios.records import import_records
from support import miniatures
from support.browser import PHONE, chromium, needs_chromium, opened
from support.miniatures import train
from support.random_days import random_railway
from support.records import DAY, write_records

LINE = miniatures.railway(
    train("e", "A 08:20, B 08:40-08:42, C 08:50"), train("w", "C 08:57, B 09:05-09:06, A 09:26"), turns=[("e", "w")]
)


def forecasts(validation, made_at, column="forecast"):
    made = validation.forecasts.query("made_at == @made_at")
    return dict(zip(made["train"] + " " + made["station"], made[column], strict=True))


def learnt(folder, *days):
    return import_records(write_records(folder / "past.csv", LINE, *days), DAY).railway


def test_a_delay_is_passed_on_through_the_stop_and_the_turn(tmp_path):
    # e leaves 8 late. It is 7 late at C, at 08:57, so w leaves at 09:02 and is 5 late at B.
    validation = validate(LINE, write_records(tmp_path / "records.csv", LINE, {"e": "8 8 7 9", "w": 6}), DAY)
    assert forecasts(validation, "08:00") == {"e B": "08:40"}
    assert forecasts(validation, "08:30") == {"e C": "08:57", "w B": "09:10"}
    assert forecasts(validation, "08:30", "naive") == {"e C": "08:58", "w B": "09:05"}
    # At 09:00, e has been at C since 08:59, so w is to leave at 09:04 and to stay 7 late.
    assert forecasts(validation, "09:00") == {"w A": "09:33"}
    whole = validation.by("all").iloc[0]
    assert (whole["error_minutes"], whole["naive_error_minutes"]) == ((8 + 2 + 1 + 1) / 4, (8 + 1 + 6 + 6) / 4)


def test_habits_are_learnt_from_other_days_and_never_from_the_day_itself(tmp_path):
    # On the other days, e leaves a minute late and loses three more on the way to B.
    railway = learnt(tmp_path, {"e": 30}, *[{"e": "1 4 3 3"}] * 3)
    validation = validate(railway, write_records(tmp_path / "records.csv", LINE, {"e": 2}), DAY)
    assert forecasts(validation, "08:00") == {"e B": "08:44"}
    assert forecasts(validation, "08:30")["e C"] == "08:54"
    alone = validate(learnt(tmp_path, {"e": 30}), tmp_path / "records.csv", DAY)
    assert forecasts(alone, "08:00") == {"e B": "08:40"}


def test_a_train_that_the_railway_lacks_stays_as_late_as_it_is(tmp_path):
    special = train("special", "A 08:19, B 08:40-08:42, C 08:50")  # with e's times, it would be taken for e
    recorded = miniatures.railway(special, LINE.timetable.trains["w"])
    validation = validate(LINE, write_records(tmp_path / "records.csv", recorded, {"special": 4}), DAY)
    assert forecasts(validation, "08:30")["special C"] == "08:54"
    assert list(validation.by("line")["group"]) == ["1", "not on the railway"]


def dirty_day(railway, draw):
    return {
        name: " ".join(draw.choice(("?", "-20", *map(str, range(first, first + 5)))) for _ in range(2 * len(trips)))
        for name, trips in railway.timetable.trains.items()
        if (first := draw.choice((0, 0, 3, 25))) >= 0
    }


@pytest.mark.parametrize("seed", range(5))
def test_changing_later_records_changes_no_earlier_forecast(tmp_path, seed):
    line, draw, now = random_railway(seed), Random(seed), "09:00"
    one = write_records(tmp_path / "one.csv", line, *(dirty_day(line, draw) for _ in range(4)))
    table = pd.read_csv(one, dtype=str)
    for column in "actual_arrival", "actual_departure":
        later = (table["date"] == DAY) & (table[column] >= now)
        table.loc[later, column] = [draw.choice(("09:00", "10:15", "13:00")) for _ in range(later.sum())]
        table.loc[later, "cancelled"] = "1"
    table.to_csv(other := tmp_path / "other.csv", index=False)
    # The railway learns from the changed records too.
    made = [validate(import_records(each, DAY).railway, each, DAY).forecasts for each in (one, other)]
    earlier = [each[each["made_at"] <= now].drop(columns="actual") for each in made]
    assert len(earlier[0]) > 10
    assert earlier[0].equals(earlier[1])
    assert not made[0]["forecast"].equals(made[1]["forecast"])


def test_records_without_actual_times(tmp_path):
    with pytest.raises(InputError, match="no actual arrival to forecast on 2025-03-04"):
        validate(LINE, write_records(tmp_path / "records.csv", LINE, {"e": "?", "w": "?"}), DAY)


@pytest.fixture
def written(tmp_path):
    line = miniatures.railway(train("=1+1", "A 08:20, B 08:40-08:42, C 08:50", line="<b>1</b>"))
    write_railway(line, tmp_path / "railway")
    records = write_records(tmp_path / "records.csv", line, {"=1+1": 3}, {})
    words = [tmp_path / "railway", records, "--date", DAY, "--until", "2025-03-09", "--out", tmp_path / "out", "--xlsx"]
    assert main(["validate", *map(str, words)]) == 0
    return tmp_path / "out"


def test_the_command_writes_the_forecasts(written):
    header, first, *_ = (written / "forecasts.csv").read_text(encoding="utf-8").splitlines()
    assert header == "date,made_at,train,station,planned,forecast,actual,naive,line"
    assert first == "2025-03-04,08:00,'=1+1,B,08:40,08:40,08:43,08:40,<b>1</b>"
    assert list(read_validation(written).by("day")["error_minutes"]) == [(3 + 1) / 2, 0]
    assert pd.read_excel(written / "tables.xlsx", "forecasts")["train"][0] == "=1+1"
    assert main(["report", str(written)]) == 0


@needs_chromium
@pytest.mark.acceptance
def test_the_report_draws_its_figures_and_sorts_its_lines(written):
    validation = read_validation(written)
    lines = pd.concat([validation.errors.query("by == 'line'")] * 2).assign(
        group=["9", "10"], ratio=[float("nan"), 0.5]
    )
    write_report(replace(validation, errors=pd.concat([validation.errors, lines])), written / "report.html")
    with chromium() as browser, opened(browser, written / "report.html", PHONE) as report:
        assert report.page.locator("figure svg").count() == 5
        assert report.page.locator("#lines td").first.inner_text().endswith("<b>1</b>")
        assert report.rows("#worst") == [
            ["2025-03-04", "=1+1", "<b>1</b>", "B", "08:00", "08:40", "08:40", "08:43", "3"]
        ]
        for column, order in ("first", ["9", "10"]), ("first", ["10", "9"]), ("last", ["10", "9"]):
            report.click(f"#lines th:{column}-child button")
            assert [row[0] for row in report.rows("#lines") if row[0].isdigit()] == order
        report.page.reload()
        assert report.settled().rows("#lines")[-1][0] == "9"  # it has no ratio
