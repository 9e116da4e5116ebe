"""Standing hours over many days: each day's draw, the intervals, and the table by section and hour."""

import json
from dataclasses import replace

import pandas as pd
import pytest

from railhorizon.analysis import figures, write_report
from railhorizon.analysis.batch.engine import BatchEngine
from railhorizon.analysis.batch.run import run_of
from railhorizon.analysis.batch.standing import standing_by_section
from railhorizon.analysis.replay import read_replay, replay
from railhorizon.analysis.study import read_study, run_study
from railhorizon.scenarios import InputError, Scenario, read_scenario
from railhorizon.scenarios.progress import unwatched
from railhorizon.sim import read_result, simulate
from support.engine import in_process
from support.miniatures import SMALL, railway, train, with_plan
from support.random_days import random_railway
from support.shuttle import blocked, crowded_shuttle, shuttle

LINE = crowded_shuttle()
NOISE = {"passengers.demand_noise": 0.2}
TURN = {"control": {"dispatching": "turn"}}
# Each trip has 10 standing hours. The days lose no trips, those of 08:00, and those of 08:00 and 09:00.
DAYS = {"scenario": TURN, "day": [{}, blocked("08:00", "09:00"), blocked("08:00", "10:00")]}


@pytest.fixture(autouse=True)
def performed(monkeypatch):
    return in_process(monkeypatch)


@pytest.fixture
def log(tmp_path):
    (tmp_path / "log.csv").write_text("sections,start,end\nA-B,2023-03-13 08:00,09:00\nA-B,2023-03-16 08:00,09:00\n")
    return tmp_path / "log.csv"


def test_a_replayed_day_has_its_own_draw_alone_in_a_range_and_in_a_study(log, tmp_path):
    def hours(first, last=None, out=None, **keys):
        days = replay(LINE, log, first, last, scenario=read_scenario(None, NOISE | keys), out=out).days
        return days["standing_hours"].tolist()

    one, other = hours("2023-03-14", "2023-03-15", out=tmp_path / "o")
    assert one != other
    assert hours("2023-03-15") == hours("2023-03-15", weights={"carriage_km": 1}) == [other]
    assert hours("2023-03-15", seed=2) != [other]
    assert simulate(LINE, read_result(tmp_path / "o" / "2023-03-15").scenario).summary["standing_hours"] == other
    history = {"log": str(log), "date": "2023-03-14", "until": "2023-03-15"}
    study = run_study(LINE, {"history": history, "grid": {"control.policy": ["window", "day"]}}, overrides=NOISE)
    assert study.runs["standing_hours"].tolist() == [one, one, other, other]


def test_a_variants_seed_gives_each_day_its_own_draw():
    varied = run_study(LINE, {"repeats": 2, "grid": {"seed": [1, 2]}}, overrides=NOISE).runs["standing_hours"]
    assert varied.nunique() == 4
    assert (
        varied[1::2].tolist()
        == run_study(LINE, {"repeats": 2, "seed": 2}, overrides=NOISE).runs["standing_hours"].tolist()
    )


def test_days_that_state_one_seed_keep_it_and_are_warned_of():
    days = {"day": [{"seed": 7}, {"seed": 7}, {}]}
    study = run_study(LINE, days, overrides=NOISE)
    assert study.runs["standing_hours"].nunique() == 2
    assert "2 days state the seed 7" in str(study)
    assert not run_study(LINE, days).about["assumed"]


def test_every_mean_has_its_interval(tmp_path):
    # 80, 60 and 40 standing hours, and t(2) = 4.303: 60 ± 4.303 * 20 / √3.
    bounds = pytest.approx([10.317, 109.683], abs=0.001)
    study = run_study(LINE, DAYS | {"variant": [{"name": "a"}, {"name": "b"}]}, out=tmp_path)
    assert study.means.loc["b", ["standing_hours_low", "standing_hours_high"]].tolist() == bounds
    levels = pd.read_csv(tmp_path / "levels.csv").set_index(["variant", "measure"])
    assert levels.loc[("b", "standing_hours"), ["low", "high"]].tolist() == bounds
    paired = study.compare("b", "a").loc["standing_hours"]
    assert paired[["mean_low", "mean_high"]].tolist() == paired[["baseline_low", "baseline_high"]].tolist() == bounds
    assert "Standing hours a 3 60.00 10.32 110" in " ".join(str(study).split())
    assert "interval" not in str(run_study(LINE, {}))


def test_a_trips_standing_is_shared_among_its_sections_and_hours():
    # 30 stand from 23:40 to 24:20, and the train passes B at 24:10.
    line = railway(train("t", "A 23:40, C 24:20", passengers=130, via=("B",), via_times=(87000,)), unit_types=[SMALL])
    trips = simulate(with_plan(line, {"t": "S"}, {"A": "S"}), Scenario()).trips
    assert standing_by_section(trips) == [("A", "B", 23, 30 * 1200), ("A", "B", 24, 30 * 600), ("B", "C", 24, 30 * 600)]


def test_a_sections_mean_counts_the_days_on_which_nobody_stood_there(tmp_path):
    run_study(LINE, DAYS, out=tmp_path)
    table = pd.read_csv(tmp_path / "standing.csv").set_index(["from", "to", "hour"])[["days", "mean", "low", "high"]]
    assert len(table) == 8
    assert table.loc["A", "B", 7].tolist() == [3, 10, 10, 10]
    # 10, 0 and 0 hours have a standard error of 10 / 3, and t(2) = 4.303.
    assert table.loc["B", "A", 8].tolist() == pytest.approx([3, 10 / 3, 0, 10 / 3 * 5.303], abs=0.002)


@pytest.mark.parametrize("mode", ["simulate", "reschedule"])
def test_the_table_adds_up_to_each_variants_standing_hours(mode):
    design = {"mode": mode, "sample": {"days": 2}, "grid": {"passengers.demand_noise": [0.5, 1]}}
    study = run_study(random_railway(3, demand=False), design | {"regret": mode == "simulate"})
    totals = study.standing.groupby("variant")["mean"].sum()
    assert totals.to_dict() == pytest.approx(study.means["standing_hours"].to_dict(), abs=0.01)


def test_a_resumed_study_has_the_same_table(tmp_path, monkeypatch):
    design = {"repeats": 4, "scenario": {"passengers": {"demand_noise": 0.2}}}
    whole = run_study(LINE, design)
    in_process(monkeypatch, stop_after=3)
    with pytest.raises(KeyboardInterrupt):
        run_study(LINE, design, out=tmp_path)
    journal = tmp_path / "finished.jsonl"
    _, earlier, *others = journal.read_text().splitlines()
    without_table = json.dumps({key: value for key, value in json.loads(earlier).items() if key != "standing"})
    journal.write_text("\n".join([without_table, *others, *others]))
    performed = in_process(monkeypatch)
    pd.testing.assert_frame_equal(run_study(LINE, design, out=tmp_path).standing, whole.standing, check_exact=True)
    assert len(performed) == 2


def test_no_runs_standing_stays_in_memory():
    [outcome] = BatchEngine(LINE, "study", None, None, None).do([run_of(Scenario())], unwatched)
    assert (outcome.summary["standing_hours"], outcome.standing) == (80, ())


def test_a_range_has_the_table_and_one_stored_without_it_still_opens(log, tmp_path):
    names = {"A": "Aston", "B": "007"}
    line = replace(LINE, stations={key: replace(LINE.stations[key], name=name) for key, name in names.items()})
    replay(line, log, "2023-03-13", "2023-03-14", scenario=read_scenario(None, TURN), out=(out := tmp_path / "o"))
    stored = read_replay(out)
    assert stored.standing.iloc[1, :7].tolist() == ["A", "B", "Aston", "007", 8, 2, 5]
    # 60 and 80 standing hours, and t(1) = 12.706.
    assert "Standing hours 2 70.00 0.00 197" in " ".join(str(stored).split())
    assert "Aston → 007" in figures.standing_by_section(stored)._repr_svg_()
    (out / "standing.parquet").unlink()
    earlier = read_replay(out)
    assert "standing" not in earlier.tables
    write_report({"earlier": earlier, "now": stored}, page := tmp_path / "page.html")
    assert "stored without this table" in page.read_text(encoding="utf-8")
    with pytest.raises(InputError, match="stored without"):
        figures.standing_by_section(earlier)


def test_a_study_in_which_nobody_stands(tmp_path):
    run_study(shuttle(), {"repeats": 2}, out=tmp_path)
    assert (tmp_path / "standing.csv").read_text() == "variant,from,to,from_name,to_name,hour,days,mean,low,high\n"
    write_report(read_study(tmp_path), tmp_path / "page.html")
    assert "Nobody stood on any day." in (tmp_path / "page.html").read_text(encoding="utf-8")
