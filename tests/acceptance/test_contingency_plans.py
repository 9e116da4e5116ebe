"""The written plans of the regional railway play, pass the referees, and cost little more than free control."""

from statistics import fmean

import pytest

from railhorizon.analysis.vulnerability import rank_stretches
from railhorizon.scenarios import Scenario, read_railway, read_scenario
from railhorizon.sim import simulate
from support.cases import exhaustive
from support.engine import in_process

RESOURCES = Scenario(buses={"available": 30})


@pytest.mark.parametrize(
    ("scenario", "keys"),
    [
        (RESOURCES, {"near": ["Amf"]}),
        exhaustive(Scenario(), {}),
        exhaustive(Scenario(), {"starts": ["13:10"], "minutes": 75}),
        exhaustive(RESOURCES, {"starts": ["16:40"], "minutes": 150, "one_track": True}),
    ],
)
def test_each_written_plan_plays_and_passes_the_referees(regional, referee, tmp_path, monkeypatch, scenario, keys):
    in_process(monkeypatch)
    railway, day = read_railway(regional), tmp_path / "day"
    plans = rank_stretches(railway, scenario, out=tmp_path / "ranked", **keys).plans
    for plan in plans.itertuples():
        result = simulate(railway, read_scenario(tmp_path / "ranked/plans" / f"{plan.plan}.toml"))
        result.save(day)
        assert result.summary["extra_cost"] == plan.extra_cost
        referee.check(regional, day, day / "scenario.toml")
        assert referee.traffic(regional, day)["total_cost"] == pytest.approx(result.summary["total_cost"])
    assert len(plans) > 1 and fmean(plans.extra_cost / plans.free_extra_cost) <= 1.15
