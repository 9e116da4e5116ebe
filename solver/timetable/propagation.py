"""The one way in which a delay is passed on from trip to trip."""

from collections.abc import Callable, Iterable


def propagate(
    late: Iterable[str], followers: Callable[[str], Iterable[tuple[str, int]]], hold: Callable[[str, int], bool]
) -> None:
    """Passes each delay on until slack absorbs it.

    `followers` gives the trips that wait for one, each with the time at which it could then leave. `hold` lets a trip
    leave no earlier than a time, and says whether that moved it.
    """
    for name in late:
        moved = [name]
        while moved:
            moved += [other for other, ready in followers(moved.pop()) if hold(other, ready)]
