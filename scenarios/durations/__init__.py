"""How long a disruption still lasts, given its cause and its age."""

from railhorizon.scenarios.durations.fitting import fit_durations
from railhorizon.scenarios.durations.model import Durations, read_durations
from railhorizon.scenarios.durations.scoring import calibration

__all__ = ["Durations", "calibration", "fit_durations", "read_durations"]
