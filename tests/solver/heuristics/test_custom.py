"""Neighbourhoods that users bring."""

from threading import Event

import pytest

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.schema.control import Control
from railhorizon.scenarios.schema.weights import Weights
from railhorizon.solver import Limits, Problem, evaluate, local_search
from support.miniatures import railway, train, with_plan
from support.windows import windows

ALONE = Limits(Control(solver="heuristic", neighbourhoods=()))


def crowded():
    """A train that reverses at B without shunting. 250 want its 100 seats, and an S and an L are spare."""
    out, back = train("out", "A 08:00, B 09:00"), train("back", "B 09:10, A 10:10")
    planned = with_plan(
        railway(out, back, yards="A", turns=[("out", "back")]), {"out": "S", "back": "S"}, {"A": "S S L"}
    )
    return Problem(planned, planned.timetable, {"out-A": 250, "back-B": 250}, Weights().rescheduling())


def proposing(*changes):
    def proposals(problem, circulation):
        yield from changes

    return proposals


def test_a_change_reaches_the_trips_that_must_run_alike_and_is_named_in_the_gains():
    solution = local_search(proposing({"back-B": ("S", "L")}))(crowded(), ALONE)
    assert solution.circulation == {"out-A": ("L", "S"), "back-B": ("S", "L")}
    assert [each.step for each in solution.gains] == ["start", "proposals"]


@pytest.mark.parametrize(
    "change",
    [
        {"out-A": ("L", "L")},  # there is one L
        {"out-A": ("S", "S", "L")},  # seven carriages
        {"out-A": ("S", "L"), "back-B": ("S", "L")},  # it reverses
        {"out-A": ()},  # dearer
        {},
    ],
)
def test_a_change_that_cannot_be_run_or_gains_nothing_is_passed_over(change):
    assert local_search(proposing(change))(crowded(), ALONE).circulation == {"out-A": ("S",), "back-B": ("S",)}


@pytest.mark.parametrize(
    ("change", "words"),
    [({"nope": ("S",)}, "trip 'nope'"), ({"out-A": "S"}, "tuple"), ({"out-A": ("X",)}, "unit types"), ("a", "mapping")],
)
def test_a_malformed_change_is_reported(change, words):
    with pytest.raises(InputError, match=words):
        local_search(proposing(change))(crowded(), ALONE)


@pytest.mark.parametrize("seed", range(6))
def test_the_optimum_is_taken_when_it_is_proposed(seed):
    for problem, best in windows(seed):
        solution = local_search(proposing(best.circulation))(problem, ALONE)
        assert evaluate(problem, solution.circulation).objective == pytest.approx(best.objective, abs=1e-4)


def test_a_stopped_search_keeps_its_best_schedule():
    stop = Event()

    def interrupted(problem, circulation):
        stop.set()
        yield {"out-A": ("S", "S")}
        yield {"out-A": ("S", "L")}

    solution = local_search(interrupted, stop=stop)(crowded(), Limits(Control(solver="vns", neighbourhoods=())))
    assert (solution.circulation["out-A"], solution.stop) == (("S", "S"), "time limit")
