"""`durations.shipped` gives the figures of version 0.1, wherever a scenario is played."""

import pytest

from railhorizon.analysis.study import run_study
from railhorizon.cli.main import main
from railhorizon.scenarios import InputError, read_scenario, write_railway
from railhorizon.scenarios.durations import read_durations
from railhorizon.scenarios.durations.sampling import drawn
from railhorizon.sim import read_result
from railhorizon.sim.control import policies
from support.engine import in_process
from support.shuttle import shuttle

FORMER = {"durations.shipped": "2021-2022"}
BLOCKAGE = {"between": ["A", "B"], "start": "08:00", "duration": "model", "cause": "signal failure"}


@pytest.fixture
def hedged_on(monkeypatch):
    """The credit of each model from which a worker took possible ends."""
    in_process(monkeypatch)
    credits, possible = set(), policies.possible

    def watched(known, durations, count):
        credits.add(durations.credit)
        return possible(known, durations, count)

    monkeypatch.setattr(policies, "possible", watched)
    return credits


def test_ends_and_estimates_are_those_drawn_while_it_was_the_only_model():
    def figures(keys):
        [outage] = drawn(read_scenario(None, {"seed": 2, "blockage": [BLOCKAGE]} | keys)).blockage
        return outage.end, [each.until for each in outage.estimates]

    assert figures(FORMER) == (45120, [35400, 39600, 45000, 53700]) != figures({})


def test_a_study_takes_it_to_its_workers(hedged_on):
    run_study(shuttle(), {"day": [{"blockage": [BLOCKAGE]}]}, overrides=FORMER | {"control.policy": "hedge"})
    assert hedged_on == {read_durations(shipped="2021-2022").credit}


def test_a_replay_takes_it_to_its_workers(hedged_on, tmp_path):
    write_railway(shuttle(), line := tmp_path / "line")
    (log := tmp_path / "log.csv").write_text("sections,cause,start,end\nA-B,signal failure,2023-03-13 08:00,09:00\n")
    keys = ["--set", "durations.shipped=2021-2022", "--set", "control.policy=hedge"]
    assert main(["replay", str(line), str(log), "--date", "2023-03-13", "--out", str(tmp_path / "o"), *keys]) == 0
    assert hedged_on == {read_durations(shipped="2021-2022").credit}
    # Its median is 108 minutes, which is announced as 110.
    assert read_result(tmp_path / "o/2023-03-13").scenario.blockage[0].estimates[0].until == 8 * 3600 + 110 * 60


def test_other_years_are_refused():
    with pytest.raises(InputError, match="2021-2022"):
        read_scenario(None, {"durations.shipped": "2020"})
    with pytest.raises(InputError, match="expected '2021-2022' or '2021-2023'"):
        read_durations(shipped="2020")
