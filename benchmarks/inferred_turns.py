"""How many inferred turns are real: imports a feed with its block_id, and again with that column hidden.

python benchmarks/inferred_turns.py FEED DATE [--routes LIST]
"""

import argparse
import tempfile
from collections import Counter
from pathlib import Path

import pandas as pd

from railhorizon.scenarios.gtfs import import_gtfs
from railhorizon.scenarios.gtfs.feed import open_feed


def hide_blocks(feed, folder):
    """Copies the feed without what it says of vehicles, and gives each trip_id's block."""
    with open_feed(feed) as source:
        for name, (file, _) in source.files.items():
            if name not in ("transfers", "shapes"):
                (folder / f"{name}.txt").write_bytes(file.read_bytes())
    trips = pd.read_csv(folder / "trips.txt", dtype=str, keep_default_na=False)
    trips.drop(columns="block_id").to_csv(folder / "trips.txt", index=False)
    return dict(zip(trips["trip_id"], trips["block_id"], strict=True))


def real_turns(trips, blocks):
    """Trains that follow each other in a block, and meet."""
    first, last = {}, {}
    for trip in sorted(trips, key=lambda trip: trip.departure):
        first.setdefault(trip.train, trip)
        last[trip.train] = trip
    before, turns = {}, set()
    for train, trip in first.items():
        if block := blocks.get(train):
            if block in before and last[before[block]].destination == trip.origin:
                turns.add((before[block], train))
            before[block] = train
    return turns


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("feed", type=Path)
    parser.add_argument("date")
    parser.add_argument("--routes", default=[], type=lambda text: text.split(","))
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        blocks = hide_blocks(arguments.feed, Path(folder))
        for rule in "last-in", "first-in":
            timetable = import_gtfs(folder, arguments.date, routes=arguments.routes, turns=rule).railway.timetable
            trips = timetable.trips
            real = real_turns(trips.values(), blocks)
            pairs = [(trips[each.arriving], trips[each.departing]) for each in timetable.transitions]
            made = Counter(one.line for one, other in pairs if one.train != other.train)
            right = Counter(one.line for one, other in pairs if (one.train, other.train) in real)
            print(f"{rule}: {right.total() / made.total():.0%} of {made.total()} inferred turns are real,", end=" ")
            print(f"and {right.total() / len(real):.0%} of {len(real)} real ones are found")
            for line, count in made.most_common(5):
                print(f"  {line}: {right[line] / count:.0%} of {count}")


if __name__ == "__main__":
    main()
