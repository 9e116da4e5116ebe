"""Results that are worked out once for an object, and kept for as long as it lives."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar
from weakref import finalize

OwnerT = TypeVar("OwnerT")
ResultT = TypeVar("ResultT")


def once_for_each(function: Callable[[OwnerT], ResultT]) -> Callable[[OwnerT], ResultT]:
    """By identity, because a timetable compares by value and has no hash. The result must not hold its object."""
    known: dict[int, ResultT] = {}

    @wraps(function)
    def cached(owner: OwnerT) -> ResultT:
        if id(owner) not in known:
            known[id(owner)] = function(owner)
            finalize(owner, known.pop, id(owner))
        return known[id(owner)]

    return cached
