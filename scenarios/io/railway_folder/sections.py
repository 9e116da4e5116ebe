"""`sections.csv`: how many tracks join two neighbouring stations."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

from loguru import logger

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.io import limits
from railhorizon.scenarios.io.railway_folder import checks
from railhorizon.scenarios.io.tables import Table
from railhorizon.scenarios.io.tables.columns import FLAG, MINUTES, NAME, Column, TableLayout, Values, integer, number
from railhorizon.scenarios.io.tables.table import shown, some
from railhorizon.scenarios.railway import OpenLine, Section, Trip
from railhorizon.scenarios.railway.infrastructure import sections_along

ENDS = "from", "to"
SECTIONS = TableLayout(
    "sections",
    (
        Column("from", NAME, field="one", aliases=("origin",), about="This is the station at one end."),
        Column(
            "to",
            NAME,
            field="other",
            aliases=("destination",),
            about="This is the station at the other end. A section has one row, in either order.",
        ),
        Column(
            "tracks", integer(1, 100), about="It has this many tracks in both directions together. Single track has 1."
        ),
        Column(
            "km",
            number(0, 5000),
            "nothing",
            about="This is the length of track that no planned train uses. Such a row needs `minutes` too.",
        ),
        Column("minutes", MINUTES, "nothing", field="seconds", about="This is the running time on such track."),
        Column(
            "assumed",
            FLAG,
            "nothing",
            about="This flag says that an import assumed the tracks. Set it to 0 with the real number.",
        ),
    ),
    OpenLine,
    optional=True,
    max_rows=limits.MAX_TRIPS,
)


def sections_used(trips: Iterable[Trip]) -> set[Section]:
    return {section for way in {trip.stations for trip in trips} for section in sections_along(way)}


def checked_sections(
    values: Values, stations: Collection[str], used: Collection[Section] | None
) -> dict[Section, OpenLine]:
    """`used` has the sections that trips run over. It is None where the trips have faults of their own."""
    table, faults = values.table, list(values.faults)
    for end in ENDS:
        faults += checks.unknown_names(values, end, stations, "station")
    known = set(stations)
    rows = {index: line for index, line in SECTIONS.records(values).items() if {line.one, line.other} <= known}
    circular = [index for index, line in rows.items() if line.one == line.other]
    faults += table.faults(circular, "to", lambda index: f"expected another station than {shown(rows[index].one)}")
    rows = {index: line for index, line in rows.items() if line.one != line.other}
    faults += _repeated(table, rows)
    trackless = {
        index: line
        for index, line in rows.items()
        if used is not None and _section(line) not in used and None in (line.km, line.seconds)
    }
    # An import lists every section, and taking a line out of its timetable must not make the folder unreadable.
    outdated = [index for index, line in trackless.items() if line.assumed]
    faults += _without_track(table, {index: line for index, line in trackless.items() if not line.assumed}, used or ())
    if faults:
        raise InputError(*faults)
    if outdated:
        names = some(" - ".join(_section(rows[index])) for index in outdated)
        logger.warning("{}: assumed sections that no trip runs over are not used: {}", table.name, names)
    return {_section(line): line for index, line in rows.items() if index not in trackless}


def _section(line: OpenLine) -> Section:
    return Section.between(line.one, line.other)


def _repeated(table: Table, rows: Mapping[int, OpenLine]) -> list[str]:
    first = {_section(line): index for index, line in reversed(list(rows.items()))}

    def problem(index: int) -> str:
        line = rows[index]
        return (
            f"the section {line.one} - {line.other} is also on row {table.rows[first[_section(line)]]}; "
            "expected one row, with the tracks of both directions together"
        )

    return table.faults((index for index, line in rows.items() if first[_section(line)] != index), "to", problem)


def _without_track(table: Table, rows: Mapping[int, OpenLine], used: Iterable[Section]) -> list[str]:
    neighbours: dict[str, list[str]] = defaultdict(list)
    for one, other in sorted(used) if rows else ():
        neighbours[one].append(other)
        neighbours[other].append(one)

    def problem(index: int) -> str:
        line = rows[index]
        near = neighbours[line.one]
        beside = f"a neighbour of {shown(line.one)} ({some(near, 10)}), or " if near else ""
        return (
            f"no trip runs directly between {shown(line.one)} and {shown(line.other)}; "
            f"expected {beside}both km and minutes for track that no planned train uses"
        )

    return table.faults(rows, "to", problem)
