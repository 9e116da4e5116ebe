"""`path` with and without delayed transition rows, beside `exact`, on the first decision of a day.

python benchmarks/paths.py RAILWAY SCENARIO... [--gap 0] [--horizon MINUTES]
"""

import argparse
from pathlib import Path
from time import process_time

import numpy as np
import pandas as pd

from railhorizon.scenarios import Railway, Scenario, read_railway, read_scenario
from railhorizon.scenarios.schema.control import Control
from railhorizon.scenarios.schema.scenario_file import changed
from railhorizon.sim import simulate
from railhorizon.solver import Limits, Problem, Solution, solve
from railhorizon.solver.backends import Goal
from railhorizon.solver.branch_and_price.branching import branch_and_price
from railhorizon.solver.branch_and_price.formulation import Formulation
from railhorizon.solver.branch_and_price.master import PathMaster
from railhorizon.solver.branch_and_price.rescheduling import task_of
from railhorizon.solver.building import build_network
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.model.shortest_paths import reduced_costs

METHODS = {
    "exact": {},
    "path": {"solver": "path"},
    "path, all rows": {"solver": "path", "delayed_rows": False},
}


class Posed(Exception):
    """Ends the day at its first problem."""


def first_problem(railway: Railway, scenario: Scenario) -> Problem:
    def posing(problem: Problem, _: Limits) -> Solution:
        raise Posed(problem)

    try:
        simulate(railway, scenario, solver=posing)
    except Posed as posed:
        return posed.args[0]
    raise SystemExit("the scenario has no event")


def as_shipped(problem: Problem, settings: dict[str, object]) -> dict[str, float]:
    started = process_time()
    found = solve(problem, Limits(Control.model_validate(settings)))
    return {"objective": found.objective, "gap %": 100 * found.gap, "CPU s": process_time() - started}


def on_all_arcs(problem: Problem, delayed_rows: bool, slack: float) -> dict[str, float]:
    """As in the paper: no bound, arcs or first paths from the Composition Model."""
    started, network = process_time(), build_network(problem)
    arcs = np.flatnonzero(
        np.isfinite(reduced_costs(network.graph, network.graph.cost, np.zeros(network.ledger.floor.shape)))
    )
    formulation = Formulation(task_of(network)[0], arcs)
    master = PathMaster(formulation.program, delayed_rows)
    values, bound = branch_and_price(formulation.program, master, 0.0, Goal(slack=slack), Deadline())
    assert values is not None
    cost = formulation.found(values).cost
    return {
        "objective": cost,
        "gap %": 100 * (1 - bound / cost),
        "CPU s": process_time() - started,
        "rows": master.size[1],
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("railway", type=Path)
    parser.add_argument("scenarios", type=Path, nargs="+")
    parser.add_argument("--gap", type=float, default=0.0)
    parser.add_argument("--horizon", type=float, help="by default to the end of the day")
    parser.add_argument("--all-arcs", action="store_true", help="also without the start from the Composition Model")
    arguments = parser.parse_args()
    given = read_railway(arguments.railway)
    window = {"control.horizon_minutes": arguments.horizon} if arguments.horizon else {}
    for number, file in enumerate(arguments.scenarios):
        problem = first_problem(given, changed(read_scenario(file), window))
        if not number:
            as_shipped(problem, {"solver": "path", "gap": arguments.gap})  # compiles
        rows = {name: as_shipped(problem, settings | {"gap": arguments.gap}) for name, settings in METHODS.items()}
        for name, delayed in (("all arcs", True), ("all arcs, all rows", False)) if arguments.all_arcs else ():
            rows[name] = on_all_arcs(problem, delayed, arguments.gap * rows["exact"]["objective"])
        print(file.stem, pd.DataFrame(rows).T.round(2).to_string(na_rep=""), sep="\n", flush=True)
