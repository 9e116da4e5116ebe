"""The engine without a cluster, which takes seconds to start."""

from railhorizon.analysis.batch import engine
from railhorizon.analysis.batch.run import perform


def in_process(monkeypatch, stop_after=None):
    """Returns the list of the runs that get done. They come in reverse, as workers keep no order either."""
    performed = []

    def outcomes(railway, runs, workers, scheduler):
        for key, run in reversed(runs.items()):
            if len(performed) == stop_after:
                raise KeyboardInterrupt
            performed.append(run)
            yield key, perform(railway, run)

    monkeypatch.setattr(engine, "outcomes", outcomes)
    return performed
