"""The built-in dispatcher: a local search for the orders and measures with the lowest expected cost.

The search first tries thresholds of 30, 0, no limit, 15, 45 and 60 minutes on all the trains together. Once a shorter
one has beaten 30 minutes, the longer ones are left to the end. It then changes the best orders for one train and the
facing train of its line at a time, and for single trains. Then come the measures, and last it tries to cancel the
trains that would turn.

The search stops after `dispatch_options` (12) different orders, so that a run repeats exactly. The few options for one
track left or for a reduction come first, and do not count towards that number. Outages that share no line are searched
apart, each with its own options, and only when they have news. More than three outages that do share lines get fewer
options for each decision, since each of them brings decisions of its own. `time_limit` bounds the whole decision, and
the search may use half of it.

- Proposals take their turn by a rough guess at their gain. One is taken if it saves at least 200 points and 0.3 % of
  the expected cost, because a smaller saving may be the rehearsal's error. The next ones are then proposed from the
  changed day.
- In one decision, as many proposals of a kind may fail as a sixth of `dispatch_options`. For buses it is a third, and
  for diversions a half.
- An extra train sets out only once its line has opened, so that it can be taken back if the estimate is too short.
- A measure that has not begun is weighed again when there is news about its line, and may be taken back. Buses stay
  until their line opens.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import ceil, inf

from railhorizon.scenarios.railway import MINUTE
from railhorizon.scenarios.schema.measures import Measure, MeasureName
from railhorizon.sim.control.response import Actions, Reason, Response
from railhorizon.sim.control.situation import Situation
from railhorizon.solver.deadline import Deadline
from railhorizon.solver.measures.kind import Proposal
from railhorizon.solver.measures.kinds import KINDS, proposed
from railhorizon.solver.timetable.approaches import Approach, by_threshold

USUAL, SHORTER, LONGER = 30 * MINUTE, (15 * MINUTE, 0), (45 * MINUTE, 60 * MINUTE, inf)  # thresholds for holding
DOUBTFUL = 75 * MINUTE  # a train that would wait longer is not worth a trial of its own
SAVING = 1.0  # points; a smaller one is no reason to change an order
MEASURE_SAVING, MEASURE_SHARE = 200.0, 0.003  # of the option's cost; a smaller saving may be the rehearsal's error
FEW_OUTAGES = 3  # of one incident; each further one brings a decision of its own, so each gets fewer options
TIME_SHARE = 0.5  # of a decision's time limit; the solver has the rest


def by_total_cost(situation: Situation) -> Response:
    """Tries thresholds for each incident's trains, then measures, and last changes train by train."""
    search, control = _Search(situation), situation.knowledge.settings.control
    incidents = [incident.trains for incident in situation.review.incidents if incident.trains]
    budgets = [_Budget(ceil(search.options)) for _ in incidents]
    for proposal in situation.proposals if incidents else ():
        search.attempt(_Budget(1), proposal)
    postponed = [search.try_thresholds(trains, budget) for trains, budget in zip(incidents, budgets, strict=True)]
    names = [name for name in control.measures_in_force if KINDS[name].weighed == "with the orders"]
    before = None
    while before != search.chosen:
        before = search.chosen
        for trains, budget, orders in zip(incidents, budgets, postponed, strict=True):
            search.try_trains(trains, budget)
            while orders:
                search.attempt(budget, orders.pop(0))
        search.try_measures(names)
        if before == search.chosen:  # cancelling seldom gains, so it comes last
            for trains, budget in zip(incidents, budgets, strict=True):
                search.try_cancelling(trains, budget)
    names = [name for name in control.measures_in_force if KINDS[name].weighed == "last"]
    search.try_measures(names)
    return search.chosen


class _Budget:
    def __init__(self, options: int) -> None:
        self.options = options  # that may still be rehearsed


class _Search:
    def __init__(self, situation: Situation) -> None:
        self._situation, self._tried = situation, set[tuple[Measure, ...]]()
        self._deadline = Deadline(situation.knowledge.settings.control.time_limit).share(TIME_SHARE)
        at_once = max((len(incident.outages) for incident in situation.review.incidents), default=0)
        self.options = situation.knowledge.settings.control.dispatch_options * min(FEW_OUTAGES / max(at_once, 1), 1)
        self._budgets = {name: _Budget(round(self.options * kind.share_of_options)) for name, kind in KINDS.items()}
        kept, self._in_doubt = _measures_in_force(situation)
        self.chosen = Response(by_threshold(situation.trains, USUAL) | situation.review.standing, tuple(kept), kept)

    def attempt(self, budget: _Budget, change: Actions) -> bool:
        tried = Response({**self.chosen.actions, **change}, self.chosen.measures, self.chosen.reasons)
        return self._saving(tried, budget) is not None

    def try_thresholds(self, trains: Sequence[Approach], budget: _Budget) -> list[Actions]:
        """Shorter ones for as long as they gain, or else longer ones. Gives the others, which seldom win."""
        trains, postponed = self._free(trains), list[Actions]()
        for given_up in (False, True):
            group, settled = [approach for approach in trains if approach.given_up == given_up], False
            for thresholds in (SHORTER, LONGER) if not given_up else ((0, 15 * MINUTE, USUAL, *LONGER),):
                gains = has_failed = False
                for orders in (by_threshold(group, longest, longest) for longest in thresholds):
                    if settled or has_failed:
                        postponed.append(orders)
                    elif not orders.items() <= self.chosen.actions.items():
                        has_failed = not self.attempt(budget, orders)
                        gains |= not has_failed
                settled = gains
        return postponed

    def try_trains(self, trains: Sequence[Approach], budget: _Budget) -> None:
        """First those whose wait is nearest to the longest that is now accepted."""
        trains = [approach for approach in self._free(trains) if approach.wait <= DOUBTFUL]
        held = [approach.wait for approach in trains if self.chosen.actions[approach.train] == "hold"]
        boundary = max(held, default=0) + 5 * MINUTE
        for group in _groups(sorted(trains, key=lambda approach: abs(approach.wait - boundary))):
            names = [approach.train for approach in group]
            self.attempt(budget, dict.fromkeys(names, "turn" if self.chosen.actions[names[0]] == "hold" else "hold"))

    def try_cancelling(self, trains: Sequence[Approach], budget: _Budget) -> None:
        turned = [each for each in self._free(trains) if self.chosen.actions[each.train] == "turn"]
        for group in _groups([approach for approach in turned if "cancel" in approach.actions]):
            self.attempt(budget, dict.fromkeys((approach.train for approach in group), "cancel"))

    def try_measures(self, names: Sequence[MeasureName]) -> None:
        """By their promise. Each that is taken changes the prospect, from which the next are proposed."""
        again = [proposal for proposal in self._in_doubt if proposal.measures[0].measure in names]
        while names and self._has_time():
            weighing = self._situation.weighing
            fresh = proposed(replace(weighing.prospect(self.chosen), overruns=weighing.overruns()), names)
            for proposal in sorted([*again, *fresh], key=lambda proposal: -proposal.promise):
                budget = _Budget(1) if proposal in again else self._budgets[proposal.measures[0].measure]
                if self._adopts(proposal, budget):
                    break
            else:
                return

    def _adopts(self, proposal: Proposal, budget: _Budget) -> bool:
        situation, chosen = self._situation, self.chosen
        is_needed = proposal.promise == inf
        if proposal.promise <= 0 or not (budget.options > 0 or is_needed):
            return False
        new = tuple(
            measure for measure in proposal.measures if not situation.rulebook.fault([*chosen.measures, measure])
        )
        if not new or new in self._tried or situation.rulebook.fault([*chosen.measures, *new]):
            return False
        if not (is_needed or self._is_under_review(new, proposal.relieved_lines)):
            return False
        self._tried.add(new)
        diverted = {measure.train for measure in new if measure.measure == "divert"}
        actions: Actions = {train: "hold" if train in diverted else action for train, action in chosen.actions.items()}
        tried = Response(actions, (*chosen.measures, *new), chosen.reasons)
        saving = self._saving(tried, _Budget(1) if is_needed else budget)
        if saving is None:
            return False
        budget.options += 1
        reasons = dict.fromkeys(new, Reason(proposal.purpose, saving / len(new)))
        self.chosen = Response(actions, tried.measures, {**chosen.reasons, **reasons})
        return True

    def _is_under_review(self, measures: Sequence[Measure], relieved: frozenset[str]) -> bool:
        railway = self._situation.knowledge.state.railway
        lines = {line for measure in measures for line in self._situation.rulebook.edit(measure).lines(railway)}
        return not lines or not self._situation.review.lines.isdisjoint(lines | relieved)

    def _saving(self, tried: Response, budget: _Budget) -> float | None:
        """Chooses it if it is better. Fewer trips beyond the longest delay are better at any cost."""
        if tried == self.chosen or budget.options <= 0 or not self._has_time():
            return None
        weighing = self._situation.weighing
        best = weighing.option(self.chosen)
        weighed = len(weighing.options)
        is_new = not {*self.chosen.measures, *self._situation.measures_in_force}.issuperset(tried.measures)
        to_beat = best.expected_cost - (max(MEASURE_SAVING, MEASURE_SHARE * best.expected_cost) if is_new else SAVING)
        option = weighing.option(tried, inf if best.too_late else to_beat)
        budget.options -= len(weighing.options) - weighed
        if (option.too_late, option.expected_cost) >= (best.too_late, to_beat):
            return None
        self.chosen = tried
        return best.expected_cost - option.expected_cost

    def _has_time(self) -> bool:
        self._situation.out_of_time |= self._deadline.passed
        return not self._situation.out_of_time

    def _free(self, trains: Sequence[Approach]) -> list[Approach]:
        """Those that have neither a permit nor a measure."""
        measured = {measure.train for measure in self.chosen.measures if measure.measure == "divert"}
        return [each for each in trains if self.chosen.actions[each.train] != "pass" and each.train not in measured]


def _measures_in_force(situation: Situation) -> tuple[dict[Measure, Reason], list[Proposal]]:
    """Those that stay, and those that the news puts in doubt, which are proposed again as they were ordered."""
    review, resources, fault = situation.review, situation.knowledge.settings.resources, situation.rulebook.fault
    kept: dict[Measure, Reason] = {}
    together: dict[Reason, list[Measure]] = defaultdict(list)
    for entry in situation.standing.measures:
        renewed = KINDS[entry.measure.measure].renewed
        measure = renewed(resources, entry.measure, review.state.known) if renewed else entry.measure
        if measure is None or fault([*kept, measure]):
            continue
        if renewed or review.lines.isdisjoint(entry.edit.lines(resources.railway)):
            kept[measure] = entry.reason
        else:
            together[entry.reason].append(measure)
    return kept, [
        Proposal(tuple(measures), max((saving or 0) * len(measures), SAVING), purpose)
        for (purpose, saving), measures in together.items()
    ]


def _groups(trains: Sequence[Approach]) -> Iterator[Sequence[Approach]]:
    """Each train with the nearest of its line from the other side, whose units it would swap with; then each alone."""
    for train in trains:
        if facing := [other for other in trains if other.line == train.line and other.station != train.station]:
            yield train, min(facing, key=lambda other: abs(other.due - train.due))
    yield from ([train] for train in trains)
