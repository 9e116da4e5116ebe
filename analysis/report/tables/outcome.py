"""What the day cost, in sentences and in a few key figures."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from railhorizon.analysis.report.tables.costs import cost_by_term
from railhorizon.analysis.report.tables.crowds import largest_crowds
from railhorizon.analysis.report.tables.day import ReportDay
from railhorizon.analysis.report.tables.wording import counted, duration, percent, price, were
from railhorizon.scenarios.railway import MINUTE
from railhorizon.scenarios.railway.traffic import PUNCTUAL
from railhorizon.sim.passengers.unserved import UNSERVED

NOT_PRICED = "This result was stored before days had a total cost. Simulate the day again to see it."
_SOURCES = {
    "passenger_late_hours": "passengers arriving late",
    "passengers_left": "passengers giving up",
    "passengers_newly_stranded": "stranded passengers",
    UNSERVED: "passengers not carried",
    "passengers_by_link": "rides on other operators' services",
    "bus_hours": "buses",
    "extra_trains": "extra trains",
    "standing_hours": "passengers standing",
    "held_standing_hours": "standing in held trains",
    "train_minutes_not_run": "trains not running",
    "train_delay_minutes": "late trains",
    "carriage_km": "extra carriage kilometres",
    "off_balances": "units at the wrong station at night",
    "extra_conductors": "extra conductors",
    "new_couplings": "extra coupling",
    "new_uncouplings": "extra uncoupling",
    "empty_runs": "empty runs",
}


class KeyFigure(NamedTuple):
    value: float
    caption: str


def what_it_cost(day: ReportDay) -> list[str]:
    """Paragraphs: the points, and the passengers."""
    summary = day.result.summary
    return [
        " ".join(_points(day)),
        " ".join([*_journeys(day), *_unserved(summary), *_queues(day), *_standing(summary)]),
    ]


def what_a_point_is(day: ReportDay) -> str:
    if not (points := day.result.summary.get("cost_weights")):
        return ""
    weights = {term: day.unit.amount(weight) for term, weight in points.items()}
    basis = "Points are not money."
    if day.unit.currency:
        basis = f"Costs are in {day.unit.name}, at {day.passenger_hour} for a passenger's hour, and are not expenses."
    if day.has_demand:
        return (
            f"{basis} A passenger counts {price(weights['passenger_late_hours'] / 60)} for each minute "
            f"late, {price(weights['passengers_left'])} for giving up and "
            f"{price(weights['passengers_newly_stranded'])} if stranded."
        )
    unserved = ""
    if day.result.summary.get(UNSERVED):
        unserved = f" and {price(weights[UNSERVED] / 60)} for each minute not carried"
    return (
        f"{basis} A train counts {price(weights['train_minutes_not_run'])} for each minute not run and "
        f"{price(weights['train_delay_minutes'])} for each minute late, and a passenger "
        f"{price(weights['standing_hours'] / 60)} for each minute of standing{unserved}."
    )


def key_figures(day: ReportDay) -> list[KeyFigure]:
    figures, things, cost = day.figures, [], []
    if "extra_cost" in figures:
        unit = day.unit.text(figures["extra_cost"]).partition(" ")[2]
        cost = [KeyFigure(round(day.unit.amount(figures["extra_cost"])), f"{unit} of extra cost")]
    if day.has_demand:
        stranded = "passengers_newly_stranded" if "passengers_newly_stranded" in figures else "passengers_stranded"
        things += [(stranded, "passenger", "stranded"), ("passengers_left", "passenger", "gave up")]
        things += [("passengers_late", "passenger", "late")]
    things += [
        ("trains_cancelled", "train", "cancelled"),
        ("trains_curtailed", "train", "cut short"),
        ("trains_late", "train", "late"),
    ]
    return cost + [
        KeyFigure(count, f"{thing}{'' if count == 1 else 's'} {what}")
        for name, thing, what in things
        if name in figures
        for count in [round(figures[name])]
    ]


def _points(day: ReportDay) -> Iterator[str]:
    if (extra := day.result.summary.get("extra_cost")) is None:
        yield NOT_PRICED
    elif not round(extra):
        yield "The day cost no more than an undisrupted one."
    else:
        yield f"The day cost {day.unit.text(abs(extra))} {'more' if extra > 0 else 'less'} than an undisrupted one."
        if extra > 0 and len(terms := cost_by_term(day)):
            term, cost = terms.iloc[0][["term", "extra_cost"]]
            source = _SOURCES.get(term, "changed units")
            if cost < day.unit.amount(extra - 0.5):
                yield f"The largest part, {percent(cost / day.unit.amount(extra))}, came from {source}."
            else:  # savings elsewhere leave no share to state
                yield f"That came {'mainly ' * int((terms['extra_cost'] > 0).sum() > 1)}from {source}."


def _journeys(day: ReportDay) -> Iterator[str]:
    summary = day.result.summary
    if not day.has_demand:
        if not day.result.scenario.crowd:
            yield "Passengers were not followed, as the railway has no demand data."
            yield "It is therefore not known how many of them were late or stranded."
            return
        yield "Only the extra passengers were followed, as the railway has no demand data."
    yield from _stranded(summary, day.has_demand)
    yield from _late(summary)
    left, usual = round(summary.get("passengers_left", 0)), round(summary["planned"].get("passengers_left", 0))
    gave_up = f"{counted(left, 'passenger') if left else 'nobody'} gave up"
    if usual:
        gave_up += f" (usually {usual:,})"
    usually_late = summary["planned"].get("passenger_late_hours", 0)
    if (late := summary.get("passenger_late_hours", 0) - usually_late) * 60 >= 1:
        yield f"Those who arrived lost {_hours(late)} {'more than usual' if usually_late else 'in all'}, and {gave_up}."
    else:
        yield f"In all, {gave_up}." if left else f"{gave_up.capitalize()}."


def _stranded(summary: Mapping[str, Any], has_demand: bool) -> Iterator[str]:
    """The first release did not tell apart those whom every day strands."""
    everyone = summary.get("passengers_stranded")
    if (newly := summary.get("passengers_newly_stranded", everyone)) is None:
        return
    if round(newly):
        sentence = f"{counted(newly, 'passenger')} {were(newly)} stranded"
    else:
        sentence = "Nobody was stranded" if has_demand else "None of them was stranded"
    if anyway := round((everyone or newly) - newly):
        sentence += f", not counting {anyway:,} whom an undisrupted day strands too"
    elif round(newly) and "passengers_newly_stranded" not in summary:
        sentence += ", counting any whom an undisrupted day strands too"
    yield f"{sentence}."


def _late(summary: Mapping[str, Any]) -> Iterator[str]:
    if late := round(summary.get("passengers_late", 0)):
        usual = round(summary["planned"].get("passengers_late", 0))
        usually = f" (usually {usual:,})" if usual else ""
        yield f"{counted(late, 'passenger')} arrived {duration(PUNCTUAL / MINUTE)} late or more{usually}."


def _unserved(summary: Mapping[str, Any]) -> Iterator[str]:
    usual = summary["planned"].get(UNSERVED, 0)
    if (more := summary.get(UNSERVED, 0) - usual) * 60 >= 1:
        beyond = ", beyond the usual" if usual else ""
        yield f"By the forecast loads, lost or full trips left {_hours(more)} of passengers' travel unserved{beyond}."


def _queues(day: ReportDay) -> Iterator[str]:
    """Those left behind, in heads, and the largest crowd at a station where any were."""
    summary = day.result.summary
    if not (denied := round(summary.get("passengers_denied", 0))):
        return
    usual = round(summary["planned"].get("passengers_denied", 0))
    usually = f" (usually {usual:,})" if usual else ""
    yield f"{counted(denied, 'passenger')} {were(denied)} left behind for want of room{usually}."
    for crowd in largest_crowds(day).query("queued").head(1).to_dict("records"):
        station, minutes = day.names[crowd["station"]], crowd["most_waiting_minutes"]
        lasted = f", and at least half as many for {duration(minutes)}" if minutes >= 1 else ""
        yield f"At {station}, up to {crowd['most_waiting']:,.0f} waited at once{lasted}."


def _standing(summary: Mapping[str, Any]) -> Iterator[str]:
    more = summary["standing_hours"] - summary["planned"]["standing_hours"]
    if abs(more) * 60 >= 1:
        yield f"Standing on trains {'rose' if more > 0 else 'fell'} by {_hours(abs(more))}."


def _hours(hours: float) -> str:
    return counted(hours, "hour") if hours >= 2 else counted(hours * 60, "minute")
