"""Passengers: the loads that the controller expects, and the day that they really have.

Both follow chapter 3 of van Veen (2021), with these departures.

- Passengers know the estimate, not the true duration, and trains can be full. Trips may also be late or added.
- The demand runs through the whole day, by its rows, and a group may wait more than an hour for its first train.
- The thesis leaves open which journey is second, and whether penalties count towards giving up. Here the second is the
  cheapest that begins with another train, counted from the station's next departure, and penalties count.

Passengers whose lateness differs by less than 15 seconds may be given their mean lateness.
"""

from railhorizon.sim.passengers.baseline import forecast_loads, with_forecast
from railhorizon.sim.passengers.forecast import Forecast, would_overflow
from railhorizon.sim.passengers.metrics import Travelled
from railhorizon.sim.passengers.offer import Offer
from railhorizon.sim.passengers.travellers import Travellers

__all__ = ["Forecast", "Offer", "Travelled", "Travellers", "forecast_loads", "with_forecast", "would_overflow"]
