"""The outcome of an import: the railway, and an account of how it differs from the feed."""

import datetime
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from railhorizon.scenarios.gtfs.notes import MERGED, counted, some
from railhorizon.scenarios.io.output import replacing_folder, write_csv, write_text
from railhorizon.scenarios.io.railway_folder.writing import write_tables
from railhorizon.scenarios.railway import Railway

NOTES_FILE = "import-notes.txt"
LEFT_OUT_FILE = "import-left-out.csv"
REASONS_SHOWN = 20


@dataclass(frozen=True, eq=False)
class ImportedRailway:
    """`read` and `assumed` are a sentence each; `left_out` has the columns `kind`, `id` and `reason`."""

    railway: Railway
    feed: str
    date: datetime.date | None  # operating records may name none
    assumed: tuple[str, ...]
    left_out: pd.DataFrame
    read: tuple[str, ...] = ()

    def figures(self) -> dict[str, object]:
        """What `--json` prints."""
        timetable, demand = self.railway.timetable, self.railway.demand
        return {
            "feed": self.feed,
            "date": self.date and self.date.isoformat(),
            "trains": self._trains(),
            "services_left_out": int((self.left_out["kind"] == "service").sum()),
            "trips": len(timetable.trips),
            "lines": len(self.railway.lines),
            "stations": len(self.railway.stations),
            "yards": sum(station.yard for station in self.railway.stations.values()),
            "km": round(sum(trip.km for trip in timetable.trips.values()), 2),
            "passengers": float(demand.passengers.sum()) if demand else None,
            "read": list(self.read),
            "assumed": list(self.assumed),
            "left_out": self._reasons(),
        }

    def write(self, folder: Path | str) -> None:
        """Writes the railway folder, with the assumptions and the list of what was left out."""
        with replacing_folder(folder, "railway") as draft:
            write_tables(self.railway, draft)
            write_text(f"{self}\n", draft / NOTES_FILE)
            write_csv(self.left_out, draft / LEFT_OUT_FILE)

    def __str__(self) -> str:
        railway = self.railway
        sizes = {
            "train": self._trains(),
            "trip": len(railway.timetable.trips),
            "line": len(railway.lines),
            "station": len(railway.stations),
        }
        reasons, source = self._reasons(), f"{self.feed} on {self.date}" if self.date else self.feed
        if len(reasons) > REASONS_SHOWN:
            reasons[REASONS_SHOWN:] = [f"and more: see {LEFT_OUT_FILE}"]
        return "\n".join(
            [
                f"{source}: {', '.join(counted(size, noun) for noun, size in sizes.items())}",
                "\nRead",
                *(f"  - {each}" for each in self.read),
                "\nAssumed",
                *(f"  - {each}" for each in self.assumed),
                "\nLeft out",
                *(f"  - {each}" for each in reasons or ["nothing"]),
            ]
        )

    def _trains(self) -> int:
        return len({trip.train for trip in self.railway.timetable.trips.values()})

    def _reasons(self) -> list[str]:
        groups = self.left_out[self.left_out["kind"] != MERGED].groupby(["kind", "reason"], sort=False)["id"]
        return [
            f"{counted(len(ids), str(kind))} {reason}: {some(ids, _examples(str(reason)))}"
            for (kind, reason), ids in groups
        ]


def _examples(reason: str) -> int:
    """More routes are named where the user may want some of them back."""
    return 12 if "--with-routes" in reason else 3
