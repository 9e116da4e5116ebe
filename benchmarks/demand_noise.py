"""The figures on the demand noise: what BART's counts say of it, and what it does to a day without events.

python benchmarks/demand_noise.py counts RAILWAY HOURLY MATRIX NAMES
python benchmarks/demand_noise.py effect RAILWAY
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from loguru import logger

from railhorizon.analysis.study import run_study
from railhorizon.scenarios import read_railway
from railhorizon.scenarios.io.demand import demand_table, read_demand

# A shuttle train and buses served the end of this line for half of the month, and passengers changed stations.
DISTURBED = ["PITT", "NCON"]
STADIUM = "COLS"  # its crowds are for [[crowd]], not for noise
HOURS = list(range(6, 22))
ALIKE = 3  # so many other stations lend a station their hourly profile
RESAMPLES = 2000
NOISES = 0, 0.05, 0.1, 0.15, 0.2, 0.3


def entries(railway: Path, hourly: Path, matrix: Path, names: Path) -> tuple[pd.DataFrame, pd.Series]:
    """The day's by station and hour, and those of the month's mean weekday by station."""
    stations = read_railway(railway).stations
    day = demand_table(read_demand(hourly, stations))
    day = day.assign(hour=day["start"].str[:2].astype(int))
    by_hour = day.pivot_table("passengers", "origin", "hour", "sum", fill_value=0)
    month = demand_table(read_demand(matrix, stations, names=names)).groupby("origin")["passengers"].sum()
    return by_hour, month[by_hour.index]


def from_daily_totals(day: np.ndarray, month: np.ndarray) -> tuple[float, float]:
    """The scatter of the stations' totals, and the noise that gives it, by the method of moments.

    Independent hourly factors give a total the variance noise² x the sum of its hours' squared shares.
    """
    totals = day.sum(axis=1)
    squared_errors = (totals / (month * totals.sum() / month.sum()) - 1) ** 2
    variance = np.average(squared_errors, weights=month)
    concentration = np.average(((day / totals[:, None]) ** 2).sum(axis=1), weights=month)
    return float(np.sqrt(variance)), float(np.sqrt(variance / concentration))


def with_bootstrap(day: np.ndarray, month: np.ndarray) -> str:
    scatter, noise = from_daily_totals(day, month)
    draws = np.random.default_rng(1).integers(len(day), size=(RESAMPLES, len(day)))
    low, high = np.quantile([from_daily_totals(day[rows], month[rows])[1] for rows in draws], [0.025, 0.975])
    return f"a scatter of {scatter:.3f}, and so a noise of {noise:.3f} (95 %: {low:.3f} to {high:.3f})"


def from_stations_alike(day: np.ndarray) -> np.ndarray:
    """A forecast of each hour from the stations whose other hours are most like the station's own."""
    forecast = np.zeros_like(day)
    for hour in range(day.shape[1]):
        others = np.delete(day, hour, axis=1)
        totals = others.sum(axis=1)
        roots = np.sqrt(others / totals[:, None])
        distances = ((roots[:, None] - roots) ** 2).sum(axis=2)
        np.fill_diagonal(distances, np.inf)
        alike = distances.argsort(axis=1)[:, :ALIKE]
        forecast[:, hour] = totals * (day[:, hour] / totals)[alike].mean(axis=1)
    return forecast


def error(day: np.ndarray, forecast: np.ndarray) -> float:
    """The root of the mean squared relative error, weighted by passengers."""
    return float(np.sqrt(np.average((day / forecast - 1) ** 2, weights=forecast)))


def counts(given: argparse.Namespace) -> None:
    every, every_month = entries(given.railway, given.hourly, given.matrix, given.names)
    by_hour = every.drop([*DISTURBED, STADIUM])
    day, month = by_hour.to_numpy(float), every_month.drop([*DISTURBED, STADIUM]).to_numpy()
    print(f"{len(day)} stations, {day.sum():,.0f} entries, {day.sum() / month.sum() - 1:+.1%} against the month")
    daytime = by_hour[HOURS].to_numpy(float)
    print(f"counting alone (Poisson): {np.sqrt(daytime.size / daytime.sum()):.3f}")
    print(f"daily totals: {with_bootstrap(day, month)}")
    print(f"daily totals of all {len(every)} stations: {with_bootstrap(every.to_numpy(float), every_month.to_numpy())}")
    print(f"the stadium against its month: {every.loc[STADIUM].sum() / every_month[STADIUM] - 1:+.1%}")
    print(f"hours from the {ALIKE} most alike stations: {error(daytime, from_stations_alike(daytime)):.3f}")
    one_profile = np.outer(daytime.sum(axis=1), daytime.sum(axis=0)) / daytime.sum()
    print(f"hours from one profile for all: {error(daytime, one_profile):.3f}")


def effect(given: argparse.Namespace) -> None:
    design = {"repeats": given.days, "grid": {"passengers.demand_noise": NOISES}}
    levels = run_study(read_railway(given.railway), design, workers=1).levels
    print(levels[levels["measure"] == "standing_hours"].round().to_string(index=False))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)
    of_counts, of_effect = commands.add_parser("counts"), commands.add_parser("effect")
    of_counts.add_argument("railway", type=Path, help="imported from BART's feed of 2016")
    of_counts.add_argument("hourly", type=Path, help="BART's journeys by hour on one day")
    of_counts.add_argument("matrix", type=Path, help="BART's mean weekday of that month")
    of_counts.add_argument("names", type=Path, help="BART's table of station codes")
    of_counts.set_defaults(measure=counts)
    of_effect.add_argument("railway", type=Path, help="a planned railway")
    of_effect.add_argument("--days", type=int, default=40)
    of_effect.set_defaults(measure=effect)
    logger.remove()
    given = parser.parse_args()
    given.measure(given)


if __name__ == "__main__":
    main()
