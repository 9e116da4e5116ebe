"""A dispatcher's word. Disobeying it costs more than any number of cancellations that a dispatcher would accept.

So the problem keeps a solution when the word cannot be obeyed, and the result says which was not.

The objective gains the terms `disobeyed_instructions`, which the gap treats as cancellations, and `shunting_penalties`.
Shunting here means a change between two trips, so a train may still start or end its day.
"""

from collections.abc import Iterator, Mapping, Sequence
from math import ceil

import numpy as np

from railhorizon.scenarios.arrays import Floats, Ints
from railhorizon.scenarios.railway import Circulation, Timetable
from railhorizon.scenarios.schema.instructions import FixedComposition, Instruction, Shunting
from railhorizon.solver.arrays import Indexes
from railhorizon.solver.model.compositions import EMPTY
from railhorizon.solver.model.graph import Network
from railhorizon.solver.model.shunting import Link, links

CANCELLATIONS = 100  # that weigh as much as disobeying once
LEAST_COST = 1e6  # of disobeying, where cancellations are cheap


def as_cancellations(weights: Mapping[str, float]) -> int:
    cancelling = weights.get("cancelled_trips", 0.0)
    return max(CANCELLATIONS, ceil(LEAST_COST / cancelling)) if cancelling else 0


def instruction_weights(weights: Mapping[str, float]) -> dict[str, float]:
    disobeying = as_cancellations(weights) * weights.get("cancelled_trips", 0.0)
    return {"disobeyed_instructions": disobeying or LEAST_COST, "shunting_penalties": 1.0}


def concerned(instruction: Shunting, link: Link) -> bool:
    """The start or end of a train's day is no choice, and neither is a fork."""
    return bool(link.arriving and link.departing and not link.hands_over) and instruction.concerns(*link[:2])  # type: ignore[arg-type]


class InstructionCosts:
    """The instructions, for each link of a network and the stage after it."""

    def __init__(self, network: Network) -> None:
        problem, known, some_links = network.problem, network.catalogue, network.links
        self._weight = instruction_weights(problem.weights)["disobeyed_instructions"]
        self._rules = {rule: np.zeros(len(some_links)) for rule in ("forbid", "penalise", "force")}
        self._wrong = np.zeros((len(some_links), len(known.compositions)))
        places, within_window = network.trip_places, network.stage_table.links.decided_at <= problem.window_end
        for each in problem.instructions:
            if isinstance(each, Shunting):
                hit = np.array([concerned(each, link) for link in some_links], bool) & within_window
                self._rules[each.rule][hit] += each.penalty or 1
            elif each.trip in places:
                link, mirrored = places[each.trip]
                self._wrong[link] += 1
                self._wrong[link, known.numbers[each.units[:: -1 if mirrored else 1]]] -= 1

    def disobeyed(self, link: Ints, before: Ints, after: Ints, move: Indexes) -> Ints:
        """For each of some arcs: how many instructions it disobeys."""
        shunted = (move != 0) & (before != EMPTY) & (after != EMPTY)  # cancelling a train is no way to obey
        count = self._rules["forbid"][link] * (move != 0) + self._rules["force"][link] * ~shunted
        return np.asarray(count + self._wrong[link, after], dtype=np.int64)

    def costs(self, link: Ints, before: Ints, after: Ints, move: Indexes) -> Floats:
        penalties = self._rules["penalise"][link] * (move != 0)
        return np.asarray(self._weight * self.disobeyed(link, before, after, move) + penalties)


def instruction_terms(
    instructions: Sequence[Instruction], timetable: Timetable, circulation: Circulation
) -> dict[str, float]:
    terms = {"disobeyed_instructions": 0.0, "shunting_penalties": 0.0}
    for each in instructions:
        count = len(list(breaches(each, timetable, circulation)))
        if isinstance(each, Shunting) and each.penalty:
            terms["shunting_penalties"] += each.penalty * count
        else:
            terms["disobeyed_instructions"] += count
    return terms


def breaches(instruction: Instruction, timetable: Timetable, circulation: Circulation) -> Iterator[str]:
    """Each choice that went against the instruction, in words."""
    if isinstance(instruction, FixedComposition):
        if instruction.trip in timetable.trips and (ran := circulation[instruction.trip]) != instruction.units:
            yield f"trip {instruction.trip} got {'+'.join(ran) or 'no units'}"
        return
    for link in links(timetable):
        if link.shunting and concerned(instruction, link):
            assert link.arriving and link.departing
            before, after = circulation[link.arriving.id], circulation[link.departing.id]
            if instruction.rule != "force" and len(before) != len(after):
                yield f"trip {link.arriving.id} was shunted"
            elif instruction.rule == "force" and (len(before) == len(after) or not (before and after)):
                yield f"trip {link.arriving.id} was not shunted"


def obstacles(instruction: Instruction, timetable: Timetable) -> Iterator[str]:
    """Why no circulation of this timetable could obey it."""
    if isinstance(instruction, FixedComposition):
        if instruction.trip not in timetable.trips:
            yield f"the disruption removed trip {instruction.trip}"
    elif instruction.rule == "force":
        standing = [link for link in links(timetable) if concerned(instruction, link)]
        if not standing:
            yield "no such train stands there between two trips"
        for link in standing:
            if link.arriving and not link.shunting:
                yield f"the stop after trip {link.arriving.id} allows no shunting"
