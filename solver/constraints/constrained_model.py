"""A model with the side constraints that its railway needs: those of forks and of yard capacity."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from railhorizon.scenarios.arrays import Floats
from railhorizon.solver.constraints.splitting import Forks
from railhorizon.solver.constraints.yard_capacity import Stabling, Yard
from railhorizon.solver.model.composition_model import Answer, CompositionModel
from railhorizon.solver.model.graph import Schedule
from railhorizon.solver.model.yards import limited_yards


def all_yards(model: CompositionModel, stabling: Stabling) -> list[Yard]:
    return [Yard.of(model, station, stabling) for station in limited_yards(model.network.problem.railway)]


@dataclass(frozen=True)
class ConstrainedModel:
    """A model with its forks, and with the capacity of these yards."""

    loose: CompositionModel
    yards: Sequence[Yard]

    @cached_property
    def model(self) -> CompositionModel:
        model = self.loose
        if model.network.problem.timetable.whole_forks:
            model = model.with_constraints(Forks(model.network).rear_part_coupling())
        for yard in self.yards:
            model = yard.added_to(model)
        return model

    def answer(self, schedule: Schedule, extras: Floats | None = None) -> Answer:
        """Of `extras`, only those of the loose model count. The yards' follow from them."""
        count = len(self.loose.extras.cost)
        own = np.zeros(count) if extras is None else extras[:count]
        return self.model.answer(schedule, np.concatenate([own, *(yard.extras(schedule, own) for yard in self.yards)]))
