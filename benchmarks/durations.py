"""The tables of figures/durations.md: both weightings, fitted on earlier rows and checked on those of the last log.

python benchmarks/durations.py disruptions-2021.csv disruptions-2022.csv disruptions-2023.csv
"""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from loguru import logger

from railhorizon.scenarios.durations import Durations, calibration, read_durations
from railhorizon.scenarios.durations.fitting import fit_with_half_lives

CAUSES = None, "broken down train", "collision", "points failure", "signal failure"


def checked(model: Durations, log: Path, **labels: str) -> Iterator[pd.DataFrame]:
    for cause in CAUSES:
        yield calibration(model, log, cause=cause).assign(cause=cause or "all", **labels)


def checks(logs: list[Path], scratch: Path) -> Iterator[pd.DataFrame]:
    rows = pd.concat([pd.read_csv(log, parse_dates=["start_time", "end_time"]) for log in logs], ignore_index=True)
    quarters = rows["start_time"].dt.to_period("Q")
    yield from checked(read_durations(), logs[-1], check="in sample", weighting="shipped", period="year")
    for quarter in sorted(quarters.unique())[-4:]:
        known = rows[quarters < quarter]
        # An end that still lay ahead was not known to the fit.
        known = known.assign(end_time=known["end_time"].where(known["end_time"] < quarter.start_time))
        known.to_csv(before := scratch / "before.csv", index=False)
        rows[quarters == quarter].to_csv(during := scratch / "during.csv", index=False)
        for weighting in ("equal", "recent"):
            model, half_lives = fit_with_half_lives(before, credit="", weighting=weighting)
            print(f"before {quarter}, {weighting}: {half_lives}")
            yield from checked(model, during, check="rolling", weighting=weighting, period=str(quarter))
    for weighting in ("equal", "recent"):
        model, half_lives = fit_with_half_lives(*logs[:-1], credit="", weighting=weighting)
        print(f"without the last log, {weighting}: {half_lives}")
        yield from checked(model, logs[-1], check="year ahead", weighting=weighting, period="year")


def pooled(found: pd.DataFrame, keys: list[str]) -> str:
    """Percent covered at each level, and the mean loss over the levels."""
    totals = found.assign(covered=found["covered"] * found["rows"], loss=found["loss"] * found["rows"])
    totals = totals.groupby([*keys, "level"])[["rows", "covered", "loss"]].sum()
    table = (100 * totals["covered"] / totals["rows"]).unstack().round(1)
    loss = (totals["loss"] / totals["rows"]).groupby(keys).mean().round(4)
    return table.assign(loss=loss, rows=totals["rows"].groupby(keys).first()).to_string()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("logs", nargs="+", type=Path, help="years of the Rijden de Treinen archive, in order")
    logger.remove()
    with tempfile.TemporaryDirectory() as scratch:
        found = pd.concat(checks(parser.parse_args().logs, Path(scratch)), ignore_index=True)
    print(pooled(found, ["cause", "check", "weighting", "age_minutes"]))
    print(pooled(found.query("check == 'rolling' and cause == 'all' and age_minutes == 0"), ["period", "weighting"]))


if __name__ == "__main__":
    main()
