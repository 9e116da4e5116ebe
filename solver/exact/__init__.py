"""The Composition Model, solved exactly.

The model's linear relaxation is nearly as dear as the best real schedule. It is too large and degenerate to hand to a
library whole, so the solver takes these steps.

1. Trips joined without shunting are merged. Each chain of transitions becomes a layered graph of compositions. Chains
   meet only in the inventories.
2. Given a price for a unit at each station and time, one compiled pass finds every chain's cheapest path, and with it a
   true lower bound.
3. On a large railway, subgradient steps move all prices at once. A few hundred steps bring the bound within about 0.1 %
   of the relaxation's. SCIP then solves the model on the arcs that are cheapest at those prices, which usually meets
   the gap.
4. Otherwise, and on a small railway from the start, a small linear program in HiGHS holds the arcs of those paths and
   only the inventory rows that were violated. It gives new prices, each kept in a box around the best so far.
5. SCIP solves the model on the arcs whose reduced cost is near zero, with those of the relaxation and of a feasible
   schedule. The set widens until the gap is proven: an arc whose reduced cost exceeds objective - bound cannot be in a
   better schedule.
"""
