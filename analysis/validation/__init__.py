"""How well the simulated traffic foretells what real trains did."""

from railhorizon.analysis.results.validation import Validation, read_validation
from railhorizon.analysis.validation.api import validate

__all__ = ["Validation", "read_validation", "validate"]
