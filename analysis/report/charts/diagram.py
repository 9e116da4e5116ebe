"""The time-distance diagram. Tables: `stations`, `stops`, `legs`, `buses`, `waits`, `bands`, `single`, `failed`."""

from collections.abc import Set

from railhorizon.analysis.report.charts import line_states
from railhorizon.analysis.report.charts.route import AFTERWARDS, LENGTH, ON_ROUTE, PLACED, place
from railhorizon.analysis.report.charts.style import (
    CROWDING_COLOURS,
    GREEN,
    GREY,
    INK,
    NARROW,
    Spec,
    by_kind,
    chart,
    clock,
    layer,
    legend,
    let,
    look_up,
    number,
    time_axis,
    tooltip,
    where,
    whole,
)
from railhorizon.analysis.report.tables.outages import FAILED_TRAIN
from railhorizon.analysis.report.tables.rides import BUS, FULL_BUS
from railhorizon.analysis.report.tables.substitutes import DIVERTED, EXTRA_STOP
from railhorizon.analysis.report.tables.train_paths import (
    ADDED,
    CANCELLED,
    EMPTY,
    EXTRA,
    FORK,
    LATE,
    LONGER,
    OTHER,
    OTHER_TURN,
    RECORDED,
    REMOVED,
    SHORT_TURN,
    SHORTER,
    WAY_LEFT,
)
from railhorizon.sim.world.log import (
    BREAKDOWN,
    CLOSED_SECTION,
    DELAY,
    HEADWAY,
    INCOMING_TRAIN,
    ORDER,
    SINGLE_TRACK,
    TRACK,
    TRAIN_AHEAD,
    UNITS,
)

_GLOWS = {EXTRA: "#B5E061", DIVERTED: "#62E0D0", EXTRA_STOP: "#FFC9A3"}  # beneath a line, which keeps its own colour
_COLOURS = CROWDING_COLOURS | {REMOVED: GREY, EMPTY: GREEN, CANCELLED: "black"} | _GLOWS | {WAY_LEFT: "#14A899"}
_COLOURS |= dict.fromkeys((BUS, FULL_BUS), "#7B1FA2")
_COLOURS |= {RECORDED: "#E8C547"}
_DASHES = {REMOVED: (5, 4), EMPTY: (9, 3, 2, 3), CANCELLED: (1, 3), WAY_LEFT: (2, 4), BUS: (3, 2)}
_SHAPES = {
    LONGER: "triangle-up",
    SHORTER: "triangle-down",
    OTHER: "diamond",
    ADDED: "cross",
    LATE: "triangle-left",
    SHORT_TURN: "circle",
    OTHER_TURN: "square",
    FORK: "triangle-right",
}
_WAITS = {  # by cause: what the key says, and the colour
    CLOSED_SECTION: ("a closed section", "#E6007E"),
    HEADWAY: ("the train ahead (headway)", "#5B2C9E"),
    SINGLE_TRACK: ("its turn on a single track", "#D55E00"),
    TRAIN_AHEAD: ("a train that it cannot pass", "#B49BE0"),
    BREAKDOWN: ("its failed units to be mended", "#4A2C12"),
    TRACK: ("a track, outside the station", "#00B5E2"),
    UNITS: ("units", GREEN),
    INCOMING_TRAIN: ("its incoming train", "#F0E442"),
    DELAY: ("an announced delay", "#B8860B"),
    ORDER: ("an order", GREY),
}
WAITING_FOR = {cause: words for cause, (words, _) in _WAITS.items()}
_MARKER = "#FFE14D"  # beneath the chosen train
_LANE = 8  # pixels between trains that wait at the same time
_FADING = {"expr": "line && datum.line && datum.line != line ? 0.2 : 1"}
_TRIP = tooltip(
    {
        "Train": "datum.train + ', line ' + datum.line",
        "From": f"datum.origin + ' ' + {clock('datum.departure')}",
        "To": f"datum.destination + ' ' + {clock('datum.arrival')}",
        "Status": "(datum.measure ? datum.measure + ', ' : '') + datum.kind"
        " + (datum.change ? ', ' + datum.change : '')",
        "Units, front first": "replace(datum.departure < now ? datum.units : datum.composition, /\\+/g, ' + ')",
        "Load": f"datum.carriages ? {whole('datum.passengers')} + (datum.departure < now ? '' : ' expected')"
        f" + ' on ' + {whole('datum.seats')} + ' seats, ' + datum.carriages + ' carriages' : ''",
        "First class": "datum.carriages && datum.first_passengers ? "
        f"{whole('datum.first_passengers')} + ' more, on ' + {whole('datum.first_seats')} + ' seats' : ''",
        "Planned": "datum.planned_composition ? replace(datum.planned_composition, /\\+/g, ' + ') + ' at ' + "
        f"{clock('datum.planned_departure')} + ', load ' + {whole('datum.planned_passengers')} : 'not to run'",
        "Goes on as": f"datum.onward ? 'train ' + datum.onward + ' at ' + {clock('datum.leaves')} : ''",
    }
)


def diagram(kinds: Set[str]) -> Spec:
    """From `start` to `end`, at a `step` whose time is `now`. Legends explain only what is there.

    `longest` is the most carriages of any train. With a `line`, the trains of others fade. A `train` is
    marked, and named at its `trip` that leaves at that minute.
    """
    causes = [cause for cause in _WAITS if cause in kinds]
    least = f"clamp({LENGTH} * 40, 400, 560)" if causes else 400  # a queue needs room beside its station
    height = f"max({least}, {LENGTH} * ({NARROW} ? 24 : 15))"
    params = {"start": 0, "end": 1440, "step": 0, "now": AFTERWARDS, "longest": 12, "line": "", "train": "", "trip": -1}
    trains, signs = _trains(kinds)
    below = [*line_states.single_track(kinds), *_stations(), *line_states.outages(kinds)]
    above = [*_waits(causes), signs, *line_states.failed_trains(kinds), *line_states.estimates(), *_now()]
    return chart([*below, *_recorded(kinds), *_buses(kinds), trains, *above], height, params)


def _aside(towards: str) -> str:
    """In pixels, from a station to a `lane`, on a section that is `towards` long. It never reaches the next station."""
    return f"min(datum.lane * {_LANE}, abs({towards}) * (height - 20) / {LENGTH} - 4) * ({towards} > 0 ? 1 : -1)"


def _stations() -> list[Spec]:
    name = {"type": "text", "align": "right", "x": -6, "lineBreak": "\n", "lineHeight": 11, "limit": 190}
    name["dy"] = {"expr": "indexof(datum.label, '\\n') < 0 ? 0 : -5"}
    km = {"type": "text", "align": "left", "x": {"expr": "width + 5"}, "color": GREY, "fontSize": 10}
    named = look_up("station", "stations", name="name", short="short")
    label = let("label", f"{NARROW} ? datum.short : datum.name")
    distance = let(
        "label",
        f"format(datum.km, peek(data('stops')).km < 50 ? '.1f' : ',.0f') + (datum.order && {NARROW} ? '' : ' km')",
    )
    return [
        layer("tracks", {"type": "rule", "color": "#d5dbe1"}, table="stops", y=place("place")),
        layer("names", name, named, label, table="stops", y=place("place"), text={"field": "label"}),
        layer("distances", km, distance, table="stops", y=place("place"), text={"field": "label"}),
    ]


def _waits(causes: list[str]) -> list[Spec]:
    """A bar for each, on the side from which the train came. At a decision, one that is going on ends there."""
    if not causes:
        return []
    steps = [
        let("t1", "isValid(datum.left) && datum.left < now ? datum.t1 : min(datum.t1, now)"),
        where("datum.t0 < min(datum.t1, end) && datum.t1 > start"),
        look_up("a", "stops", y="place", i="order"),
        look_up("before", "stops", behind="place", h="order"),
        look_up("b", "stops", ahead="place", j="order"),
        let("comes", "isValid(datum.h) && abs(datum.h - datum.i) == 1"),
        where("datum.comes || !datum.outside && isValid(datum.j) && abs(datum.j - datum.i) == 1"),
        let("side", "datum.comes ? datum.behind - datum.y : datum.y > datum.ahead ? 1 : -1"),
        look_up("a", "stations", name="name"),
        let("reason", "".join(f"datum.cause == '{each}' ? '{_WAITS[each][0]}' : " for each in causes) + "''"),
    ]
    told = tooltip(
        {
            "Train": "datum.train + ', line ' + datum.line",
            "Waits": "(datum.outside ? 'outside ' : 'at ') + datum.name",
            "For": "datum.reason",
            "From": clock("datum.t0"),
            "Until": f"{clock('datum.t1')} + ' (' + format(datum.t1 - datum.t0, '.1~f') + ' min)'",
            "In all": "datum.since + datum.stood < now && datum.stood > datum.t1 - datum.t0 + 0.01 ? "
            f"format(datum.stood, '.1~f') + ' min here, from ' + {clock('datum.since')} : ''",
        }
    )
    aside = {"expr": _aside("datum.side")}
    rule = {"type": "rule", "clip": True, "opacity": _FADING, "yOffset": aside, "y2Offset": aside}
    span = {"x": time_axis("t0"), "x2": {"field": "t1"}, "y": place("y"), "y2": {"field": "y"}}
    wide = "room < 1150 ? 1 : 2" if len(causes) > 3 else 1
    key = legend("Waiting for", 1, wide, 2, symbolType="stroke", symbolStrokeWidth=5, symbolSize=400)
    key |= {"symbolOpacity": 1, "symbolDash": [1, 0]}
    colour = by_kind("reason", dict(_WAITS[cause] for cause in causes), key)
    leaving = {"x": time_axis("t1"), "x2": {"field": "t1"}, "y": place("y"), "y2": {"field": "y"}}
    moves_on = where("datum.outside || datum.t1 > datum.since + datum.stood - 0.01")
    dot = {"type": "point", "clip": True, "fill": INK, "stroke": "white", "strokeWidth": 1}
    dot |= {"size": {"expr": f"{NARROW} ? 24 : 60"}, "opacity": _FADING, "yOffset": aside, "tooltip": told}
    return [
        {
            "data": {"name": "waits"},
            "transform": steps,
            "layer": [
                layer("wait_halos", rule | {"color": "white", "strokeWidth": _LANE}, **span),
                layer("waits", rule | {"strokeWidth": _LANE - 3, "tooltip": told}, color=colour, **span),
                layer("wait_ends", rule | {"color": INK, "y2Offset": 0, "strokeWidth": 1.5}, moves_on, **leaving),
                layer("wait_dots", dot, moves_on, x=time_axis("t1"), y=place("y")),
            ],
        }
    ]


def _around_halts() -> list[Spec]:
    """A leg on which the train stood becomes three pieces: up to that place, the stand, and the rest."""
    return [
        let("halted", "isValid(datum.halts)"),
        let("there", "datum.y0 + datum.reached * (datum.y1 - datum.y0)"),
        let("times", "datum.halted ? [datum.t0, datum.halts, datum.resumes, datum.t1] : [datum.t0, datum.t1]"),
        let("places", "datum.halted ? [datum.y0, datum.there, datum.there, datum.y1] : [datum.y0, datum.y1]"),
        let("piece", "sequence(length(datum.times) - 1)"),
        {"flatten": ["piece"]},
        let("to_its_end", "datum.piece == length(datum.times) - 2"),
        *(
            let(f"{axis}{end}", f"datum.{path}[datum.piece + {end}]")
            for axis, path in (("t", "times"), ("y", "places"))
            for end in (0, 1)
        ),
    ]


def _strokes(kinds: Set[str]) -> Spec:
    """Trains and buses share one legend."""
    drawn = [kind for kind in _COLOURS if kind in kinds or kind in CROWDING_COLOURS]
    narrow = f"(room < {440 if WAY_LEFT in kinds else 330} ? 1 : 2)"  # that label is long
    key = legend("Trips", narrow, 2, symbolType="stroke", symbolStrokeWidth=3, symbolSize=500)
    key["symbolFillColor"] = "transparent"
    return {
        "stroke": by_kind("kind", {kind: _COLOURS[kind] for kind in drawn}, key),
        "strokeDash": by_kind("kind", {kind: _DASHES.get(kind, (1, 0)) for kind in drawn}, key),
    }


def _recorded(kinds: Set[str]) -> list[Spec]:
    """The real trains' runs and stands, beneath the simulated ones."""
    if RECORDED not in kinds:
        return []
    rule = {"type": "rule", "clip": True, "strokeWidth": 4, "strokeOpacity": _FADING}
    rule |= {"tooltip": tooltip({"Really ran": "datum.train", "From": clock("datum.t0"), "To": clock("datum.t1")})}
    run = {"x": time_axis("t0"), "x2": {"field": "t1"}, "y": place("y0"), "y2": {"field": "y1"}}
    stand = {"x": time_axis("came"), "x2": {"field": "t0"}, "y": place("y0"), "y2": {"field": "y0"}}
    layers = [
        layer("recorded_runs", rule, **run, **_strokes(kinds)),
        layer("recorded_stands", rule, **stand, **_strokes(kinds)),
    ]
    steps = [where("datum.came < end && datum.t1 > start"), *PLACED, ON_ROUTE]
    return [{"data": {"name": "recorded"}, "transform": steps, "layer": layers}]


def _buses(kinds: Set[str]) -> list[Spec]:
    """Straight from stop to stop, if both are on the route. At a decision, the loads of later runs are not known."""
    if kinds.isdisjoint((BUS, FULL_BUS)):
        return []
    steps = [
        where("datum.known <= now && datum.t0 < end && datum.t1 > start"),
        *PLACED,
        where("isValid(datum.i) && isValid(datum.j)"),
        look_up("a", "stations", origin="name"),
        look_up("b", "stations", destination="name"),
        let("kind", f"datum.t0 < now ? datum.kind : '{BUS}'"),
    ]
    told = tooltip(
        {
            "Run": "datum.run",
            "From": f"datum.origin + ' ' + {clock('datum.t0')}",
            "To": f"datum.destination + ' ' + {clock('datum.t1')}",
            "Load": f"datum.t0 < now ? {whole('datum.passengers')} + ' in ' + datum.places + ' places' : ''",
            "Left behind": f"datum.t0 < now && datum.denied_boardings >= 0.5 ? {whole('datum.denied_boardings')} : ''",
        }
    )
    line = {"x": time_axis("t0"), "x2": {"field": "t1"}, "y": place("y0"), "y2": {"field": "y1"}}
    rule = {"type": "rule", "clip": True}
    layers = [
        layer("buses", rule | {"strokeWidth": 1.2}, **line, **_strokes(kinds)),
        layer("bus_targets", rule | {"opacity": 0, "strokeWidth": 8, "tooltip": told}, **line),
    ]
    return [{"data": {"name": "buses"}, "transform": steps, "layer": layers}]


def _trains(kinds: Set[str]) -> tuple[Spec, Spec]:
    """Their lines, and the signs on them."""
    signs = {kind: shape for kind, shape in _SHAPES.items() if kind in kinds}
    line = {"x": time_axis("t0"), "x2": {"field": "t1"}, "y": place("y0"), "y2": {"field": "y1"}}
    widths = {"domain": {"expr": "[0, longest]"}, "range": [0.3, {"expr": f"{NARROW} ? 3 : 4"}]}
    sizes = {"expr": "[ceil(longest / 3), longest]"}
    stroke = {
        **_strokes(kinds),
        "strokeWidth": number(
            "drawn", scale=widths, legend=legend("Carriages", wide=1, values=sizes, format="d", symbolSize=500)
        ),
    }
    rule = {"type": "rule", "clip": True, "strokeOpacity": _FADING}
    short = {"y2Offset": {"expr": f"datum.to_its_end ? {_aside('(datum.y0 - datum.y1)')} : 0"}}
    pieces = _around_halts() if FAILED_TRAIN in kinds else [let("to_its_end", "true")]
    trains = layer("trains", rule | short, *pieces, **line, **stroke)
    stands = where("datum.carriages && datum.came_to == datum.a && datum.came < datum.t0")
    stop = {"x": time_axis("came"), "x2": {"field": "t0"}, "y": place("y0"), "y2": {"field": "y0"}}
    turning, sign = (
        where("datum.turn"),
        {"type": "point", "color": INK, "fill": "white", "opacity": _FADING, "size": 42},
    )
    sign |= {"strokeWidth": 1.2, "tooltip": _TRIP}
    shape = by_kind("sign", signs or _SHAPES, legend("Changes", wide=2, symbolOpacity=1) if signs else None)
    at = {"x": time_axis("t"), "y": place("y"), "shape": shape}
    middle = let("t", "0.6 * datum.t0 + 0.4 * datum.t1"), let("y", "0.6 * datum.y0 + 0.4 * datum.y1")
    arrival, visible = (let("t", "datum.enters"), let("y", "datum.y1")), where("inrange(datum.t, [start, end])")
    # A turn reaches beyond its station and back, so that turns which overlap can be told apart.
    link = {
        "type": "rule",
        "clip": True,
        "color": INK,
        "opacity": _FADING,
        "y2Offset": {"expr": "datum.y1 > datum.y0 ? 9 : -9"},
    }
    halves = turning, let("midway", "(datum.enters + datum.leaves) / 2"), {"fold": ["enters", "leaves"]}
    waiting = {"x": time_axis("value"), "x2": {"field": "midway"}, "y": place("y1"), "y2": {"field": "y1"}}
    before = {"came": "enters", "came_to": "b", "change_before": "change"}  # of the same train's previous leg
    current = [
        where("datum.first <= step && step <= datum.last"),
        *PLACED,
        ON_ROUTE,
        let("enters", "datum.t1 + datum.outside"),
        let("runs", "datum.carriages > 0"),
        let("drawn", "datum.carriages || longest / 3"),
        {
            "window": [{"op": "lag", "field": field, "as": name} for name, field in before.items()],
            "groupby": ["train", "runs"],
            "sort": [{"field": "t0"}],
        },
        where("(datum.came_to == datum.a ? datum.came : datum.t0) < end && max(datum.enters, datum.leaves) > start"),
    ]
    # A late train is marked where it begins to be late, or comes into the diagram.
    changes = where(f"datum.change && (datum.change != '{LATE}' || datum.change_before != '{LATE}')")
    glow = rule | {"strokeWidth": {"expr": f"{NARROW} ? 7 : 10"}, "strokeCap": "round"}
    added = where("datum.measure"), let("kind", "datum.measure"), *pieces
    chosen, is_the_trip = where("datum.train == train"), "abs(datum.departure - trip) < 0.01"
    marker = {"type": "rule", "clip": True, "color": _MARKER, "strokeCap": "round"}
    marker["strokeWidth"] = {"expr": f"{is_the_trip} ? 20 : 11"}
    named = [
        chosen,
        *middle,
        visible,
        let("other", f"{is_the_trip} ? 0 : 1"),
        {"window": [{"op": "row_number", "as": "rank"}], "sort": [{"field": "other"}, {"field": "t"}]},
        where("datum.rank == 1"),
    ]
    name = {"type": "text", "fontWeight": "bold", "fontSize": 13, "limit": {"expr": "width / 2"}}
    name["align"] = {"expr": "datum.t < (start + end) / 2 ? 'left' : 'right'"}
    name["dx"] = {"expr": "datum.t < (start + end) / 2 ? 12 : -12"}
    label = {"x": time_axis("t"), "y": place("y"), "text": {"field": "train"}}
    lines = [
        layer("chosen", marker, chosen, *pieces, **line),
        *([] if kinds.isdisjoint(_GLOWS) else [layer("measures", glow, *added, **line, **_strokes(kinds))]),
        trains,
        layer("stands", rule, stands, **stop, **stroke),
        layer("turns", link, *halves, **waiting),
        layer(
            "targets", {"type": "rule", "clip": True, "opacity": 0, "strokeWidth": 8, "tooltip": _TRIP}, *pieces, **line
        ),
    ]
    marks = [
        layer(
            "changes",
            sign,
            changes,
            *pieces,
            where("!datum.piece"),
            let("sign", "datum.change"),
            *middle,
            visible,
            **at,
        ),
        layer("turnings", sign, turning, let("sign", "datum.turn"), *arrival, visible, **at),
        layer("chosen_halo", name | {"stroke": _MARKER, "strokeWidth": 6, "strokeJoin": "round"}, *named, **label),
        layer("chosen_name", name, *named, **label),
    ]
    legs = {"data": {"name": "legs"}, "transform": current}
    return legs | {"layer": lines}, legs | {"layer": marks}


def _now() -> list[Spec]:
    moment = [let("t", "now"), where("inrange(now, [start, end]) && !datum.order"), let("label", clock("now"))]
    label = {"type": "text", "y": -8, "fontWeight": "bold"}
    return [
        layer("moment", {"type": "rule", "color": INK, "strokeWidth": 1.5}, *moment, table="stops", x=time_axis("t")),
        layer("moment_time", label, *moment, table="stops", x=time_axis("t"), text={"field": "label"}),
    ]
