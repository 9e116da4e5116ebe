"""The tables of a railway folder. A new column is a `Column` here and a field of its record."""

from dataclasses import dataclass, replace

from railhorizon.scenarios.io import limits
from railhorizon.scenarios.io.tables.columns import (
    FLAG,
    MINUTES,
    NAME,
    TEXT,
    Column,
    TableLayout,
    choice,
    integer,
    joined,
    joined_times,
    name,
    number,
    time,
)
from railhorizon.scenarios.railway import Composition, Line, Station, Transition, Trip, UnitType


@dataclass(frozen=True, slots=True)
class Assignment:
    trip: str
    composition: Composition = ()


@dataclass(frozen=True, slots=True)
class Stock:
    station: str
    unit_type: str
    units: int


_SIDE = choice("front", "rear", "both", "none")
_PLACES = integer(0, 20_000)
_LOAD = number(0, 1_000_000, counts=True)
_TIME = time("departure", "arrival")

STATIONS = TableLayout(
    "stations",
    (
        Column("station", name("|"), field="id", about="The other tables refer to the station by this id."),
        Column("name", TEXT, about="Reports show this name."),
        Column("lat", number(-90, 90), "nothing", aliases=("latitude",), about="This is its latitude in degrees."),
        Column(
            "lon",
            number(-180, 180),
            "nothing",
            aliases=("longitude", "lng", "long"),
            about="This is its longitude in degrees.",
        ),
        Column("yard", FLAG, about="This flag says that units can be coupled and uncoupled here."),
        Column("turning", FLAG, "nothing", about="This flag says that trains can be turned short here."),
        Column(
            "turn_minutes",
            MINUTES,
            "nothing",
            field="turn_seconds",
            about="A short turn or a reversal needs this long.",
        ),
        Column(
            "shunt_minutes",
            MINUTES,
            "nothing",
            field="shunt_seconds",
            about="This long after a unit has arrived, another train can take it.",
        ),
        Column(
            "couple",
            _SIDE,
            "nothing",
            about="Units join on this side of the arriving train: `front`, `rear`, `both` or `none`.",
        ),
        Column("uncouple", _SIDE, "nothing", about="Units leave on this side of the arriving train."),
        Column(
            "shunt_units", integer(0, 100), "nothing", about="At most this many units join or leave a train at once."
        ),
        Column(
            "yard_carriages",
            integer(0, 100_000),
            "nothing",
            about="The yard has room for this many carriages that are in no train, or else for any number.",
        ),
        Column(
            "tracks",
            integer(1, 1000),
            "nothing",
            about="This many trains can stand here at once between two trips, or else any number.",
        ),
        Column(
            "headway_minutes",
            MINUTES,
            "nothing",
            field="headway_seconds",
            aliases=("headway",),
            about="Two trains that leave towards the same neighbour are at least this far apart.",
        ),
        Column(
            "timezone",
            TEXT,
            "nothing",
            about="The timetable is in this zone, such as `Europe/Amsterdam`. All stations must agree.",
        ),
        Column(
            "crossover",
            FLAG,
            "nothing",
            about="This flag says that trains can change tracks here, and so can cross on single track.",
        ),
    ),
    Station,
    key=("station",),
    max_rows=limits.MAX_STATIONS,
)
UNIT_TYPES = TableLayout(
    "unit_types",
    (
        Column("unit_type", name("+"), field="id", about="This is the id of the type."),
        Column("family", NAME, about="Only types of one family can be coupled."),
        Column("carriages", integer(1, 100), about="One unit has this many carriages."),
        Column("seats", _PLACES, about="It has this many seats, apart from those in first class."),
        Column(
            "count",
            integer(0, limits.MAX_UNITS),
            "header",
            about="The fleet has this many units. If the cell is empty, `plan` takes as many as it needs.",
        ),
        Column("length_m", number(0, 999), "nothing", aliases=("length",), about="This is a unit's length in metres."),
        Column("first_seats", _PLACES, "nothing", about="It has this many first-class seats."),
        Column(
            "standing",
            _PLACES,
            "nothing",
            about="It has room for this many standing passengers, or else as `standing_per_seat` says.",
        ),
        Column(
            "daily_cost",
            number(0, 10**9, counts=True),
            "nothing",
            about="`plan` pays this many points for each unit that it uses.",
        ),
    ),
    UnitType,
    key=("unit_type",),
    max_rows=limits.MAX_UNIT_TYPES,
)
TRIPS = TableLayout(
    "trips",
    (
        Column("trip", NAME, field="id", about="This is the id of the trip."),
        Column("train", NAME, about="This is the id of its train."),
        Column("line", NAME, about="This is the id of the train's line."),
        Column("origin", NAME, names="stations", about="It leaves this station."),
        Column("departure", _TIME, about="It leaves at this time."),
        Column("destination", NAME, names="stations", about="Its next call is at this station."),
        Column("arrival", _TIME, about="It arrives at this time."),
        Column("km", number(0, 5000), about="It is this long."),
        Column("max_carriages", integer(1, 999), about="No longer train fits the platforms."),
        Column(
            "passengers",
            _LOAD,
            "nothing",
            about="This is the forecast load. Without it, the load follows from `demand.csv`, or else is 0.",
        ),
        Column("first_passengers", _LOAD, "nothing", about="This many travel in first class, besides `passengers`."),
        Column(
            "via",
            joined("|"),
            "nothing",
            names="stations",
            about="It passes these stations without a call, joined by `|`. A blockage there stops it too.",
        ),
        Column("boarding", FLAG, "nothing", about="This flag says that passengers may get on at the origin."),
        Column("alighting", FLAG, "nothing", about="This flag says that passengers may get off at the destination."),
        Column(
            "max_length_m",
            number(1, 9999),
            "nothing",
            about="This is the longest train in metres. Every unit type then needs a `length_m`.",
        ),
        Column("empty", FLAG, "nothing", about="This flag marks an empty run, which the solver may use or leave."),
        Column(
            "via_times",
            joined_times("departure", "arrival"),
            "nothing",
            about="It leaves the stations of `via` at these times, or else by straight-line distance.",
        ),
        Column(
            "min_minutes",
            MINUTES,
            "nothing",
            field="min_seconds",
            about="A late train can run the trip in this time, or else needs the planned time.",
        ),
        Column("number", TEXT, "nothing", about="People call the train by this number. Without it, they see its id."),
        Column("part_of", NAME, "nothing"),
        Column("via_arrivals", joined_times("departure", "arrival"), "nothing"),
    ),
    Trip,
    key=("trip",),
    max_rows=limits.MAX_TRIPS,
)
ONLY_IN_A_RESULT = "part_of", "via_arrivals"  # of the columns of trips
RESULT_TRIPS = replace(
    TRIPS,
    columns=(
        *TRIPS.columns,
        Column("serves", joined("|"), "nothing"),
        Column("extra", FLAG, "nothing"),
        Column("due", time("departure", "arrival", "due"), "nothing"),
    ),
)
TRANSITIONS = TableLayout(
    "transitions",
    (
        Column("arriving", NAME, names="trips", about="The rolling stock comes from this trip."),
        Column("departing", NAME, names="trips", about="It goes on with this trip."),
        Column("reverses", FLAG, about="This flag says that the front of the train becomes its rear."),
        Column("shunting", FLAG, about="This flag says that the composition may change here."),
        Column(
            "position",
            integer(0, 2),
            "nothing",
            about="A split or combined trip has two rows: 1 for the front part, and 2 for the rear part.",
        ),
        Column(
            "fork",
            choice("split", "combined"),
            "nothing",
            about="Say `split` or `combined` on a row whose other part does not run.",
        ),
    ),
    Transition,
    key=("arriving", "departing"),
    max_rows=limits.MAX_TRIPS,
)
LINES = TableLayout(
    "lines",
    (
        Column("line", NAME, field="id", about="This is the id of the line."),
        Column(
            "family",
            NAME,
            "nothing",
            about="The plan uses only this family on the line. With `any`, each train may have its own.",
        ),
        Column("category", NAME, "nothing", about="Passengers avoid the category `sprinter`."),
        Column(
            "unit_types",
            joined("|"),
            "nothing",
            names="unit_types",
            about="Only these types, joined by `|`, may ever run the line.",
        ),
    ),
    Line,
    key=("line",),
    optional=True,
    max_rows=limits.MAX_TRIPS,
)
CIRCULATION = TableLayout(
    "circulation",
    (
        Column("trip", NAME, names="trips", about="This is the id of a trip."),
        Column(
            "composition",
            joined("+"),
            "header",
            names="unit_types",
            about="These are its planned unit types, from front to rear and joined by `+`.",
        ),
    ),
    Assignment,
    key=("trip",),
    optional=True,
    max_rows=limits.MAX_TRIPS,
)
INVENTORY = TableLayout(
    "inventory",
    (
        Column("station", NAME, names="stations", about="The units stand at this station at the start of the day."),
        Column("unit_type", NAME, names="unit_types", about="They are of this type."),
        Column("units", integer(0, limits.MAX_UNITS), about="There are so many, spares included."),
    ),
    Stock,
    key=("station", "unit_type"),
    optional=True,
    max_rows=limits.MAX_TRIPS,
)

PLAN = (CIRCULATION, INVENTORY)
LAYOUTS = (STATIONS, UNIT_TYPES, TRIPS, TRANSITIONS, LINES, *PLAN)
DEMAND_TABLES = ("demand", "demand_stations", "demand_profile")  # in several forms, so read by `demand`
