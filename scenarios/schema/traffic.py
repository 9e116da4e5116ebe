"""The `[traffic]` table: how trains share the track."""

from railhorizon.scenarios.schema.settings import Settings


class Traffic(Settings):
    """These keys say how trains share the track."""

    capacity: bool = True
    """With `false`, station tracks, headways, order and single track are ignored, and closed tracks count as a
    reduction to the share that is left."""
    everyday_delays: bool = False
    """Trains lose time at random, as they did on the days of `lateness.csv`."""
