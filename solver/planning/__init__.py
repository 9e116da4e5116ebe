"""The plan for an undisrupted day: the same model, with a free morning inventory and every trip run.

When 40 or more trains or chains of trains may each have their own family, `plan` takes three steps:

1. A smoothed Lagrangian relaxation finds the value of a unit at each station and time. These values prove `bound`.
2. If few trains can shunt on their way, each unit type takes its cheapest flow through the day at those values, within
   its count. A train that gets no units, too few, or those of two families changes its price and raises its penalty,
   until every train is whole. Otherwise the chains take the family that the relaxation prefers, half of them at a time.
3. If trains can shunt on their way, or a yard has a capacity, the exact solver chooses the compositions within those
   families.

The bound holds for all plans in which the lines that may mix do so and the others do not.
"""
