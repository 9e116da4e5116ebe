"""The dispatcher that follows a contingency plan, and weighs nothing."""

from collections.abc import Iterable, Iterator, Mapping

from railhorizon.scenarios.railway import MINUTE
from railhorizon.scenarios.schema.contingency import Contingency, LineAction
from railhorizon.scenarios.schema.measures import Measure
from railhorizon.sim.control.response import Reason, Response
from railhorizon.sim.control.situation import Situation
from railhorizon.solver.measures.kinds import proposed
from railhorizon.solver.timetable.approaches import Approach, by_threshold
from railhorizon.solver.timetable.dispatching import Action


class ByPlan:
    def __init__(self, orders: Iterable[Contingency]) -> None:
        self._orders = {order.line: order for order in orders}

    def __call__(self, situation: Situation) -> Response:
        trains = situation.trains
        actions = by_threshold(trains, situation.knowledge.settings.dispatching.longest_hold)
        wanted = {approach.train: self._action(approach) for approach in trains if approach.line in self._orders}
        for approach in trains:
            if action := wanted.get(approach.train):
                actions[approach.train] = action if action != "divert" and action in approach.actions else "turn"
        reasons = dict(_diversions(situation, actions, wanted))
        diverted: dict[str, Action] = {str(measure.train): "hold" for measure in reasons if measure.train in actions}
        return Response(actions | diverted, tuple(reasons), reasons)

    def _action(self, approach: Approach) -> LineAction:
        order = self._orders[approach.line]
        return "hold" if approach.wait <= order.hold_minutes * MINUTE else order.action


def _diversions(
    situation: Situation, actions: Mapping[str, Action], wanted: Mapping[str, LineAction]
) -> Iterator[tuple[Measure, Reason]]:
    """Each train takes the most promising one, together with a next working that must then start elsewhere."""
    diverting, ordered = {train for train, action in wanted.items() if action == "divert"}, list[Measure]()
    proposals = proposed(situation.weighing.prospect(Response(actions)), ["divert"]) if diverting else []
    for proposal in sorted(proposals, key=lambda proposal: (len(proposal.measures), -proposal.promise)):
        first, *others = proposal.measures
        is_wanted = first.train in diverting and len(others) <= 1
        is_wanted &= all(other.train in diverting or other.train not in actions for other in others)
        if is_wanted and not situation.rulebook.fault([*ordered, *proposal.measures]):
            ordered += proposal.measures
            yield from ((measure, Reason(proposal.purpose)) for measure in proposal.measures)
