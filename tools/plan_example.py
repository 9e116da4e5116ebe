"""Forecasts and plans the whole example again, and replaces the files that the package ships."""

from railhorizon.scenarios.example import ship
from railhorizon.sim.example import planned_anew

if __name__ == "__main__":
    ship(*planned_anew(None, lambda share, doing: print(f"{share:4.0%} {doing}")))
