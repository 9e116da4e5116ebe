"""The `[traffic]` table: how trains share the track."""

from railhorizon.scenarios.schema.settings import Settings


class Traffic(Settings):
    capacity: bool = True  # False: the stations' tracks and headways are ignored
