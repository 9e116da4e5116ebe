"""Variable neighbourhood descent and search (Mladenović and Hansen, 1997), on any neighbourhoods."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from math import inf

from railhorizon.solver.deadline import Deadline
from railhorizon.solver.heuristics.draft import LEAST_GAIN, ArcSwap, Draft
from railhorizon.solver.problem import Gain

# Each move is made, if it gains, before the next is asked for.
Descent = Callable[[Draft], Iterable[ArcSwap]]
Shake = Callable[[Draft], Iterable[ArcSwap]]  # its moves are made whatever they cost


@dataclass
class LocalSearch:
    """`best` is feasible at every moment, so the search can end at any."""

    best: Draft
    deadline: Deadline
    gains: list[Gain] = field(default_factory=list)

    def descend(self, descents: Mapping[str, Descent]) -> None:
        self._descend(self.best.copy(), descents, shaken_by=None)

    def shake(self, name: str, shake: Shake, descents: Mapping[str, Descent]) -> bool:
        """One iteration: a random move, good or bad, and a descent from there. True if it found a better schedule."""
        draft, before, shaken = self.best.copy(), self.best.objective, False
        for move in shake(draft):
            if len(move) and draft.cost_of(move) < inf:
                draft.make(move)
                self.offer(name, draft)
                shaken = True
            if self.deadline.passed:
                break
        if shaken:
            self._descend(draft, descents, shaken_by=None if self.best.objective < before else name)
        return self.best.objective < before

    def offer(self, step: str, draft: Draft) -> bool:
        """Keeps the draft if it is the best so far."""
        gain = self.best.objective - draft.objective
        if gain > LEAST_GAIN:
            self.best = draft.copy()
            self.gains.append(Gain(self.deadline.elapsed, step, gain, draft.objective))
        return gain > LEAST_GAIN

    def _descend(self, draft: Draft, descents: Mapping[str, Descent], shaken_by: str | None) -> None:
        """Back to the first neighbourhood after each gain. A shake is credited with the first gain after it."""
        names, turn = list(descents), 0
        while turn < len(names) and not self.deadline.passed:
            before = draft.objective
            for move in descents[names[turn]](draft):
                if draft.cost_of(move) < -LEAST_GAIN:
                    draft.make(move)
                    if self.offer(shaken_by or names[turn], draft):
                        shaken_by = None
                if self.deadline.passed:
                    break
            turn = 0 if draft.objective < before else turn + 1
