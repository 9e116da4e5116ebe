"""Passengers who are in the same place and will act alike, held in linked lists that compiled code can rearrange."""

from typing import NamedTuple

import numpy as np

from railhorizon.scenarios.arrays import Ints, Records
from railhorizon.scenarios.compiling import borrowing_step
from railhorizon.scenarios.railway import HOUR

# Where a parcel is, beside its slot. Its list is slot * PLACES + place.
WAITING, STAYING, RIDING = range(3)  # on the platform; aboard before the trip leaves; on the trip
PLACES = 3

# A parcel's `kind` is its destination * KINDS plus these flags.
SECOND = 1  # after the second-best way
CROWD = 2  # extra demand, which no trip's forecast includes
UNPLANNED = 4  # the planned timetable had no way for them, so they cannot be late
KINDS = 8

SETTLED = 10**12  # the patience of those who have set out, or have chosen not to give up

PARCEL = np.dtype(
    [
        ("passengers", "f8"),
        ("late", "f8"),  # seconds: their expected arrival less the planned one, summed over the passengers
        ("kind", "i8"),
        ("patience", "i8"),  # how much longer their journey may yet get before some give up
        ("since", "i8"),  # when they are on the platform, transfer time included
        ("lost", "i8"),  # for those without a way: the number of the trip that failed them
        ("list", "i8"),
        ("next", "u4"),
        ("twin", "u4"),  # while merging: the next parcel of the same kind
    ]
)
# Parcel 0 ends every list. Its `next` starts the released ones, its `list` is the first that was never used, and its
# `kind` is set when they have run out.
END = 0


class Lists(NamedTuple):
    parcels: Records
    heads: Ints
    seen: Ints  # by kind; all END outside `merge`


def unlinked(table: Records, slots: int, stations: int, size: int) -> Lists:
    """The parcels of `table`, for `link` to put in their lists, with free ones up to `size`."""
    parcels = np.empty(size, PARCEL)
    parcels[END] = 0
    parcels[END]["list"] = len(table) + 1
    parcels[1 : len(table) + 1].view(np.uint8)[:] = table.view(np.uint8)  # far faster than field by field
    return Lists(parcels, np.zeros(slots * PLACES, np.uint32), np.zeros(stations * KINDS, np.uint32))


def in_use(parcels: Records) -> Records | None:
    """Those that hold somebody, or None if the parcels ran out."""
    used = parcels[1 : parcels[END]["list"]]
    return None if parcels[END]["kind"] else used.compress(used["passengers"] > 0)


@borrowing_step
def link(parcels: Records, heads: Ints) -> None:
    for index in range(1, parcels[END]["list"]):
        push(parcels, heads, index, parcels[index]["list"])


@borrowing_step
def push(parcels: Records, heads: Ints, index: int, onto: int) -> None:
    parcel = parcels[index]
    parcel["list"], parcel["next"] = onto, heads[onto]
    heads[onto] = index


@borrowing_step
def pop(parcels: Records, heads: Ints, off: int) -> int:
    index: int = heads[off]
    heads[off] = parcels[index]["next"]
    return index


@borrowing_step
def release(parcels: Records, index: int) -> None:
    parcels[index]["passengers"] = 0.0
    parcels[index]["next"] = parcels[END]["next"]
    parcels[END]["next"] = index


@borrowing_step
def take(parcels: Records) -> int:
    """A free parcel, or END if there is none: the work must then be done again with more."""
    stock = parcels[END]
    index: int = stock["next"]
    if index != END:
        stock["next"] = parcels[index]["next"]
    elif stock["list"] < len(parcels):
        index = stock["list"]
        stock["list"] = index + 1
    else:
        stock["kind"] = 1
    return index


@borrowing_step
def split(parcels: Records, index: int, share: float) -> tuple[int, int]:
    """The parcel's `share` and its rest; END for a part that holds nobody."""
    if share >= 1:
        return index, END
    other = take(parcels) if share > 0 else END
    if other != END:
        whole, part = parcels[index], parcels[other]
        part["passengers"], part["late"] = whole["passengers"] * share, whole["late"] * share
        whole["passengers"] -= part["passengers"]
        whole["late"] -= part["late"]
        part["kind"], part["patience"] = whole["kind"], whole["patience"]
        part["since"], part["lost"] = whole["since"], whole["lost"]
    return other, index


@borrowing_step
def _alike(one: np.void, other: np.void, resolution: float) -> bool:
    """Those who never had a way are kept apart by the hour of their coming, for the figures."""
    if one["kind"] & UNPLANNED and (one["since"] - 1) // HOUR != (other["since"] - 1) // HOUR:
        return False
    apart = abs(one["late"] * other["passengers"] - other["late"] * one["passengers"])
    if apart > resolution * one["passengers"] * other["passengers"] and not one["kind"] & UNPLANNED:
        return False
    same: bool = one["patience"] == other["patience"] and one["lost"] == other["lost"]
    return same


@borrowing_step
def merge(parcels: Records, heads: Ints, seen: Ints, within: int, resolution: float) -> None:
    """Joins the parcels of a list that will act alike from here on, and are equally late to within `resolution`."""
    index, heads[within] = heads[within], END
    while index != END:
        parcel = parcels[index]
        following, twin = parcel["next"], seen[parcel["kind"]]
        while twin != END and not _alike(parcels[twin], parcel, resolution):
            twin = parcels[twin]["twin"]
        if twin == END:
            parcel["twin"], seen[parcel["kind"]] = seen[parcel["kind"]], index
            push(parcels, heads, index, within)
        else:
            parcels[twin]["passengers"] += parcel["passengers"]
            parcels[twin]["late"] += parcel["late"]
            release(parcels, index)
        index = following
    index = heads[within]
    while index != END:
        seen[parcels[index]["kind"]] = END
        index = parcels[index]["next"]


@borrowing_step
def give_up(parcel: np.void, longer: int, fraction: float) -> float:
    """Tells a parcel that its journey is `longer`. Returns how many leave; the rest will not think of it again."""
    if parcel["patience"] == SETTLED:
        return 0.0
    parcel["patience"] -= longer
    if parcel["patience"] > 0:
        return 0.0
    leaving: float = parcel["passengers"] * fraction
    parcel["passengers"] -= leaving
    parcel["late"] *= 1 - fraction
    parcel["patience"] = SETTLED
    return leaving
