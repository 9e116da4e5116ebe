"""Which of several results or variants cost least, in a sentence or two."""

from collections.abc import Mapping

from railhorizon.analysis.report.tables.day import ReportDay
from railhorizon.analysis.report.tables.many_days import ManyDays
from railhorizon.analysis.report.tables.wording import counted, listed
from railhorizon.analysis.results.statistics import t_quantile

OTHER_WEIGHTS = "These results have different weights, so compare their hours and counts rather than their costs."


def ranked_days(days: Mapping[str, ReportDay]) -> str:
    summaries = {label: day.result.summary for label, day in days.items()}
    if unpriced := [label for label, each in summaries.items() if "extra_cost" not in each]:
        return f"No extra cost was stored for {listed(unpriced)}."
    weights = [each["cost_weights"] for each in summaries.values()]
    if any(own[term] != other[term] for own in weights for other in weights for term in own.keys() & other.keys()):
        return OTHER_WEIGHTS
    return _ranked({label: each["extra_cost"] for label, each in summaries.items()}, "extra cost")


def ranked_variants(many: ManyDays) -> str:
    """Over the days on which every variant was done."""
    if "extra_cost" not in many.measures or many.weights_differ:
        return ""
    costs = many.runs.pivot_table("extra_cost", "day", "variant").reindex(columns=many.variants).dropna()
    if costs.empty:
        return ""
    if len(many.variants) == 1:
        return f"The mean extra cost of a day was {counted(costs.to_numpy().mean(), 'point')}."
    ranking = _ranked({label: costs[label].mean() for label in many.variants}, "mean extra cost")
    best, second = costs.mean().nsmallest(2).index
    lead = costs[second] - costs[best]
    if 0.5 <= lead.mean() < t_quantile(len(lead), many.confidence) * lead.sem():
        ranking += " That difference may be chance."
    if len(costs) < many.every_run["day"].nunique():
        ranking += f" This counts the {counted(len(costs), 'day')} on which every variant has a cost."
    return ranking


def _ranked(costs: Mapping[str, float], what: str) -> str:
    points = {label: round(cost) for label, cost in costs.items()}
    lowest, *higher = sorted(set(points.values()))
    if not higher:
        return f"The {what} was the same for {'both' if len(points) == 2 else 'all'}: {counted(lowest, 'point')}."
    best, second = (_quoted([label for label in points if points[label] == each]) for each in (lowest, higher[0]))
    margin = f"That is {higher[0] - lowest:,} less than for {second}."
    return f"The lowest {what} was {counted(lowest, 'point')}, for {best}. {margin}"


def _quoted(labels: list[str]) -> str:
    named = [f"\N{LEFT DOUBLE QUOTATION MARK}{label}\N{RIGHT DOUBLE QUOTATION MARK}" for label in labels]
    return listed(named if len(named) <= 3 else [*named[:2], f"{len(named) - 2} others"])
