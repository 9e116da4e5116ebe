"""Every kind of move, good or bad, against a recount of the whole schedule."""

from collections import Counter
from itertools import product

import numpy as np
import pytest

from railhorizon.scenarios.railway import NEVER
from railhorizon.scenarios.schema.control import Control
from railhorizon.solver import evaluate
from railhorizon.solver.building import build_network
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.heuristics.adjusted_path import random_path
from railhorizon.solver.heuristics.composition_change import changed_to, random_change
from railhorizon.solver.heuristics.composition_model import SingleType
from railhorizon.solver.heuristics.duties import duties
from railhorizon.solver.heuristics.layout import LESS, MORE, NONE
from railhorizon.solver.heuristics.legs import Sides, legs
from railhorizon.solver.heuristics.related_chains import RelatedChains
from railhorizon.solver.heuristics.starts import dispatched, propagated
from railhorizon.solver.heuristics.two_opt import TwoOpt, best_swap
from railhorizon.solver.heuristics.unit_paths import PathLabels, find_ways, follow_from_yard
from railhorizon.solver.objective.score import figures, weighted
from support.windows import windows

SEEDS = range(9)


def drafts(seeds=SEEDS):
    for seed in seeds:
        for problem, _ in windows(seed):
            network = build_network(problem)
            yield propagated(network) if seed % 2 else dispatched(network, duties(network), "none")


def recounted(draft):
    """Raises if the trains cannot run the schedule."""
    problem, circulation = draft.network.problem, draft.network.circulation(draft.schedule)
    objective = evaluate(problem, circulation).objective
    if problem.window_end == NEVER:
        terms = figures(problem.railway, problem.timetable, circulation, problem.loads)
        assert objective == pytest.approx(weighted(terms, problem.weights), abs=1e-4)
    return objective


def two_opt(draft, rng):
    found, swaps = TwoOpt(draft.network, duties(draft.network)).swaps(draft)
    for row in rng.permutation(len(swaps)):
        if len(move := best_swap(draft.arrays, found, swaps[[row]], np.inf)):
            return [move]
    return []


def one_type(draft, rng):
    return [SingleType(0.01, Deadline()).one_type(draft, int(rng.integers(draft.surplus.shape[1])))]


def related_chains(draft, rng):
    return [RelatedChains(draft.network, Control(), Deadline(), rng).solved(draft, 2)]


@pytest.mark.parametrize(
    ("moves", "steps"), [(two_opt, 5), (random_path, 5), (random_change, 5), (one_type, 2), (related_chains, 2)]
)
def test_a_move_keeps_the_schedule_feasible_and_costs_what_it_said(moves, steps):
    rng, made = np.random.default_rng(1), 0
    for draft in drafts():
        objective = recounted(draft)
        for _ in range(steps):
            for move in filter(len, moves(draft, rng)):
                objective += draft.cost_of(move)
                draft.make(move)
                made += 1
                assert recounted(draft) == pytest.approx(objective, abs=1e-4)
                assert draft.objective == pytest.approx(objective, abs=1e-4)
                assert (draft.surplus == draft.network.surplus(draft.schedule)).all()
    assert made >= len(SEEDS)


def test_costing_a_move_leaves_no_trace_and_a_lone_arc_is_refused():
    for draft in drafts(range(4)):
        before, graph = draft.copy(), draft.network.graph
        for arc in np.setdiff1d(np.arange(len(graph.cost)), draft.schedule)[::7]:
            assert draft.cost_of(np.array([arc])) == np.inf  # it does not join its neighbours
        assert (draft.schedule == before.schedule).all()
        assert (draft.surplus == before.surplus).all()


def test_a_unit_path_costs_what_its_label_says():
    followed = 0
    for draft in drafts(range(6)):
        ways, book, cost = PathLabels.room(draft.layout), draft.network.ledger, draft.network.graph.cost
        for kind, change in product(range(draft.surplus.shape[1]), (LESS, MORE)):
            find_ways(draft.arrays, kind, change, NONE, ways)
            for slot in np.flatnonzero(np.isfinite(ways.slot_cost)):
                trial = draft.copy()
                assert follow_from_yard(trial.arrays, ways, slot, kind, change)
                total = cost[trial.schedule].sum() + book.balance_weight * np.abs(trial.surplus[book.last_slot]).sum()
                assert total - draft.objective == pytest.approx(ways.slot_cost[slot], abs=1e-4)
                assert np.delete(trial.surplus, book.last_slot, axis=0).min(initial=0) >= 0
                followed += (trial.schedule != draft.schedule).any()
    assert followed > 100


def test_the_legs_add_up_to_the_trains_and_follow_each_other():
    for draft in drafts():
        network, found = draft.network, legs(draft, Sides.of(draft.network))
        units = np.zeros((len(network.links), draft.surplus.shape[1]))
        for kind, first, end, following in zip(*found, strict=True):
            units[first:end, kind] += 1
            if following != NONE:
                left, joined = network.links[end], network.links[found.first[following]]
                shunting = network.problem.railway.stations[left.station].shunt_seconds
                assert (left.station, kind) == (joined.station, found.kind[following])
                assert left.arriving.arrival + shunting <= joined.departing.departure
        assert (units == network.catalogue.units[draft.compositions]).all()
        assert max(Counter(found.next[found.next != NONE]).values(), default=1) == 1


def test_a_composition_change_takes_the_arc_asked_for():
    taken = 0
    for draft in drafts(range(4)):
        graph = draft.network.graph
        for arc in np.setdiff1d(np.flatnonzero(np.isin(graph.tail, graph.tail[draft.schedule])), draft.schedule):
            if len(move := changed_to(draft, int(arc))):
                taken += 1
                assert arc in move
    assert taken > 20


def test_the_composition_model_leaves_the_other_types_on_their_trips():
    changed = 0
    for draft in drafts(range(6)):
        units = draft.network.catalogue.units
        for kind in range(units.shape[1]):
            before = units[draft.compositions]
            draft.make(SingleType(0.0, Deadline()).one_type(draft, kind))
            moved = (units[draft.compositions] != before).any(axis=0)
            assert not np.delete(moved, kind).any()
            changed += moved[kind]
    assert changed > 5
