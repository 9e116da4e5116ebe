"""The headline of a study or a range, and the way to its days. support.shuttle has the railway."""

import json
from dataclasses import replace

import pandas as pd
import pytest

from railhorizon.analysis.replay import read_replay, replay
from railhorizon.analysis.report import write_report
from railhorizon.analysis.report.tables.many_days import OTHER_WEIGHTS, ManyDays
from railhorizon.analysis.report.tables.ranking import ranked_variants, yearly_value
from railhorizon.analysis.study import read_study, run_study
from railhorizon.scenarios import InputError, changed
from support.engine import in_process
from support.reports import dispatched, numbered_corridor
from support.shuttle import shuttle

INTERVAL = "95\N{NO-BREAK SPACE}% interval"


@pytest.fixture(autouse=True)
def performed(monkeypatch):
    return in_process(monkeypatch)


def many(costs, **facts):
    """From each variant's extra costs by day; None is a run that failed."""
    rows = [(str(day), "", label, cost) for label, own in costs.items() for day, cost in enumerate(own)]
    runs = pd.DataFrame(rows, columns=["day", "name", "variant", "extra_cost"])
    runs["status"] = runs["extra_cost"].isna().map({False: "done", True: "failed"})
    return ManyDays("", runs, list(costs), list(costs)[:1], 0.95, [], **facts)


def test_the_headline_compares_the_policies_that_can_be_used():
    # With t(2) = 4.303, gaps of 19, 20 and 21 have a margin of 2.5, and gaps of 0, 10 and 20 one of 24.8.
    costs = {"papers": [119, 220, 321], "default": [100, 200, 300], "hedge": [100, 190, 280], "seer": [50, 50, 50]}
    assert ranked_variants(many(costs, hindsight=["seer"])) == (
        "The lowest mean extra cost was 190 points, for “hedge”. That is 10 less than for “default”. "
        f"That difference may be chance ({INTERVAL}: \N{MINUS SIGN}15 to 35). "
        f"Against “papers”, “hedge” saves 30 ({INTERVAL}: 3 to 57) and “default” saves 20 ({INTERVAL}: 18 to 22). "
        "With hindsight, which no controller has, it was 50 points under “seer”."
    )


def test_an_interval_stays_within_what_its_figure_can_be():
    # Two days have t(1) = 12.706, and a standard error of half their difference.
    days = many({"plan": [0, 100]})
    days = replace(days, every_run=days.every_run.assign(punctuality=[0.98, 1.0], trains_cancelled=[0, 2]))
    ends = days.means.set_index("measure")[["low", "high", "margin"]].round(1).T.to_dict("list")
    assert ends == {
        "extra_cost": [-585.3, 685.3, 635.3],
        "punctuality": [86.3, 100, 12.7],
        "trains_cancelled": [0, 13.7, 12.7],
    }


def test_a_study_leads_to_its_days_from_python_too(tmp_path):
    design = {"day": [{}, {"blockage": [{"between": ["A", "B"], "start": "08:00", "end": "09:00"}]}]}
    played = run_study(shuttle(), design, out=tmp_path / "study", results=True, reports=True)
    for study in played, read_study(tmp_path / "study"):
        write_report(study, tmp_path / "page.html")
        assert '<a href="./study/runs/2/report.html">' in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_the_table_averages_the_days_of_the_headline():
    days = many({"b": [30, None], "a": [10, 900], "never": [None, None]})
    assert ranked_variants(days).startswith("The lowest mean extra cost was 10 points, for “a”.")
    assert days.ranked == ["a", "b", "never"]
    assert days.means[["variant", "days", "value"]].to_numpy().tolist() == [["b", 1, 30], ["a", 1, 10]]
    apart = many({"a": [10, None], "b": [None, 5]})
    assert (ranked_variants(apart), apart.ranked, apart.means["value"].tolist()) == ("", ["a", "b"], [10, 5])


def test_a_grid_of_sections_is_named_and_has_the_dearest_first():
    day = {"blockage": [{"between": ["stop:A", "stop:B"], "start": "08:00", "end": "10:00"}]}
    grid = {"blockage.1.between": [["stop:B", "stop:C"], ["stop:A", "stop:C"]]}
    study = run_study(numbered_corridor(), {"day": [day], "grid": grid}, overrides={"control.dispatching": "turn"})
    days = ManyDays.of_studies({"grid": study})
    assert days.ranked == ["Ash \N{EN DASH} Cedar", "Birch \N{EN DASH} Cedar"]
    assert ranked_variants(days).startswith("The highest mean extra cost was")
    assert days.worst(10)["variant"].tolist() == days.ranked
    assert "Ash \N{EN DASH} Cedar" in str(study) and "stop:" not in str(study)
    older = replace(study, about={key: value for key, value in study.about.items() if key != "names"})
    assert list(older.titles.values()) == days.variants  # passengers stood there on train 1100


def test_a_yearly_value_is_told_in_money_and_any_variant_is_a_baseline():
    length = {"distribution": "exponential", "mean_minutes": 9}
    sample = {"days": 4, "per_year": 50, "latest": "09:00", "duration": length}
    variants = [{"name": rule, "control": {"dispatching": rule}} for rule in ("turn", "hold")]
    study = run_study(shuttle(), {"sample": sample, "variant": variants})
    days = ManyDays.of_study(study, "120 kr")  # an hour counts 60 points, so a point is 2 kr
    [(saving, low, high)] = 2 * study.yearly()[["saving", "low", "high"]].to_numpy()
    year = 50 * 2 * study.means.extra_cost["turn"]
    assert yearly_value(days).startswith(f"A year of 50 such outages has an extra cost of {year:,.0f} kr")
    told = f"The most is saved by “hold”: {saving:,.0f} kr a year ({INTERVAL}: {low:,.0f} to {high:,.0f})."
    assert told.replace("-", "\N{MINUS SIGN}") in yearly_value(days)
    [shown] = days.differences.query("baseline == 'hold' and measure == 'extra_cost'")[["value", "low", "high"]].values
    stated = study.compare("turn", "hold").loc["extra_cost", ["difference", "low", "high"]]
    assert shown == pytest.approx(2 * stated.to_numpy(float))


def test_replays_under_other_weights_are_not_ranked(tmp_path):
    (log := tmp_path / "log.csv").write_text("sections,start,end\nA-B,2023-03-14 07:55,2023-03-14 09:45\n")
    usual = replay(shuttle(), log, "2023-03-14", scenario=dispatched("turn"))
    weighed = changed(dispatched("turn"), {"weights.passenger_late_hours": 1})
    other = replay(shuttle(), log, "2023-03-14", scenario=weighed, out=tmp_path / "other")
    about = {key: value for key, value in other.about.items() if not key.startswith(("cost_", "passenger_"))}
    (tmp_path / "other" / "replay.json").write_text(json.dumps(about))  # as earlier releases stored it
    for each in other, read_replay(tmp_path / "other"):
        days = ManyDays.of_replays({"usual": usual, "other": each})
        assert (ranked_variants(days), days.notes[-1]) == ("", OTHER_WEIGHTS)
        with pytest.raises(InputError, match="alike in all runs"):
            ManyDays.of_replays({"usual": usual, "other": each}, "6 EUR")
    assert days.worst(1)["name"].tolist() == ["The day had 1 blockage."]


def test_compared_replays_each_have_their_own_facts(tmp_path):
    rows = "".join(f"A-B,2023-03-{day} 08:00,2023-03-{day} 09:00\n" for day in (13, 14))
    (log := tmp_path / "log.csv").write_text("sections,start,end\n" + rows)
    replays = {"both": replay(shuttle(), log, "2023-03-13", "2023-03-14"), "one": replay(shuttle(), log, "2023-03-13")}
    write_report(replays, tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "Rows used, both</dt><dd>2<" in page and "Rows used, one</dt><dd>1<" in page


def test_the_regret_of_a_study_without_total_costs_is_not_taken_for_a_cost():
    old = many({"a": [1, 1]}).every_run.drop(columns="extra_cost")
    days = ManyDays("", old.assign(regret=[9, 0], regret_cost=[1, 2], regret_cancelled_trips=0), ["a"], ["a"], 0.95, [])
    assert ("regret" in days.measures, days.worst(2)["day"].tolist()) == (False, ["1", "0"])
