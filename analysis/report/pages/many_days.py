"""The report of a study, or of a range of days."""

from collections.abc import Mapping, Sequence

from railhorizon.analysis.report.charts import variants
from railhorizon.analysis.report.charts.section_hours import section_hours
from railhorizon.analysis.report.pages.rendering import packed, render
from railhorizon.analysis.report.tables.many_days import ManyDays
from railhorizon.analysis.report.tables.ranking import ranked_variants, yearly_table, yearly_value
from railhorizon.analysis.results.worst_days import DAYS_LISTED, ranked_by

LARGEST_CAUSES = 20
_AMOUNTS = "train_delay_minutes", "train_minutes_not_run", "extra_cost"


def many_days(many: ManyDays, facts: Mapping[str, object], causes: Sequence[Mapping[str, object]] = ()) -> str:
    failed = many.every_run[many.every_run["status"] != "done"].to_dict("records")
    context = {"title": many.name or "A study", "many": many, "failed": failed, "facts": facts, "unit": many.unit}
    if many.runs.empty:
        return render("many_days", [], {}, **context)
    charts = {
        "means": variants.intervals(many.variants),
        "differences": variants.intervals(many.variants, differences=True),
        "balance": variants.trade_off(many.variants),
        "runs": variants.by_day(many.variants),
    }
    tables = {name: packed(getattr(many, name)) for name in charts}
    if crowded := many.crowded_sections:
        charts["sections"], tables["sections"] = section_hours(crowded), packed(crowded.cells)
    return render(
        "many_days",
        ["many_days"],
        {"charts": charts, "tables": tables, "standing": list(many.standing)},
        **context,
        means={(each["variant"], each["measure"]): each for each in many.means.to_dict("records")},
        ranking=ranked_variants(many),
        yearly_value=yearly_value(many),
        yearly=yearly_table(many).to_dict("records"),
        ranked_by=ranked_by(many.every_run),
        causes=[cause for cause in causes if any(cause[name] for name in _AMOUNTS)][:LARGEST_CAUSES],
        tabulated=many.main_measures,
        worst=many.worst(DAYS_LISTED).to_dict("records"),
    )
