"""Makes the shipped rates of outages again, from a railway of the Dutch network and the logs of Rijden de Treinen.

python tools/outage_rates.py RAILWAY disruptions-2021.csv disruptions-2022.csv disruptions-2023.csv
"""

import json
import sys
from collections.abc import Sequence

import numpy as np

from railhorizon.analysis.vulnerability.rates import SHIPPED, RatedOutage, logged_rates
from railhorizon.analysis.vulnerability.stretches import stretches_of
from railhorizon.scenarios import read_railway
from railhorizon.scenarios.history.log_events import DisruptionLog
from railhorizon.scenarios.railway import HOUR, MINUTE
from railhorizon.scenarios.railway.track import network

LENGTHS = 10  # equally likely ones


def summary(outages: Sequence[RatedOutage], km_years: float) -> dict[str, object]:
    start, end, per_year, _ = np.array(sorted(outages, key=lambda outage: outage.end - outage.start)).T
    tenth = np.minimum(LENGTHS * np.cumsum(per_year) // per_year.sum(), LENGTHS - 1).astype(int)
    minutes = np.bincount(tenth, per_year * (end - start) / MINUTE) / np.bincount(tenth, per_year)
    by_hour = np.bincount((start // HOUR).astype(int) % 24, per_year, 24) / per_year.sum()
    return {
        "per_km_and_year": round(per_year.sum() / km_years, 3),
        "share_by_hour": by_hour.round(4).tolist(),
        "minutes": minutes.round().astype(int).tolist(),
    }


def main(folder: str, *paths: str) -> None:
    railway = read_railway(folder)
    logs = [DisruptionLog(railway, path) for path in paths]
    outages = [
        each for log in logs for own in logged_rates(log, stretches_of(railway)).outages.values() for each in own
    ]
    km, years = network(railway.timetable).size(weight="km"), [log.rows[len(log.rows) // 2].start.year for log in logs]
    rates = {
        "format": 1,
        "credit": f"from the log of Rijden de Treinen for {min(years)} to {max(years)}, CC BY 4.0",
        "km": round(km),
        "all_tracks": summary([each for each in outages if not each.is_partial], km * len(logs)),
        "some_tracks": summary([each for each in outages if each.is_partial], km * len(logs)),
    }
    lines = ",\n".join(f' "{key}": {json.dumps(value)}' for key, value in rates.items())
    SHIPPED.write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
