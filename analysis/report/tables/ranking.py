"""Which of several results or variants cost least, and what that is worth in a year, in a few sentences."""

import math
from collections.abc import Iterator, Mapping

import pandas as pd

from railhorizon.analysis.report.tables.day import ReportDay
from railhorizon.analysis.report.tables.many_days import ManyDays, PairedDifference
from railhorizon.analysis.report.tables.settings import weights_differ
from railhorizon.analysis.report.tables.wording import counted, listed
from railhorizon.analysis.results.statistics import days_to_settle
from railhorizon.sim.results.money import CostUnit

OTHER_WEIGHTS = "These results have different weights, so compare their hours and counts rather than their costs."
MAX_NAMED = 3  # variants in one sentence
MAX_AGAINST = 2  # baselines that get a sentence


def ranked_days(days: Mapping[str, ReportDay]) -> str:
    summaries = {label: day.result.summary for label, day in days.items()}
    if unpriced := [label for label, each in summaries.items() if "extra_cost" not in each]:
        return f"No extra cost was stored for {listed(unpriced)}."
    if weights_differ([each["cost_weights"] for each in summaries.values()]):
        return OTHER_WEIGHTS
    unit = next(iter(days.values())).unit
    costs = {label: unit.amount(each["extra_cost"]) for label, each in summaries.items()}
    return " ".join(_ranked(costs, "extra cost", unit))


def ranked_variants(many: ManyDays) -> str:
    """Of those that a railway can choose, over the days on which every variant was done."""
    if not many.can_be_ranked:
        return ""
    means = many.means.query("measure == 'extra_cost'").sort_values("order")
    costs = dict(zip(means["variant"], means["value"], strict=True))
    usable = {label: cost for label, cost in costs.items() if label not in many.hindsight} or costs
    if len(usable) > 1:
        sentences = [*_ranked(usable, "mean extra cost", many.unit, highest=many.dearest_first)]
        sentences += _certainty(many, usable)
    else:
        [(label, cost)] = usable.items()
        sentences = [f"The mean extra cost of a day was {_priced(cost, many.unit)}{_under(many, label)}."]
    if foreseen := [label for label in costs if label not in usable]:
        least = _priced(costs[foreseen[0]], many.unit)
        sentences.append(f"With hindsight, which no controller has, it was {least}{_under(many, foreseen[0])}.")
    if (days := many.shared_runs["day"].nunique()) < many.every_run["day"].nunique():
        sentences.append(f"This counts the {counted(days, 'day')} on which every variant has a cost.")
    return " ".join(sentences)


def yearly_table(many: ManyDays) -> pd.DataFrame:
    """In the unit of the costs, and the largest saving first. `settling` has the further days in words."""
    if many.yearly.empty or many.weights_differ:
        return pd.DataFrame()
    table = many.yearly.assign(**{name: many.unit.amount(many.yearly[name]) for name in ("saving", "low", "high")})
    table = table.assign(
        settling=table["further_days"].map(days_to_settle), at=table["baseline"].map(many.baselines.index)
    )
    return table.sort_values(["at", "saving"], ascending=[True, False], kind="stable")


def yearly_value(many: ManyDays) -> str:
    """What the first baseline costs in a year, and what the best variant that can be chosen saves against it."""
    baseline = many.baselines[0]
    own = many.means[(many.means["variant"] == baseline) & (many.means["measure"] == "extra_cost")]
    if not many.per_year or own.empty or many.weights_differ:
        return ""
    cost, low, high = own[["value", "low", "high"]].to_numpy(float)[0] * many.per_year
    year = f"A year of {many.per_year:,g} such outages has an extra cost of {_priced(cost, many.unit)}"
    return " ".join([f"{year}{_under(many, baseline)}{_bounds(many, low, high)}.", *_best_in_a_year(many, baseline)])


def _best_in_a_year(many: ManyDays, baseline: str) -> Iterator[str]:
    if (table := yearly_table(many)).empty or many.dearest_first:
        return
    usable = table[(table["baseline"] == baseline) & ~table["variant"].isin(many.hindsight)]
    for best in usable.head(1).to_dict("records"):
        name, amount = _quoted([best["variant"]]), _priced(abs(best["saving"]), many.unit)
        if round(best["saving"]) > 0:
            most = "Without hindsight, the most" if many.hindsight else "The most"
            yield f"{most} is saved by {name}: {amount} a year{_bounds(many, best['low'], best['high'])}."
        else:
            yield "On these days, no variant saved anything."
            yield f"The nearest is {name}, at {amount} a year more{_bounds(many, -best['high'], -best['low'])}."
        if best["further_days"] > 0:
            yield f"That may be chance; to settle it would take {best['settling']}."


def _certainty(many: ManyDays, costs: Mapping[str, float]) -> Iterator[str]:
    """Of the first variant's lead over the next, and of the others' over the stated baselines."""
    first, *others = costs
    if (second := next((label for label in others if round(costs[label]) != round(costs[first])), None)) is None:
        return
    lead = _saving(many, second, first) if many.dearest_first else _saving(many, first, second)
    if not math.isnan(lead.low):
        yield f"That difference {'is hardly' if lead.low > 0 else 'may be'} chance{_bounds(many, lead.low, lead.high)}."
    for baseline in (label for label in many.baselines[:MAX_AGAINST] if label in costs and not many.dearest_first):
        cheaper = [label for label in costs if costs[label] < costs[baseline] and (label, baseline) != (first, second)]
        clear = [
            f"{_quoted([label])} saves {saving.value:,.0f}{_bounds(many, saving.low, saving.high)}"
            for label in cheaper[:MAX_NAMED]
            if (saving := _saving(many, label, baseline)).low > 0
        ]
        if clear:
            yield f"Against {_quoted([baseline])}, {listed(clear)}."


def _saving(many: ManyDays, variant: str, baseline: str) -> PairedDifference:
    return many.paired(baseline, variant, ["extra_cost"])[0]


def _bounds(many: ManyDays, low: float, high: float) -> str:
    if math.isnan(low):
        return ""
    ends = f"{round(low):,} to {round(high):,}".replace("-", "\N{MINUS SIGN}")
    return f" ({100 * many.confidence:g}\N{NO-BREAK SPACE}% interval: {ends})"


def _ranked(costs: Mapping[str, float], what: str, unit: CostUnit, *, highest: bool = False) -> Iterator[str]:
    whole = {label: round(cost) for label, cost in costs.items()}
    first, *others = sorted(set(whole.values()), reverse=highest)
    if not others:
        yield f"The {what} was the same for {'both' if len(whole) == 2 else 'all'}: {_priced(first, unit)}."
        return
    leading, following = (_quoted([label for label in whole if whole[label] == each]) for each in (first, others[0]))
    yield f"The {'highest' if highest else 'lowest'} {what} was {_priced(first, unit)}, for {leading}."
    yield f"That is {abs(others[0] - first):,} {'more' if highest else 'less'} than for {following}."


def _priced(amount: float, unit: CostUnit) -> str:
    """An amount that is in the unit already."""
    return unit._replace(per_point=1).text(amount)


def _under(many: ManyDays, variant: str) -> str:
    return f" under {_quoted([variant])}" if len(many.variants) > 1 else ""


def _quoted(labels: list[str]) -> str:
    named = [f"\N{LEFT DOUBLE QUOTATION MARK}{label}\N{RIGHT DOUBLE QUOTATION MARK}" for label in labels]
    return listed(named if len(named) <= MAX_NAMED else [*named[:2], f"{len(named) - 2} others"])
