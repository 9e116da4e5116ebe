"""A dispatcher's answer, and the rules that it must keep.

A refusal names its rule.

- one action for each train: The answer is a mapping, and leaves no train out.
- only trains at a closed section: It names no other train.
- no train enters a closed section: Each order is `hold`, `turn` or `cancel`.
- too late to cancel: A train that is on its way to the section, or was to turn there, can only be held or turned.
- measures are a list: A `Response` has a list of `Measure`.
- a measure must be possible: The railway allows it, and its trips have not left.
- measures must go together: No two change the same trip, and they take no more buses than are available.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from railhorizon.scenarios.errors import InputError
from railhorizon.scenarios.information.knowledge import BusService
from railhorizon.scenarios.railway import format_time
from railhorizon.scenarios.schema.locator import Misfit
from railhorizon.scenarios.schema.measures import Measure
from railhorizon.solver.measures.buses import buses_out
from railhorizon.solver.measures.edit import Edit, obstacle
from railhorizon.solver.measures.kinds import edit_of
from railhorizon.solver.measures.prospect import Resources
from railhorizon.solver.timetable.approaches import Approach
from railhorizon.solver.timetable.dispatching import ACTIONS, Action
from railhorizon.solver.timetable.reductions import permitted
from railhorizon.solver.timetable.state import TimetableState

Actions = Mapping[str, Action]  # by train


class Reason(NamedTuple):
    purpose: str = ""  # to follow the word "to"
    saving: float | None = None  # expected, in points


@dataclass(frozen=True)
class Response:
    """An action for each train at a closed section, and the measures that are to be in force besides."""

    actions: Actions
    measures: Sequence[Measure] = ()
    reasons: Mapping[Measure, Reason] = field(default_factory=dict, compare=False)  # for the report


class Rulebook:
    """For one decision. The `state` has the measures that can no longer be changed, with their buses released."""

    def __init__(self, state: TimetableState, resources: Resources, open_edits: Sequence[Edit] = ()) -> None:
        self._state, self._resources = state, resources
        self._called = {edit.buses.name: edit.buses.buses for edit in open_edits if edit.buses}
        self._edits: dict[Measure, Edit] = {}

    def checked(self, answer: Actions | Response, trains: Sequence[Approach]) -> Response:
        """With its actions in the order of the `trains`. Raises InputError, which names the rule."""
        given = answer if isinstance(answer, Response) else Response(answer)
        actions = self._actions(given.actions, trains)
        if not isinstance(given.measures, list | tuple) or not all(isinstance(m, Measure) for m in given.measures):
            raise self._refusal("measures are a list", f"expected a list of Measure, got {given.measures!r:.40}")
        for measure in given.measures:
            try:
                self.edit(measure)
            except Misfit as misfit:
                raise self._refusal("a measure must be possible", f"{measure}: {misfit}") from None
        if conflict := self.conflict(given.measures):
            raise self._refusal("measures must go together", conflict)
        return Response(actions, tuple(given.measures), given.reasons)

    def edit(self, measure: Measure) -> Edit:
        """Raises Misfit if the railway or the day does not allow it."""
        if measure not in self._edits:
            edit = edit_of(self._resources, measure)
            if in_the_way := obstacle(self._state, edit):
                raise Misfit("train" if measure.train else "departure", in_the_way)
            if edit.buses:
                self._expect_time_for(edit.buses)
            self._edits[measure] = edit
        return self._edits[measure]

    def conflict(self, measures: Sequence[Measure]) -> str:
        """Empty if there is none. Each must be possible alone."""
        claimed: dict[str, Measure] = {}
        for measure in measures:
            if shared := sorted(self.edit(measure).claims & claimed.keys()):
                return f"{claimed[shared[0]]} and {measure} both change {shared[0]}"
            claimed |= dict.fromkeys(self.edit(measure).claims, measure)
        available, wanted = self._resources.buses.available, sum(measure.buses or 0 for measure in measures)
        if wanted and (wanted := wanted + buses_out(self._state.known)) > available:
            return f"{wanted} buses would be out; expected at most the {available} of buses.available"
        return ""

    def fault(self, measures: Sequence[Measure]) -> str:
        """Why they cannot all be ordered; empty if they can."""
        try:
            return self.conflict(measures)
        except Misfit as misfit:
            return misfit.problem

    def _expect_time_for(self, service: BusService) -> None:
        now, names = self._state.now, [other.name for other in self._state.known.buses]
        is_new = self._called.get(service.name) != service.buses
        if is_new and (service.paid_from < now or service.name in names):
            soonest = format_time(now + service.start - service.paid_from)
            raise Misfit("departure", f"expected {soonest} or later, when buses that are called now can start")
        if service.end <= now:
            raise Misfit("until", f"expected a time after {format_time(now)}")

    def _actions(self, actions: Actions, trains: Sequence[Approach]) -> dict[str, Action]:
        refusal = self._refusal
        if not isinstance(actions, Mapping):
            raise refusal(
                "one action for each train", f"expected a mapping from trains to actions, got {actions!r:.40}"
            )
        open_to = {approach.train: approach.actions for approach in trains}
        for train, action in actions.items():
            if train not in open_to:
                raise refusal("only trains at a closed section", f"{train!r} is not among the situation's trains")
            if action not in ACTIONS and action not in open_to[train]:
                raise refusal(
                    "no train enters a closed section",
                    f"expected hold, turn or cancel for {train!r}, got {action!r:.40}",
                )
            if action not in open_to[train]:
                raise refusal("too late to cancel", f"{train!r} is at the section already; expected hold or turn")
        if missing := [train for train in open_to if train not in actions]:
            raise refusal("one action for each train", f"{missing[0]!r} has none")
        passing = [train for train in open_to if actions[train] == "pass"]
        if passing and (over := sorted(set(passing) - set(permitted(self._state, passing)))):
            raise refusal("a reduction's share", f"{over[0]!r} is one train too many")
        return {train: actions[train] for train in open_to}

    def _refusal(self, rule: str, fault: str) -> InputError:
        return InputError(f"at {format_time(self._state.now)} the dispatcher breaks the rule {rule!r}: {fault}")
