import datetime
import json
import shutil
import tomllib

import pandas as pd
import pytest
from google.transit.gtfs_realtime_pb2 import FeedMessage

from railhorizon.analysis.checking import check
from railhorizon.analysis.replay import read_replay, replay
from railhorizon.analysis.results.batch_result import records
from railhorizon.cli.main import main
from railhorizon.scenarios import InputError, read_scenario
from railhorizon.scenarios.io.railway_folder import write_railway
from railhorizon.sim import read_result, simulate
from support.engine import in_process
from support.shuttle import shuttle

LINE = shuttle()
LOG = """rdt_id,rdt_station_codes,cause_en,start_time,end_time
1,"A, B",points failure,2023-03-13 07:55:00,2023-03-13 08:45:00
2,"A, B",=strike,2023-03-14 07:55:00,2023-03-14 09:45:00
3,"B, A",collision,2023-03-14 09:55:00,2023-03-15 07:45:00
"""


@pytest.fixture(autouse=True)
def performed(monkeypatch):
    return in_process(monkeypatch)


@pytest.fixture
def log(tmp_path):
    (tmp_path / "log.csv").write_text(LOG)
    return tmp_path / "log.csv"


def test_a_range_gives_a_row_and_a_result_for_each_day(tmp_path, log, capsys):
    write_railway(LINE, line := tmp_path / "line")
    days = ["--date", "2023-03-13", "--until", "2023-03-16", "--set", "control.dispatching=threshold"]
    out = tmp_path / "o"
    assert main(["replay", str(line), str(log), *days, "--out", str(out), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)["days"]
    counts = [(day["rows_used"], day["rows_skipped"], day["blocked_trips"]) for day in printed]
    assert counts == [(1, 0, 2), (1, 1, 2), (1, 0, 2), (0, 0, 0)]
    assert records(read_replay(out).days) == printed
    assert "'=strike" in (out / "2023-03-14" / "log.csv").read_text()
    result = read_result(out / "2023-03-13")
    assert check(line, out / "2023-03-13") == []
    assert any("assumed" in note for note in result.summary["notes"])
    assert tomllib.loads((out / "2023-03-13" / "scenario.toml").read_text())["blockage"][0]["estimates"]
    assert simulate(LINE, result.scenario).summary["objective"] == printed[0]["objective"]


def test_the_severity_table_that_was_written_can_be_edited_in_place(tmp_path, log):
    replay(LINE, log, "2023-03-14", out=tmp_path / "o")
    table = tmp_path / "o" / "severity.csv"
    table.write_text(edited := table.read_text().replace("*,,,nothing", "*,,,BLOCKAGE"))
    assert replay(LINE, log, "2023-03-14", out=tmp_path / "o", severity=table).days["blocked_trips"].tolist() == [6]
    assert table.read_text() == edited


def test_a_day_is_played_again_only_if_its_folder_does_not_hold_it(tmp_path, log, performed):
    def again(**keys):
        return replay(LINE, log, "2023-03-13", "2023-03-14", out=tmp_path / "o", scenario=read_scenario(None, keys))

    first = again()
    shutil.rmtree(tmp_path / "o" / "2023-03-14")
    pd.testing.assert_frame_equal(again().days, first.days)
    assert len(performed) == 3
    again(weights={"carriage_km": 5})
    again()
    assert read_result(tmp_path / "o" / "2023-03-13").summary["objective"] == first.days["objective"][0]


def test_snapshots_are_replayed_and_unknown_trips_counted(tmp_path, log):
    stamp = int(datetime.datetime(2023, 3, 14, 7, 40, tzinfo=datetime.UTC).timestamp())
    updates = [{"trip": {"trip_id": name}, "delay": 240} for name in ("out8", "ghost")]
    entities = [{"id": "e", "trip_update": each} for each in updates]
    message = FeedMessage(header={"gtfs_realtime_version": "2.0", "timestamp": stamp}, entity=entities)
    (tmp_path / "now.pb").write_bytes(message.SerializeToString())
    days = replay(LINE, tmp_path / "now.pb", "2023-03-14", timezone="UTC", out=tmp_path / "o").days
    assert days.loc[0, ["delays", "unknown_trips"]].tolist() == [1, 1]
    assert read_result(tmp_path / "o" / "2023-03-14").trips.set_index("trip").loc["out8-A", "departure"] == "08:04"
    with pytest.raises(InputError, match="a severity table does not apply"):
        replay(LINE, tmp_path / "now.pb", "2023-03-14", severity=log)
