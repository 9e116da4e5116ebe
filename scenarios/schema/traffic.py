"""The `[traffic]` table: how trains share the track."""

from railhorizon.scenarios.schema.settings import Settings


class Traffic(Settings):
    capacity: bool = True  # False: the stations' tracks and headways are ignored
    everyday_delays: bool = False  # trains lose time at random, as they did on the days of lateness.csv
