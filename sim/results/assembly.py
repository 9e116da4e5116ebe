"""From the record of a day to its result."""

from collections.abc import Mapping

import pandas as pd

from railhorizon.sim.passengers.metrics import Travelled
from railhorizon.sim.passengers.unserved import wanted_loads
from railhorizon.sim.results import rule_tables, tables
from railhorizon.sim.results.causes.tables import Causes
from railhorizon.sim.results.costs import DayAccount, cost_table
from railhorizon.sim.results.events import event_table
from railhorizon.sim.results.listed_trips import ListedTrips
from railhorizon.sim.results.options import option_table
from railhorizon.sim.results.orders import order_table
from railhorizon.sim.results.record import DayRecord
from railhorizon.sim.results.result import Result
from railhorizon.sim.results.rides import ride_table
from railhorizon.sim.results.summary import summary_of
from railhorizon.sim.results.unit_rule_table import unit_rule_table


def result_of(
    day: DayRecord, loads: Mapping[str, float], travelled: Travelled, command: str, own: Mapping[str, str]
) -> Result:
    """`own` names the methods that the user brought."""
    railway, usual = day.railway, day.undisrupted
    assert railway.plan
    # A rescheduled day is counted on the loads that were expected, so its yardstick is too.
    usual_loads = day.forecast if command == "reschedule" and day.intentions else usual.loads
    wanted = wanted_loads(railway, usual) if day.counts_unserved else None
    realised = DayAccount(railway, day.timetable, day.units.ran, loads, travelled, day.scenario.instructions, wanted)
    planned = DayAccount(railway, railway.timetable, railway.plan.circulation, usual_loads, usual, wanted=wanted)
    summary = summary_of(day, realised, planned, command, own)
    listed = ListedTrips(railway, day.timetable, day.added_trips)
    trips = tables.trip_table(day, listed, loads, usual_loads, travelled, simulated=command != "reschedule")
    costs = cost_table(realised, planned, day.cost_weights)
    traced = command != "reschedule" and len(costs)
    causes, spread = Causes(day, realised.service).tables(costs) if traced else (pd.DataFrame(), pd.DataFrame())
    return Result(
        day.railway,
        day.scenario,
        summary,
        trips,
        tables.transition_table(day),
        tables.decision_table(day, listed, trips, summary["solver"]),
        tables.gain_table(day.decisions),
        tables.announcement_table(day.news),
        tables.intention_table(day.railway, day.intentions, day.forecast),
        travelled.lines,
        travelled.stations,
        travelled.hours,
        rule_tables.night_move_table(day, realised.score),
        rule_tables.instruction_table(day),
        rule_tables.yard_table(day),
        unit_rules=unit_rule_table(day),
        events=event_table(day.log),
        costs=costs,
        causes=causes,
        spread=spread,
        options=option_table(day.railway, day.deliberations),
        orders=order_table(day),
        rides=ride_table(travelled),
    )
