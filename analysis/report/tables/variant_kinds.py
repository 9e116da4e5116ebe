"""What kind of choice a study's variants stand for."""

from railhorizon.analysis.results.study import Study
from railhorizon.scenarios.schema.naming import STATION_KEYS, TRAIN_KEYS
from railhorizon.scenarios.schema.scenario import OUTAGE_TABLES

_MISHAPS = *OUTAGE_TABLES, "cancellation", "delay", "defect", "crowd"


def with_hindsight(study: Study) -> list[str]:
    """The variants whose controller knows the future, so that no railway can choose them."""
    policies = study.runs.reindex(columns=["variant", "control.policy"])
    return list(policies.loc[policies["control.policy"] == "hindsight", "variant"].unique())


def varies_the_mishap(study: Study) -> bool:
    """Whether the variants differ in what goes wrong, or where. The dearest then matters, not the cheapest."""
    keys = (key.split(".") for key in study.about["settings"])
    return any(key[0] in _MISHAPS and (len(key) == 1 or key[-1] in STATION_KEYS | TRAIN_KEYS) for key in keys)
