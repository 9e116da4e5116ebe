"""From the demand's passengers on a trip, its flow, to its load: the forecast, changed as the flow has changed.

An undisrupted day with room for all gives the forecast exactly.

- If the flow falls, the load falls in proportion.
- If the flow rises, the load rises in proportion, but the trip's ratio of forecast to flow is held within a factor 2 of
  the whole railway's.
- If the flow was below 1, or the trip is new, the load changes by the railway's ratio for each passenger.

Van Veen (2021) applies the flow's percentage change to the forecast. The bound on a rise and the rule for a flow near
zero are ours: without them a trip with a flow of 2 and a forecast of 80 would get 4,000 more for 100 diverted
passengers.
"""

import numpy as np

from railhorizon.scenarios.arrays import Floats, Records
from railhorizon.scenarios.compiling import borrowing_step
from railhorizon.sim.passengers.offer import ROUNDING

NEAR_ZERO = 1.0  # passengers: a smaller flow says nothing about the ratio of forecast to flow
SPREAD = 2.0  # for extra passengers, a trip's ratio is trusted up to this factor from that of the whole railway

# `flow` is that of the undisrupted day, and each passenger beyond it adds `weight` to the `forecast`.
# Where only some passengers are followed, `others` is the flow of the rest, who keep their place.
TRAIN = np.dtype([("number", "i8"), *((name, "f8") for name in ("room", "forecast", "flow", "weight", "others"))])


def unlimited_trains(forecast: Floats, flows: Floats) -> tuple[Records, float]:
    """The planned trips, and how many forecast passengers one of the demand stands for on the whole railway."""
    telling = flows >= NEAR_ZERO
    known = forecast[telling].sum() >= ROUNDING
    scale = float(forecast[telling].sum() / flows[telling].sum()) if known else 1.0
    ratios = (forecast / np.maximum(flows, NEAR_ZERO)).clip(scale / SPREAD, scale * SPREAD)
    trains = np.zeros(len(flows), TRAIN)
    trains["number"] = np.arange(len(flows))
    trains["room"] = np.inf
    trains["forecast"] = forecast
    trains["flow"] = flows
    trains["weight"] = np.where(telling & known, ratios, scale)
    return trains, scale


@borrowing_step
def reconciled(train: np.void, flow: float) -> tuple[float, float]:
    """The load at this flow, and how much of it each passenger of the flow stands for."""
    if train["flow"] >= NEAR_ZERO and flow <= train["flow"]:
        ratio = train["forecast"] / train["flow"]
        return ratio * flow, ratio
    load = max(0.0, train["forecast"] + train["weight"] * (flow - train["flow"]))
    each = load / max(flow, ROUNDING)
    # A flow near zero does not explain the forecast: the rest of it is taken to board here.
    return load, each if train["flow"] >= NEAR_ZERO else min(each, train["weight"])
