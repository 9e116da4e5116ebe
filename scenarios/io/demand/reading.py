"""From a file of counts, in any of its forms, to a railway's demand."""

import datetime
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
import pandas as pd
from loguru import logger

from railhorizon.scenarios.arrays import Flags, Floats, Ints
from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io import limits
from railhorizon.scenarios.io.demand.counts import Counts, Reporter
from railhorizon.scenarios.io.demand.lists import HEADERS, is_list, read_list
from railhorizon.scenarios.io.demand.matrix import find_matrix, read_matrix
from railhorizon.scenarios.io.demand.periods import WEEKDAY, Profile, read_profile
from railhorizon.scenarios.io.demand.stations import in_other_case, read_names, recognised, shortened
from railhorizon.scenarios.io.tables.reading import Source, open_sheet
from railhorizon.scenarios.io.tables.sheet import Sheet
from railhorizon.scenarios.io.tables.table import shown, unknown
from railhorizon.scenarios.railway import Demand, Station, format_time


def read_demand(
    path: Source | Sheet,
    stations: Mapping[str, Station],
    *,
    names: Source | Sheet | None = None,
    profile: Source | Sheet | None = None,
    aliases: Mapping[str, str] | None = None,
    date: datetime.date | None = None,
    strict: bool = False,
    report: Reporter = logger.warning,
) -> Demand:
    """Demand between `stations`, from a list by period, by hour or by day, or from a matrix.

    `names` is a table of the file's station codes, and `aliases` maps other ids to stations. `profile` is a table that
    spreads daily counts over the day. `date` picks one day from several. What is assumed or left out goes to `report`;
    with `strict`, an unknown station is a fault instead.
    """
    sheet = path if isinstance(path, Sheet) else open_sheet(path, HEADERS)
    corner = None if is_list(sheet) else find_matrix(sheet)
    counts = read_matrix(sheet, *corner, report) if corner else read_list(sheet, date, report)
    if not counts.origins:
        raise InputError(f"{sheet.name}: no rows under the header")
    codes = {**(aliases or {}), **({} if names is None else read_names(names))}
    labels = list(dict.fromkeys([*counts.origins, *counts.destinations]))
    codes |= in_other_case([label for label in labels if label not in stations], codes)
    meant = recognised(labels, stations, codes)
    if names is not None or not strict:
        taken = set(meant.values())
        unmatched = {label: codes.get(label, label) for label in labels if label not in meant}
        meant |= shortened(unmatched, (each for each in stations.values() if each.id not in taken), sheet.name, report)
    position = {station: index for index, station in enumerate(stations)}
    index = {label: position[meant[label]] if label in meant else -1 for label in labels}
    origin, destination = (
        np.array([index[label] for label in side], dtype=np.int64) for side in (counts.origins, counts.destinations)
    )
    kept = _journeys(counts, origin, destination, partial(_unknown, stations, codes), sheet.name, strict, report)
    origin, destination, passengers = origin[kept], destination[kept], counts.passengers[kept]
    if counts.periods is not None:
        if profile is not None:
            report(f"{sheet.name}: has its own times, so the profile is not used")
        return Demand(
            tuple(stations), origin, destination, counts.periods[kept, 0], counts.periods[kept, 1], passengers
        )
    if profile is None:
        report(f"{sheet.name}: has no times, so an assumed weekday profile from 05:00 to 24:00 spreads the journeys")
    day = WEEKDAY if profile is None else read_profile(profile)
    limits.check_limit(
        len(passengers) * len(day.shares), limits.MAX_ROWS, "pairs of stations times periods", sheet.name
    )
    return spread(tuple(stations), origin, destination, passengers, day)


def spread(stations: tuple[str, ...], origin: Ints, destination: Ints, daily: Floats, profile: Profile) -> Demand:
    """A row for each pair of stations and each period of the profile."""
    start, end = (np.tile(profile.periods[:, side], len(daily)) for side in (0, 1))
    origin, destination = (np.repeat(side, len(profile.shares)) for side in (origin, destination))
    return Demand(stations, origin, destination, start, end, np.outer(daily, profile.shares).ravel())


def demand_table(demand: Demand) -> pd.DataFrame:
    """The demand as `demand.csv` holds it."""
    ids = np.array(demand.stations, dtype=object)
    clock = {seconds: format_time(seconds) for seconds in np.union1d(demand.start, demand.end).tolist()}
    return pd.DataFrame(
        {
            "origin": ids[demand.origin],
            "destination": ids[demand.destination],
            "start": [clock[seconds] for seconds in demand.start.tolist()],
            "end": [clock[seconds] for seconds in demand.end.tolist()],
            "passengers": demand.passengers,
        }
    )


def _unknown(stations: Mapping[str, Station], codes: Mapping[str, str], label: str) -> str:
    spellings = [*stations, *(each.name for each in stations.values())]
    if label in codes:
        return f"{shown(label)} stands for the {unknown('station', codes[label], spellings)}"
    return unknown("station", label, spellings)


def _journeys(
    counts: Counts,
    origin: Ints,
    destination: Ints,
    problem: Callable[[str], str],
    name: str,
    strict: bool,
    report: Reporter,
) -> Flags:
    """Which entries are journeys between two of the railway's stations; the others are reported or refused."""
    travelled = counts.passengers > 0
    lost = travelled & ((origin < 0) | (destination < 0))
    circular = travelled & ~lost & (origin == destination)
    kept: Flags = travelled & ~lost & ~circular
    strangers: dict[str, int] = {}
    for entry in np.flatnonzero(lost).tolist():
        strangers.setdefault(counts.origins[entry] if origin[entry] < 0 else counts.destinations[entry], entry)
    listed = list(strangers)[: limits.MAX_FAULTS]
    more = f" and {len(strangers) - len(listed):,} more" if len(strangers) > len(listed) else ""
    if strangers and not kept.any():
        raise InputError(
            f"{name}: no journey is between the railway's stations; {problem(listed[0])}"
            " (counts under other codes need a table of station names)"
        )
    if strangers and strict:
        faults = [f"{counts.place(strangers[each])}: {problem(each)}" for each in listed]
        raise InputError(*faults, *([f"{name}: these{more} stations are unknown"] if more else []))
    if strangers:
        total, which = counts.passengers[lost].sum(), ", ".join(map(shown, listed))
        report(f"{name}: left out {total:,.0f} journeys from or to unknown stations: {which}{more}")
    if circular.any():
        report(f"{name}: left out {counts.passengers[circular].sum():,.0f} journeys that end where they began")
    return kept
