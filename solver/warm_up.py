"""The compiled loops load, or compile, on first use. That should not eat into a decision's time limit."""

from functools import cache

import numpy as np

from railhorizon.scenarios.railway import Plan, Railway, Station, Timetable, Trip, UnitType
from railhorizon.scenarios.schema.weights import Weights
from railhorizon.solver.building import build_network
from railhorizon.solver.greedy import first_schedule
from railhorizon.solver.model.shortest_paths import reduced_costs
from railhorizon.solver.problem import Problem


@cache
def load_compiled_code() -> None:
    """Runs them once, on a railway of one trip."""
    timetable = Timetable({"trip": Trip("trip", "train", "line", "A", 0, "B", 60, 1.0, 1)}, ())
    stations = {name: Station(name, name, yard=True) for name in "AB"}
    plan = Plan({"trip": ("unit",)}, {("A", "unit"): 1})
    railway = Railway(stations, {"unit": UnitType("unit", "family", 1, 1)}, timetable, plan=plan)
    network = build_network(Problem(railway, timetable, {"trip": 0.0}, Weights().rescheduling()))
    first_schedule(network)
    reduced_costs(network.graph, network.graph.cost, np.zeros(network.ledger.floor.shape))
