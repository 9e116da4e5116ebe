"""Files that a release wrote open whole. The railway is our own synthetic miniature."""

import csv
from pathlib import Path

import pytest

from railhorizon.analysis import write_report
from railhorizon.analysis.checking import check
from railhorizon.analysis.study import read_study
from railhorizon.analysis.study.design import read_design
from railhorizon.scenarios import railway_tables, read_railway, read_scenario
from railhorizon.sim import read_result, simulate

FORMATS = sorted(Path(__file__).parent.glob("format-*"))
pytestmark = pytest.mark.parametrize("stored", FORMATS, ids=lambda path: path.name)


def expect_whole(folder, tables):
    files = sorted(folder.glob("*.csv"))
    assert files
    for file in files:
        with file.open(encoding="utf-8") as lines:
            header, *rows = csv.reader(lines)
        assert set(header) <= set(tables[file.stem].columns), file.name
        assert len(tables[file.stem]) == len(rows), file.name


def test_a_railway_and_a_scenario_open_and_play(stored):
    railway, scenario = read_railway(stored / "railway"), read_scenario(stored / "scenario.toml")
    expect_whole(stored / "railway", railway_tables(railway))
    assert (scenario.blockage[0].end, scenario.weights.different_compositions) == (9 * 3600, 200)
    day = simulate(railway, scenario)
    assert day.summary["extra_cost"] > 0
    assert day.summary["passengers_total"] == pytest.approx(read_result(stored / "result").summary["passengers_total"])


def test_a_result_opens_checks_and_reports(stored, tmp_path):
    result = read_result(stored / "result")
    expect_whole(stored / "result", result.tables)
    assert check(stored / "railway", stored / "result") == []
    write_report(result, tmp_path / "report.html")
    assert result.summary["name"] in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_study_and_its_file_open(stored):
    study = read_study(stored / "study")
    expect_whole(stored / "study", {name: getattr(study, name) for name in ("runs", "differences", "days", "times")})
    design, _ = read_design(stored / "study.toml")
    assert design.variant_count == len(study.about["variants"])
