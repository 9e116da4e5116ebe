"""What the built-in dispatcher does when the solver, which sees the whole day, finds no units for a train.

It takes back the measures that spend units, and offers the solver empty runs.
"""

from railhorizon.scenarios.arrays import NONE, marked
from railhorizon.sim.control.measure_book import MeasureBook, OrderedMeasure
from railhorizon.sim.control.response import Reason
from railhorizon.sim.control.scheduling import DraftSchedule, Scheduler
from railhorizon.solver.measures.kinds import KINDS, proposed

MOST_OFFERS = 12  # of runs, in one solve


def with_units_found(
    scheduler: Scheduler, book: MeasureBook, draft: DraftSchedule
) -> tuple[MeasureBook, DraftSchedule]:
    for remedy in _without_measures_that_take_units, _with_offered_runs:
        if draft.without_units and scheduler.has_time():
            book, draft = remedy(scheduler, book, draft) or (book, draft)
    return book, draft


def _without_measures_that_take_units(
    scheduler: Scheduler, book: MeasureBook, draft: DraftSchedule
) -> tuple[MeasureBook, DraftSchedule] | None:
    """A rehearsal sees only a few hours, so it may have spent a unit that is needed later."""
    state = scheduler.situation.knowledge.state
    taking = [
        entry
        for entry in book.open_to_change(state)
        if entry.edit.departures and not entry.edit.given_up and not any(trip.empty for trip in entry.edit.plan.trips)
    ]
    if not any(entry.time == state.now for entry in taking):
        return None
    fewer = book.without(taking, state.now, "a train would have been left without units")
    other = scheduler.draft(fewer.edits, "without the measures that take units")
    return (fewer, other) if len(other.without_units) < len(draft.without_units) else None


def _with_offered_runs(
    scheduler: Scheduler, book: MeasureBook, draft: DraftSchedule
) -> tuple[MeasureBook, DraftSchedule] | None:
    """The solver uses those that it needs. They are kept if the trains that they save are worth more than they cost."""
    situation, in_force = scheduler.situation, scheduler.settings.control.measures_in_force
    names = [name for name in in_force if KINDS[name].weighed == "by the solver"]
    offered, claimed = list[OrderedMeasure](), {claim for edit in book.edits for claim in edit.claims}
    for proposal in proposed(draft.prospect, names)[:MOST_OFFERS]:
        for measure in (measure for measure in proposal.measures if not situation.rulebook.fault([measure])):
            if claimed.isdisjoint((edit := situation.rulebook.edit(measure)).claims):
                offered.append(OrderedMeasure(situation.now, measure, edit, Reason(proposal.purpose)))
                claimed |= edit.claims
    if not offered:
        return None
    other = scheduler.draft([*book.edits, *(entry.edit for entry in offered)], "trains without units")
    used = [entry for entry in offered if any(other.circulation.get(name) for name in entry.edit.departures)]
    if used and used != offered:
        other = scheduler.draft([*book.edits, *(entry.edit for entry in used)], "trains without units")
    if not used or (saving := _cost(draft) - _cost(other)) <= 0:
        return None
    shares = [entry._replace(reason=entry.reason._replace(saving=saving / len(used))) for entry in used]
    return book.with_entries(shares), other


def _cost(draft: DraftSchedule) -> float:
    """Of the rolling stock, of the delays, and of the trips without units, as the total cost would count them."""
    prospect = draft.prospect
    rows = prospect.state.table.rows(draft.without_units)
    lost = marked(rows[rows != NONE], len(prospect.state.table))
    losses = sum(prospect.loss_cost([row for row in train if lost[row]]) for train in prospect.trains(lost))
    return draft.solution.objective - draft.solution.cancellation_cost + losses + prospect.delay_cost
