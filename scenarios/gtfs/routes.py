"""Which routes are imported, and the line that each belongs to."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

from railhorizon.scenarios.errors import InputError, suggestion
from railhorizon.scenarios.gtfs.feed import CONTROL, LONGEST_ID, Feed, require
from railhorizon.scenarios.gtfs.notes import Notes, some
from railhorizon.scenarios.railway import Line

# Tram, metro, rail and monorail, then the extended types of the same, without rail replacement (110).
RAIL_TYPES = frozenset({0, 1, 2, 12, *range(100, 118), 300, *range(400, 406), 500, 600, *range(900, 907)} - {110})
CATEGORIES = dict.fromkeys([101, 102, 103, 105], "intercity") | dict.fromkeys([106, 109], "sprinter")

_BUS = re.compile(r"(bus|sev)\W*(\w*[0-9]\w*)?", re.IGNORECASE)
_NUMBERED = re.compile(r"([^\W\d]+)\s*[0-9]+")


@dataclass(frozen=True, slots=True)
class FeedRoute:
    id: str
    short_name: str
    long_name: str
    type: int
    agency: str
    agency_name: str

    @property
    def name(self) -> str:
        return _on_one_line(self.short_name) or _on_one_line(self.long_name) or _on_one_line(self.id) or "line"


def _on_one_line(text: str) -> str:
    """Free text, made fit to be part of an id."""
    return " ".join(CONTROL.sub(" ", text)[: LONGEST_ID // 2].split())


@dataclass(frozen=True)
class RouteFilter:
    """The user's choice. Routes and agencies are given by id or name, in any case, with `*` for any text."""

    routes: Sequence[str] = ()
    without_routes: Sequence[str] = ()
    route_types: Collection[int] = ()
    agencies: Sequence[str] = ()

    def check(self, routes: Collection[FeedRoute], feed: Feed) -> None:
        """Refuses a name that fits nothing, since it must be a mistake."""
        route_names = dict.fromkeys(name for route in routes for name in _route_names(route))
        agency_names = dict.fromkeys(name for route in routes for name in _agency_names(route))
        for kind, patterns, names in (
            ("route", (*self.routes, *self.without_routes), route_names),
            ("agency", self.agencies, agency_names),
        ):
            for pattern in patterns:
                if not _fits([pattern], names):
                    hint = suggestion(pattern, names) or f"; it has {some(names, 12) or 'none with a name'}"
                    raise InputError(f"{feed.name}: no {kind} {pattern!r}{hint}")

    def objection(self, route: FeedRoute) -> str | None:
        """Why a route is left out, if it is."""
        if self.agencies and not _fits(self.agencies, _agency_names(route)):
            return "of another agency"
        if _fits(self.without_routes, _route_names(route)):
            return "on a route that was excluded"
        if self.routes and not _fits(self.routes, _route_names(route)):
            return "on a route that was not chosen"
        if self.route_types:
            return None if route.type in self.route_types else f"of route_type {route.type}, which was not chosen"
        if self.routes:
            return None
        if route.type not in RAIL_TYPES:
            return f"of route_type {route.type}, which is not rail"
        return "coded as rail but named as a bus" if _BUS.fullmatch(route.name) else None


def _route_names(route: FeedRoute) -> list[str]:
    return [name for name in (route.id, route.short_name, route.long_name) if name]


def _agency_names(route: FeedRoute) -> list[str]:
    return [name for name in (route.agency, route.agency_name) if name]


def _fits(patterns: Sequence[str], names: Iterable[str]) -> bool:
    wanted = [pattern.strip().casefold().replace("[", "[[]") for pattern in patterns]
    return any(fnmatchcase(name.casefold(), pattern) for name in names for pattern in wanted)


def read_routes(feed: Feed) -> dict[str, FeedRoute]:
    agency = feed.table("agency", (), ("agency_id", "agency_name"), needed=False)
    agencies = dict(zip(agency["agency_id"], agency["agency_name"], strict=True))
    only_agency = next(iter(agencies)) if len(agencies) == 1 else ""
    table = feed.table("routes", ("route_id", "route_type"), ("agency_id", "route_short_name", "route_long_name"))
    require(table, "route_id", "route_type")
    types = table.convert("route_type", _route_type)
    cells = zip(table["route_id"], table["route_short_name"], table["route_long_name"], table["agency_id"], strict=True)
    routes: dict[str, FeedRoute] = {}
    for index, (name, short, long, owner) in enumerate(cells):
        owner = owner or only_agency
        route = FeedRoute(name, short, long, types[index] or 0, owner, agencies.get(owner, ""))
        if routes.setdefault(name, route) != route:
            raise InputError(f"{table.place(index, 'route_id')}: {name!r} is given twice, in different ways")
    return routes


def _route_type(cell: str) -> int:
    if not re.fullmatch("[0-9]{1,4}", cell):
        raise ValueError(f"expected a whole number, such as 2 for rail, got {cell[:40]!r}")
    return int(cell)


def lines_of(routes: Mapping[str, FeedRoute], trips: Counter[str], notes: Notes) -> dict[str, Line]:
    """The line of each route that has `trips`: its name, which the routes of one agency may share."""
    names = {route: routes[route].name for route in trips}
    if len(names) > 1 and max(trips.values()) <= 2:
        kinds = {route: match[1] for route, name in names.items() if (match := _NUMBERED.fullmatch(name))}
        if len(kinds) > 10 * len(set(kinds.values())):
            names |= kinds
            notes.assume(f"Routes are train numbers, so lines are kinds of train: {some(sorted(set(kinds.values())))}.")
    owners = Counter(name for name, _ in {(name, routes[route].agency) for route, name in names.items()})
    lines: dict[str, Line] = {}
    by_name: dict[str, Line] = {}
    for route, name in names.items():
        name = f"{_on_one_line(routes[route].agency)} {name}".strip() if owners[name] > 1 else name
        lines[route] = by_name.setdefault(name, Line(name, category=CATEGORIES.get(routes[route].type)))
    return lines
