"""The tracks of an imported railway's sections: the user's own, and an assumption for the others.

A section is assumed to have two tracks, or four where the source's own times show one train overtaking another on it.
Both trains must have a stated time at both ends. Passing times that are inferred from distance do not count, because
they would put four tracks into New York's two Hudson tubes.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from railhorizon.scenarios.gtfs.demand import as_note
from railhorizon.scenarios.gtfs.notes import Notes, counted, some
from railhorizon.scenarios.gtfs.trains import FeedTrain
from railhorizon.scenarios.io.demand.stations import recognised
from railhorizon.scenarios.io.railway_folder.sections import ENDS, SECTIONS, checked_sections, sections_used
from railhorizon.scenarios.io.station_names import StationNames
from railhorizon.scenarios.io.tables.columns import Values
from railhorizon.scenarios.io.tables.reading import Source
from railhorizon.scenarios.railway import OpenLine, Railway, Section, Station
from railhorizon.scenarios.railway.line_tracks import DOUBLE_TRACK, OVERTAKING_TRACKS


def with_sections(
    railway: Railway, trains: Sequence[FeedTrain], given: Source | None, aliases: Mapping[str, str], notes: Notes
) -> Railway:
    """With a row for every section. `aliases` gives the station for each of its other ids."""
    used, stated = sections_used(railway.timetable.trips.values()), {}
    if given is not None:
        values = SECTIONS.read(given, report=lambda told: notes.assume(as_note(told, given)))
        stated = checked_sections(_with_ids(values, railway.stations, aliases), railway.stations, used)
        notes.read.append(as_note(f"{values.table.name}: the tracks of {counted(len(stated), 'section')}", given))
    overtaken = _overtaken_on(trains)
    # Never one track: trains that do not meet on a section may simply be few.
    assumed = {
        section: OpenLine(*section, OVERTAKING_TRACKS if section in overtaken else DOUBLE_TRACK, assumed=True)
        for section in sorted(used - stated.keys())
    }
    if assumed:
        notes.assume(_account(assumed, railway.stations, others=bool(stated)))
    return replace(railway, sections=stated | assumed)


def _with_ids(values: Values, stations: Mapping[str, Station], aliases: Mapping[str, str]) -> Values:
    """A station may be given by any of its ids, or by its name. A row with another word is not sound."""
    names = StationNames(stations)
    ids = recognised((label for end in ENDS for label in values.columns[end] if label), names, aliases)
    ends = {end: list(map(ids.get, values.columns[end])) for end in ENDS}

    def faults(end: str) -> list[str]:
        labels = values.columns[end]
        strangers = (index for index, label in enumerate(labels) if label and label not in ids)
        return values.table.faults(strangers, end, lambda index: names.problem(labels[index]))

    sound = [index for index in values.sound if all(ends[end][index] for end in ENDS)]
    return Values(values.table, values.columns | ends, sound, [*values.faults, *faults("from"), *faults("to")])


def _overtaken_on(trains: Sequence[FeedTrain]) -> set[Section]:
    """Where a train enters after another and leaves sooner, by times that are stated at both ends for both."""
    runs: dict[tuple[str, str], list[tuple[int, int]]] = defaultdict(list)
    for train in trains:
        for (one, other), hop in zip(pairwise(train.calls), train.hops, strict=True):
            if not (hop.via or one.inferred or other.inferred):
                runs[one.station, other.station].append((one.departure, other.arrival))
    return {
        Section.between(*direction)
        for direction, times in runs.items()
        if any(behind[1] < ahead[1] for ahead, behind in pairwise(sorted(times)))
    }


def _account(assumed: Mapping[Section, OpenLine], stations: Mapping[str, Station], *, others: bool) -> str:
    wide = [
        f"{stations[line.one].name} - {stations[line.other].name}"
        for line in assumed.values()
        if line.tracks == OVERTAKING_TRACKS
    ]
    which = counted(len(assumed), "other section" if others else "section")
    four = f", but four on {len(wide):,} where the stated times show overtaking: {some(wide)}" if wide else ""
    return (
        f"Two tracks are assumed on {which}{four}. A timetable does not show single track, so correct tracks in "
        "sections.csv or give your own (--sections)."
    )
