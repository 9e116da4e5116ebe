"""The plan with names on its units."""

import simpy

from railhorizon.scenarios.caching import once_for_each
from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.railway import Railway
from railhorizon.scenarios.railway.traffic import traffic_rules
from railhorizon.sim.world.fleet import PlannedDuties, Units
from railhorizon.sim.world.log import EventLog
from railhorizon.sim.world.orders import Orders
from railhorizon.sim.world.trains import Trains
from railhorizon.solver.faults import plan_faults


@once_for_each
def planned_duties(railway: Railway) -> PlannedDuties:
    """Found by running the plan."""
    if railway.plan is None:
        raise InputError("the railway has no plan (circulation.csv and inventory.csv); run `railhorizon plan` first")
    if faults := plan_faults(railway):
        raise InputError(*faults)
    env, units = simpy.Environment(), Units(railway, PlannedDuties())
    Trains(env, traffic_rules(railway, moving=False), units, EventLog()).follow(Orders.as_planned(railway))
    env.run()
    return PlannedDuties(units.consists, units.joins)
