"""Passenger demand, in the forms in which operators count it."""

from railhorizon.scenarios.io.demand.reading import demand_table, read_demand

__all__ = ["demand_table", "read_demand"]
