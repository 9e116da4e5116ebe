"""A railway whose longest line needs more units than any one family has."""

from railhorizon.analysis.checking import check
from railhorizon.scenarios import read_railway, read_scenario
from railhorizon.sim import simulate
from support.commands import railhorizon

BLOCKAGE = '[[blockage]]\nbetween = ["Gd", "Wd"]\nstart = "21:00"\nend = "22:00"\n'


def test_it_is_planned_as_it_stands_and_survives_a_blockage(bench, referee, tmp_path, out):
    folder, file = tmp_path / "railway", tmp_path / "blockage.toml"
    summary = railhorizon("plan", bench / "mixed", "--out", folder)
    assert summary["families"] == dict.fromkeys(("long", "medium", "short"), "any")
    assert 270_000 < summary["bound"] <= 270_485  # the optimum of the linear relaxation, by HiGHS
    assert summary["gap"] <= 0.03

    file.write_text(BLOCKAGE, encoding="utf-8")
    simulate(read_railway(folder), read_scenario(file)).save(out)
    referee.check(folder, out, file)
    assert check(folder, out) == []
