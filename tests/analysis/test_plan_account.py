"""What a plan's page says of its trains, its buses and its units."""

from railhorizon.analysis.contingency.account import _in_names, _needs, played_plan
from railhorizon.analysis.contingency.drafting import _bus_orders
from railhorizon.analysis.contingency.line_outcomes import line_outcomes
from railhorizon.analysis.report.tables.plan_orders import needs_of, order_of, outcome_of
from railhorizon.scenarios import Scenario, changed
from railhorizon.scenarios.schema.measures import Measure
from railhorizon.sim import simulate
from support.miniatures import railway, train, with_plan

CLOSED = Scenario(blockage=[{"between": ["A", "C"], "via": ["B"], "start": "08:05", "end": "12:00"}])


def closed_line(units, *others, turns=()):
    """`late` has not left A when the line closes."""
    trains = train("late", "A 08:30, B 08:40, C 08:50, D 09:00", passengers=50), *others
    return with_plan(railway(*trains, yards="A C D", turns=turns), {each[0].train: "S" for each in trains}, units)


def test_a_train_that_starts_further_on_is_told():
    [line] = played_plan(closed_line({"A": "S", "C": "S"}), CLOSED)[1]["lines"]
    assert order_of(line, one_track=False) == "Turn at C."
    assert outcome_of(line) == "1 cut short. 1 did not set out from its origin."


def test_so_is_one_that_stands_inside_the_closure():
    # `early` is on its way to B at 08:05, and is due to leave there at 08:10. `late` waits outside, at A.
    given = closed_line({"A": "S S"}, train("early", "A 08:00, B 08:10, C 08:20, D 08:30"))
    held = changed(CLOSED, {"control.dispatching": "plan", "contingency": [{"line": "1", "action": "hold"}]})
    [outcome] = line_outcomes(day := simulate(given, held))
    assert outcome_of(_in_names(day, outcome)) == (
        "2 ran through, up to 230 minutes late. 1 stood inside the closure until it opened, at B."
    )


def test_a_plan_that_lacks_units_says_where():
    given = closed_line({"A": "S"}, train("back", "D 09:30, C 09:40"), turns=[("late", "back")])
    turned = changed(CLOSED, {"control.dispatching": "plan", "contingency": [{"line": "1", "action": "turn"}]})
    needs = [need._asdict() for need in _needs(simulate(given, turned))]
    assert list(needs_of({"off_balances": 0}, needs)) == [
        "The fleet falls short, so these trains lose trips: 1 \u00d7 S at C; 1 \u00d7 S at D."
    ]


def test_buses_that_were_called_a_second_apart_get_one_order():
    called = ("AB", "08:50", 2), ("AC", "08:50", 1), ("AB", "08:50:01", 3)
    buses = [
        Measure(measure="buses", stations=tuple(route), departure=time, until="12:00", buses=count)
        for route, time, count in called
    ]
    orders = [("".join(each["stations"]), each["departure"], each["buses"]) for each in _bus_orders(CLOSED, buses)]
    assert orders == [("AB", "08:50", 5), ("AC", "08:50", 1)]
