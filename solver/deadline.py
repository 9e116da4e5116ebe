"""The clock of one decision."""

from math import inf
from time import perf_counter


class Deadline:
    def __init__(self, seconds: float | None = None) -> None:
        self._start = perf_counter()
        self._seconds = inf if seconds is None else seconds

    @property
    def elapsed(self) -> float:
        return perf_counter() - self._start

    @property
    def left(self) -> float:
        return self._seconds - self.elapsed

    @property
    def is_set(self) -> bool:
        return self._seconds < inf

    @property
    def passed(self) -> bool:
        return self.left <= 0

    def share(self, part: float) -> "Deadline":
        """An earlier deadline, after this part of the time that is left."""
        return Deadline(self.left * part)
