"""Which routes and services are imported.

The import leaves out and reports services that were not chosen, buses, services with one stop, with times that run
backwards or with an unknown stop, routes without a train, and ids that refer to nothing. It knows a bus by its
`route_type` or `trip_route_type`, or by a word such as `Bus`, `SEV` or `rail replacement` in its name. A date without
service is refused with the dates that the feed has.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

from railhorizon.scenarios.errors import InputError, suggestion
from railhorizon.scenarios.gtfs.buses import names_a_bus, tells_of_a_replacement
from railhorizon.scenarios.gtfs.feed import CONTROL, LONGEST_ID, Feed, require
from railhorizon.scenarios.gtfs.notes import some
from railhorizon.scenarios.gtfs.trains import RAIL

# Tram, metro, rail and monorail, then the extended types of the same, without rail replacement (110).
RAIL_TYPES = frozenset({0, 1, 2, 12, *range(100, 118), 300, *range(400, 406), 500, 600, *range(900, 907)} - {110})
MODES = (  # by route_type; any other that is imported is a train
    dict.fromkeys([0, *range(900, 907)], "light rail")
    | dict.fromkeys([1, *range(400, 405), 500, 600], "metro")
    | dict.fromkeys([12, 405], "monorail")
    | dict.fromkeys([5, 7, 1400], "cable railway")
)
NOT_RAIL, NAMED_AS_BUS = "which is not rail", "coded as rail but named as a bus"


@dataclass(frozen=True, slots=True)
class FeedRoute:
    id: str
    short_name: str
    long_name: str
    type: int
    agency: str
    agency_name: str

    @property
    def mode(self) -> str:
        return MODES.get(self.type, RAIL)

    @property
    def is_named_as_bus(self) -> bool:
        return names_a_bus(self.short_name or self.long_name or self.id) or tells_of_a_replacement(self.long_name)

    @property
    def name(self) -> str:
        return on_one_line(self.short_name) or on_one_line(self.long_name) or on_one_line(self.id) or "line"


def on_one_line(text: str) -> str:
    """Free text, made fit to be part of an id."""
    return " ".join(CONTROL.sub(" ", text)[: LONGEST_ID // 2].split())


@dataclass(frozen=True)
class RouteFilter:
    """The user's choice. Routes and agencies are given by id or name, in any case, with `*` for any text."""

    routes: Sequence[str] = ()
    without_routes: Sequence[str] = ()
    route_types: Collection[int] = ()
    agencies: Sequence[str] = ()
    with_routes: Sequence[str] = ()

    def check(self, routes: Collection[FeedRoute], feed: Feed) -> None:
        """Refuses a name that fits nothing, since it must be a mistake."""
        route_names = dict.fromkeys(name for route in routes for name in _route_names(route))
        agency_names = dict.fromkeys(name for route in routes for name in _agency_names(route))
        for kind, patterns, names in (
            ("route", (*self.routes, *self.without_routes, *self.with_routes), route_names),
            ("agency", self.agencies, agency_names),
        ):
            for pattern in patterns:
                if not _fits([pattern], names):
                    hint = suggestion(pattern, names) or f"; it has {some(names, 12) or 'none with a name'}"
                    raise InputError(f"{feed.name}: no {kind} {pattern!r}{hint}")

    def objection(self, route: FeedRoute) -> str | None:
        """Why a route is left out, if it is."""
        if _fits(self.with_routes, _route_names(route)) and not _fits(self.without_routes, _route_names(route)):
            return None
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
            return f"of route_type {route.type}, {NOT_RAIL}"
        return NAMED_AS_BUS if route.is_named_as_bus else None

    def objection_to_trip(self, route: FeedRoute, own_type: int | None, number: str, headsign: str) -> str | None:
        """Why one service of an imported route is left out: some feeds list a line's buses among its trains."""
        if own_type is not None and own_type != route.type and own_type not in (self.route_types or RAIL_TYPES):
            return f"of trip_route_type {own_type} (to keep such services, list all types in --route-types)"
        on_rail = route.type in RAIL_TYPES and not route.is_named_as_bus
        if on_rail and not self.route_types and (names_a_bus(number) or tells_of_a_replacement(headsign)):
            return "on a rail route but named as a bus (to keep such services, list all types in --route-types)"
        return None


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
    types = table.convert("route_type", route_type)
    cells = zip(table["route_id"], table["route_short_name"], table["route_long_name"], table["agency_id"], strict=True)
    routes: dict[str, FeedRoute] = {}
    for index, (name, short, long, owner) in enumerate(cells):
        owner = owner or only_agency
        route = FeedRoute(name, short, long, types[index] or 0, owner, agencies.get(owner, ""))
        if routes.setdefault(name, route) != route:
            raise InputError(f"{table.place(index, 'route_id')}: {name!r} is given twice, in different ways")
    return routes


def route_type(cell: str) -> int:
    if not re.fullmatch("[0-9]{1,4}", number := cell.removesuffix(".0")):
        raise ValueError(f"expected a whole number, such as 2 for rail, got {cell[:40]!r}")
    return int(number)
