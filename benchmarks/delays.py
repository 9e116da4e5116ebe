"""The shipped study of initial delays: its savings by time of day, and the three delay methods against each other.

python benchmarks/delays.py [--days-a-period N]   # the tables in benchmarks/figures/solvers.md
python benchmarks/delays.py --draw                # draws the study's days anew, after a change to the example
"""

import argparse
import tomllib
from pathlib import Path
from random import Random
from time import process_time

import pandas as pd

from railhorizon.scenarios import Railway, Scenario
from railhorizon.scenarios.railway import HOUR, format_time, parse_time
from railhorizon.scenarios.schema.scenario_file import changed
from railhorizon.sim import example, reschedule

STUDY = Path(__file__).parents[1] / "analysis/study/shipped/hoogervorst.toml"
LINES = ["500", "600", "2000", "2800", "11700"]
PERIODS = {"morning peak": ("06:30", "09:00"), "between peaks": ("09:00", "16:00"), "evening peak": ("16:00", "18:30")}
DAYS_A_PERIOD, TURNING_SECONDS = 25, 4 * HOUR
METHODS = {
    "Delay Composition Model": {"control.solver": "exact"},
    "Delay Path Model": {"control.solver": "path"},
    "Delay Path Model, root node": {"control.solver": "path", "control.branching": False},
}
VARIANTS = {"unchanged": {"control.solver": "unchanged", "turning": []}, "fixed turnings": {"turning": []}} | METHODS


def draw(railway: Railway) -> None:
    chance, days = Random(2020), []
    for period, (first, last) in PERIODS.items():
        trips = [
            each for each in railway.timetable.running_order if parse_time(first) <= each.departure < parse_time(last)
        ]
        for number, trip in enumerate(chance.sample(trips, DAYS_A_PERIOD), 1):
            train = railway.timetable.trains[trip.train]
            hours = f'start = "{format_time(trip.departure)}", end = "{format_time(trip.departure + TURNING_SECONDS)}"'
            turning = ", ".join(f'{{ station = "{end}", {hours} }}' for end in (train[0].origin, train[-1].destination))
            delay = f'{{ train = "{trip.train}", station = "{trip.origin}", minutes = {chance.randint(15, 30)} }}'
            days.append(f'  {{ name = "{period} {number}", delay = [{delay}], turning = [{turning}] }},\n')
    before, _, rest = STUDY.read_text().partition("day = [\n")
    STUDY.write_text(f"{before}day = [\n{''.join(days)}]\n{rest.partition(chr(10) + ']' + chr(10))[2]}")


def runs(railway: Railway, days_a_period: int) -> pd.DataFrame:
    study, rows = tomllib.loads(STUDY.read_text()), []
    for day in study["day"]:
        period, _, number = day["name"].rpartition(" ")
        for variant, settings in VARIANTS.items() if int(number) <= days_a_period else ():
            scenario, started = changed(changed(Scenario(), study["scenario"] | day), settings), process_time()
            summary = reschedule(railway, scenario).summary
            figures = {
                name: summary[name] for name in ("late_passenger_minutes", "objective", "gap", "changed_turnings")
            }
            rows.append(
                {"period": period, "day": number, "variant": variant, **figures, "cpu": process_time() - started}
            )
    return pd.DataFrame(rows)


def savings(table: pd.DataFrame) -> pd.DataFrame:
    late = table.pivot(index=["period", "day"], columns="variant", values="late_passenger_minutes")
    late = late[["unchanged", "fixed turnings", "Delay Composition Model"]].set_axis(
        ["unchanged", "fixed", "flexible"], axis=1
    )
    rows = {}
    for period, days in [*((name, late.loc[name]) for name in PERIODS), ("all", late)]:
        rows[period] = {"unchanged": round(days["unchanged"].mean())}
        for name in ("fixed", "flexible"):
            rows[period][f"{name}: saved %"] = round(100 * (1 - days[name].sum() / days["unchanged"].sum()), 1)
            rows[period][f"{name}: days"] = int((days[name] < days["unchanged"] - 0.5).sum())
    return pd.DataFrame(rows).T


def methods(table: pd.DataFrame) -> pd.DataFrame:
    table = table[table["variant"].isin(METHODS)]
    above = table["objective"] / table.groupby(["period", "day"])["objective"].transform("min") - 1
    return (
        table.assign(best=above < 1e-7, above=100 * above, gap=100 * table["gap"])
        .groupby("variant")
        .agg(
            cpu=("cpu", "mean"),
            most_cpu=("cpu", "max"),
            best=("best", "sum"),
            most_above=("above", "max"),
            most_gap=("gap", "max"),
            turnings=("changed_turnings", "mean"),
        )
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draw", action="store_true")
    parser.add_argument("--days-a-period", type=int, default=DAYS_A_PERIOD)
    arguments, given = parser.parse_args(), example(LINES)
    if arguments.draw:
        draw(given)
    else:
        warming = {"delay": [{"train": "504", "minutes": 30}], "weights.late_passenger_minutes": 10}
        reschedule(given, changed(Scenario(), warming | {"control.solver": "path"}))  # compiles
        found = runs(given, arguments.days_a_period)
        print(
            f"{len(given.timetable.trips)} trips",
            savings(found).to_string(),
            methods(found).round(2).to_string(),
            sep="\n\n",
        )
