"""Rescheduling against passenger delay (Hoogervorst et al., 2020)."""

from railhorizon.solver.delay_management.rescheduling import solve_against_delays
from railhorizon.solver.delay_management.unchanged import leave_unchanged

__all__ = ["leave_unchanged", "solve_against_delays"]
