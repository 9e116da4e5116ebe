"""What loads that may come add to the expected cost of each composition."""

from collections.abc import Sequence

import numpy as np

from railhorizon.scenarios.railway.timetable import Trip
from railhorizon.solver.arrays import Floats
from railhorizon.solver.model.compositions import Catalogue
from railhorizon.solver.model.planned import reference
from railhorizon.solver.objective.terms import CompositionFacts, trip_costs
from railhorizon.solver.problem import Problem


def chance_costs(problem: Problem, known: Catalogue, trips: Sequence[Trip]) -> Floats:
    """Trip x composition."""
    row = {trip.id: number for number, trip in enumerate(trips)}
    chances = [each for each in problem.chances if each.carrier in row]
    costs, every = (
        np.zeros((len(trips), len(known.compositions))),
        CompositionFacts.of(known, np.arange(len(known.compositions))),
    )
    if chances:
        empty = reference(problem.railway).trips(
            known, [each.trip for each in chances], {each.trip.id: 0 for each in chances}
        )
        loaded = empty._replace(passengers=np.array([[each.passengers] for each in chances]))
        added = trip_costs(problem.weights, loaded, every) - trip_costs(problem.weights, empty, every)
        np.add.at(costs, [row[each.carrier] for each in chances], added * np.array([[each.share] for each in chances]))
    return costs
