"""What is called optimal is so, whichever libraries are installed, and a proof within reach is not given up."""

from random import Random

import pytest

from railhorizon.analysis.checking import check
from railhorizon.scenarios import Scenario, read_railway
from railhorizon.scenarios.railway import HOUR, MINUTE, format_time
from support.cases import usually
from support.commands import railhorizon
from support.cutting import bounds_with_cuts, solved_to_the_optimum

MORNING = '[[blockage]]\nbetween = ["Amf", "Zl"]\nstart = "05:40"\nend = "08:10"\n'


def test_the_regional_optimum(regional, out):
    # With duplicate entries lost on their way to SCIP, as SciPy 1.13.0 brought about, this was "proven" to be 39,499.
    plan = railhorizon("plan", regional, "--gap", 0, "--out", out)
    assert (plan["stop"], plan["objective"]) == ("optimal", pytest.approx(38_863.78, abs=0.01))


def test_keeping_to_the_plan_is_proven_although_it_makes_units_dear(national, out):
    scenario, practice = national / "scenarios/gouda-rotterdam.toml", "weights.different_compositions=100000"
    assert railhorizon("reschedule", national, scenario, "--set", practice, "--out", out, "--no-report")["gap"] <= 0.001


@pytest.mark.parametrize("case", usually([0], range(50)))
def test_no_cut_lifts_the_bound_above_the_textbook_optimum(regional, referee, out, case):
    """Most of these blockages begin before the morning peak, when the relaxation is at its weakest."""
    railway, draw = read_railway(regional), Random(case)
    trip = draw.choice([trip for trip in railway.timetable.running_order if trip.departure < (7 + case % 3) * HOUR])
    start, end = format_time(trip.departure), format_time(trip.departure + draw.randrange(60, 241) * MINUTE)
    scenario = Scenario(blockage=[{"between": [trip.origin, trip.destination], "start": start, "end": end}])
    result, problem, _ = solved_to_the_optimum(railway, scenario)
    result.save(out)
    assert max(bounds_with_cuts(problem)) <= referee.textbook(regional, out, start)["objective"] + 0.01


def test_a_gap_that_is_left_names_the_flag(national, tmp_path, out):
    (scenario := tmp_path / "morning.toml").write_text(MORNING, encoding="utf-8")
    summary = railhorizon("reschedule", national, scenario, "--out", out, "--no-report")
    note = f"The proven gap is {summary['gap']:.2%}, above the 0.1% asked for. With --time-limit SECONDS the solver"
    assert f"{note} goes on." in summary["notes"]


@pytest.mark.exhaustive
def test_flexible_turning_at_every_yard_converges(national, tmp_path, out):
    yards = [name for name, station in read_railway(national).stations.items() if station.yard]
    turnings = "".join(f'\n[[turning]]\nstation = "{name}"\nexchange = true\n' for name in yards)
    blockage = (national / "scenarios/gouda-rotterdam.toml").read_text(encoding="utf-8")
    (scenario := tmp_path / "turning.toml").write_text(blockage + turnings, encoding="utf-8")
    options = "--gap", 0.01, "--time-limit", 3600
    assert railhorizon("reschedule", national, scenario, *options, "--out", out, "--no-report")["gap"] <= 0.01
    assert check(national, out) == []


@pytest.mark.exhaustive
def test_time_narrows_the_gap_before_the_morning_peak(national, tmp_path, out):
    (scenario := tmp_path / "morning.toml").write_text(MORNING, encoding="utf-8")
    options = "--gap", 0.008, "--time-limit", 3600
    assert railhorizon("reschedule", national, scenario, *options, "--out", out, "--no-report")["gap"] <= 0.008
