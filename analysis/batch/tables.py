"""A run's outcome as a row of a study's or a replay's tables."""

from collections.abc import Iterable
from typing import Any

from railhorizon.analysis.batch.run import RunOutcome

_NOT_FIGURES = "format", "seed", "solve_seconds", "open_line", "as_run"


def figures(outcome: RunOutcome) -> dict[str, Any]:
    """Nothing here depends on the machine or its speed."""
    if outcome.error:
        return {"status": "failed", "error": outcome.error}
    summary = outcome.summary
    numbers = {name: value for name, value in summary.items() if isinstance(value, int | float)}
    cancelling = summary["weights"]["cancelled_trips"] * summary["cancelled_trips"]
    return {
        "status": "done",
        "error": "",
        **{name: float(value) for name, value in numbers.items() if name not in _NOT_FIGURES},
        "cost": summary["objective"] - cancelling,
    }


def times(outcome: RunOutcome) -> dict[str, float | None]:
    return {"solve_seconds": outcome.summary.get("solve_seconds"), "cpu_seconds": outcome.cpu_seconds}


def weight_keys(outcomes: Iterable[RunOutcome]) -> dict[str, Any]:
    """Those of the first run that was done. A report does not rank batches whose costs are weighed otherwise."""
    return next(({"cost_weights": each.summary["cost_weights"]} for each in outcomes if not each.error), {})
