"""The line of each route. Feeds often have a route for each direction, day, stopping pattern or train.

A line takes its route's name, or the kind of train where routes are train numbers (`IC 2041`). Routes for one
direction, day or stopping pattern (`Yellow-N`, `S1a`, `Limited 3`), and short workings that are named after their ends,
join their main route. Extended route types give the `category`.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from railhorizon.scenarios.gtfs.notes import Notes, counted, some
from railhorizon.scenarios.gtfs.routes import FeedRoute, on_one_line
from railhorizon.scenarios.gtfs.trains import FeedTrain
from railhorizon.scenarios.railway import Line

CATEGORIES = dict.fromkeys([101, 102, 103, 105], "intercity") | dict.fromkeys([106, 109], "sprinter")
ALIKE = 0.5  # the share of two routes' stations that both have

_NUMBERED = re.compile(r"([^\W\d]+)\s*[0-9]+")
_QUALIFIER = (
    r"[NSEW]B?|(?:north|south|east|west|in|out)(?:bound)?|up|down|dir(?:ection)? ?[012]"
    r"|aller|retour|hin|rück|ida|vuelta"
    r"|wkd|wkdy|wknd|weekdays?|weekends?|sat(?:urday)?|sun(?:day)?|peak|short|var(?:iant)? ?\w{0,2}"
)
_QUALIFIED = re.compile(rf"(.*?\w)(?:[ _/:(-]+(?:{_QUALIFIER})\)?){{1,3}}", re.IGNORECASE)
_PATTERN = re.compile(r"(.*[0-9])[a-z]|(.*\w)[ _./#-]+(?:[0-9]{1,3}|[A-Za-z])")  # S1a; S1-2, LTD 3
_FROM_TO = re.compile(r" (?:-+>?|<->|[\u2013\u2014\u2192\u2194>]|to|nach|naar) ")


@dataclass
class _Route:
    """The routes that have one name."""

    first: FeedRoute
    name: str
    stations: set[str] = field(default_factory=set)
    journeys: Counter[tuple[str, str]] = field(default_factory=Counter)  # trains by origin and destination

    @property
    def stems(self) -> tuple[str, ...]:
        """Of its name, and of its long name."""
        long_name = on_one_line(self.first.long_name) if self.name == self.first.name else ""
        return tuple(dict.fromkeys(_stem(name) for name in (self.name, long_name) if name))

    @property
    def termini(self) -> frozenset[str]:
        return frozenset(self.journeys.most_common(1)[0][0])

    @property
    def is_named_by_its_ends(self) -> bool:
        return bool(_FROM_TO.search(self.name)) or not (self.first.short_name or self.first.long_name)

    @property
    def is_one_way(self) -> bool:
        return not any((end, start) in self.journeys for start, end in self.journeys)

    def likeness(self, other: "_Route") -> float:
        return len(self.stations & other.stations) / len(self.stations | other.stations)


def with_lines(
    trains: Sequence[FeedTrain], routes: Mapping[str, FeedRoute], notes: Notes
) -> tuple[list[FeedTrain], dict[str, Line]]:
    """The trains come with their route's id as their `line`."""
    kinds = _kinds_of_train(routes, Counter(train.line for train in trains), notes)
    named: dict[tuple[str, str, str], _Route] = {}
    keys = {}
    for train in trains:
        route = routes[train.line]
        keys[route.id] = key = route.agency, route.mode, kinds.get(route.id, route.name)
        group = named.setdefault(key, _Route(route, key[2]))
        group.stations.update(call.station for call in train.calls)
        group.journeys[train.origin, train.destination] += 1
    siblings: dict[tuple[str, int], list[_Route]] = defaultdict(list)
    for group in named.values():
        siblings[group.first.agency, group.first.type].append(group)
    merged = []
    for own in siblings.values():
        for name, variants in _variants(own):
            merged.append(f"{name} ({some(sorted(each.name for each in variants), 4)})")
            for each in variants:
                each.name = name
    if merged:
        notes.assume(f"Variants of a route are one line, {counted(len(merged), 'time')}: {some(merged)}.")
    lines = _told_apart(named)
    return [
        replace(
            train,
            line=lines[keys[train.line]].id,
            number=train.number or (routes[train.line].name if train.line in kinds else ""),
        )
        for train in trains
    ], {line.id: line for line in lines.values()}


def _kinds_of_train(routes: Mapping[str, FeedRoute], trains: Counter[str], notes: Notes) -> dict[str, str]:
    """`IC` for the route `IC 2041`, if the feed's routes are train numbers."""
    kinds = {
        route: match[1]
        for route, count in trains.items()
        if count <= 2 and (match := _NUMBERED.fullmatch(routes[route].name))
    }
    if len(kinds) <= 10 * len(set(kinds.values())):
        return {}
    notes.assume(f"Routes are train numbers, so lines are kinds of train: {some(sorted(set(kinds.values())))}.")
    known = set(kinds.values())
    matches = {route: _NUMBERED.fullmatch(routes[route].name) for route in trains}
    return {route: match[1] for route, match in matches.items() if match and match[1] in known}


def _variants(routes: Sequence[_Route]) -> Iterator[tuple[str, list[_Route]]]:
    """Each line that has several routes, with its name. The longest route founds it."""
    lines: list[list[_Route]] = []
    calling_at: dict[str, list[int]] = defaultdict(list)
    for route in sorted(routes, key=lambda each: (-len(each.stations), each.name)):
        nearby = dict.fromkeys(line for station in sorted(route.termini) for line in calling_at[station][:100])
        fitting = [line for line in nearby if _is_variant(route, lines[line][0])]
        if fitting:
            lines[max(fitting, key=lambda line: route.likeness(lines[line][0]))].append(route)
        else:
            for station in route.stations:
                calling_at[station].append(len(lines))
            lines.append([route])
    users = Counter(stem for line in lines for stem in {stem for route in line for stem in (route.name, *route.stems)})
    for line in (each for each in lines if len(each) > 1):
        common = (stem for stem in line[0].stems if users[stem] == 1 and all(stem in each.stems for each in line))
        yield next((stem for stem in common if stem.lower() not in ("line", "route")), line[0].name), line


def _is_variant(route: _Route, main: _Route) -> bool:
    if _unqualified(route.name) == _unqualified(main.name):
        return True
    if route.likeness(main) < ALIKE:
        return False
    if route.is_named_by_its_ends and main.is_named_by_its_ends:
        return route.termini == main.termini or route.stations <= main.stations
    if route.is_one_way and main.is_one_way and any(ends[::-1] in main.journeys for ends in route.journeys):
        return True
    # `S1a` is a variant of `S1`, but `Line 2` is one of `Line 1` only if some of their trains have the same termini.
    same_journey = not route.journeys.keys().isdisjoint(main.journeys)
    return any(stem in main.stems and (same_journey or stem[-1].isdigit()) for stem in route.stems)


def _unqualified(name: str) -> str:
    """Without the direction or the kind of day: `Yellow` for `Yellow-N`. `Line N` and `Tram W` are whole names."""
    match = _QUALIFIED.fullmatch(name)
    return match[1] if match and not re.fullmatch(r"[^\W\d]+ \w", name) else name


def _stem(name: str) -> str:
    """Also without the number or letter of a stopping pattern."""
    match = _PATTERN.fullmatch(name := _unqualified(name))
    return match[1] or match[2] if match else name


def _told_apart(routes: Mapping[tuple[str, str, str], _Route]) -> dict[tuple[str, str, str], Line]:
    """Where agencies or modes use the same name, it gets theirs in front."""
    users: dict[str, set[tuple[str, str]]] = defaultdict(set)
    for (agency, mode, _), route in routes.items():
        users[route.name].add((agency, mode))
    lines: dict[str, Line] = {}
    found = {}
    for key, route in routes.items():
        agency, mode, _ = key
        owner = on_one_line(agency) if any(other != agency for other, _ in users[route.name]) else ""
        kind = mode if any(other == agency and theirs != mode for other, theirs in users[route.name]) else ""
        name = " ".join(filter(None, (owner, kind, route.name)))
        found[key] = lines.setdefault(name, Line(name, category=CATEGORIES.get(route.first.type)))
    return found
