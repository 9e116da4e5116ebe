"""What the solver does with the rest of a time limit, on railways that are small enough to know the optimum."""

import numpy as np
import pytest

from railhorizon.scenarios import changed
from railhorizon.scenarios.schema.weights import Weights
from railhorizon.sim import reschedule, simulate
from railhorizon.solver import Problem
from railhorizon.solver.building import build_network
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.exact.closing import close_gap
from railhorizon.solver.exact.possible_arcs import possible_arcs
from railhorizon.solver.exact.search import Search
from railhorizon.solver.greedy import first_schedule
from railhorizon.solver.model.composition_model import CompositionModel
from support.cutting import bounds_with_cuts, solved_to_the_optimum
from support.miniatures import railway, train, with_plan
from support.random_days import random_railway, random_scenario

AMPLE = 3600
FRACTIONAL = (8, 13, 27)  # the seeds of some days whose relaxation lies under the optimum


def random_day(seed):
    given = random_railway(seed, demand=False)
    return given, random_scenario(given, seed, kinds=("blockage", "defect"), events=2)


def from_the_first_schedule(problem):
    model = CompositionModel.of(build_network(problem))
    start, duals = model.answer(first_schedule(model.network)), np.zeros(len(model.lower))
    return Search(model, start, duals=duals, gap=0, deadline=Deadline(AMPLE))


def test_no_train_takes_more_units_than_there_can_be():
    out, back = train("out", "A 08:00, B 09:00", passengers=10), train("back", "B 12:00, A 13:00", passengers=10)
    given = with_plan(railway(out, back, yards="A B"), {"out": "S", "back": "S"}, {"A": "S", "B": "S L"})
    loads = dict.fromkeys(given.timetable.trips, 10.0)
    network = build_network(Problem(given, given.timetable, loads, Weights().rescheduling()))
    arcs = possible_arcs(CompositionModel.of(network), np.ones(len(network.graph.cost), dtype=bool), Deadline())
    trains = {"A": set(), "B": set()}
    for link, _, after, _ in zip(*network.changes_of(arcs), strict=True):
        trains[network.links[link].station].add("".join(network.catalogue.compositions[after]))
    # A has one S. B has an S and an L, and may get the S from A.
    assert trains == {"A": {"", "S"}, "B": {"", "S", "L", "SS", "SL", "LS"}}


@pytest.mark.parametrize("seed", range(40))
def test_it_reaches_the_optimum_and_proves_it(seed):
    _, problem, optimum = solved_to_the_optimum(*random_day(seed))
    assert max(bounds_with_cuts(problem)) <= optimum.objective + 1e-3
    search = close_gap(from_the_first_schedule(problem))
    assert (search.cost, search.stop) == (pytest.approx(optimum.objective, abs=1e-3), "optimal")


@pytest.mark.parametrize("seed", FRACTIONAL)
def test_cuts_raise_a_fractional_bound(seed):
    _, problem, optimum = solved_to_the_optimum(*random_day(seed))
    first, *_, last = bounds_with_cuts(problem)
    assert (first + optimum.objective) / 2 < last <= optimum.objective + 1e-3


@pytest.mark.parametrize("command", [reschedule, simulate])
def test_a_gap_above_the_one_asked_for_gets_one_note(command):
    given, scenario = random_day(FRACTIONAL[0])

    def notes(**control):
        settings = {f"control.{key}": value for key, value in control.items()}
        return [note for note in command(given, changed(scenario, settings)).summary["notes"] if "gap" in note]

    (note,) = notes(time_limit=1e-9)
    assert note.endswith("above the 0.1% asked for. A longer --time-limit may narrow it.")
    assert notes(time_limit=AMPLE) == notes(solver="dispatcher") == []
