"""From the free controller's orders, train by train, to a plan with one order for each line."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from math import ceil

from railhorizon.scenarios.railway import MINUTE, Railway, format_time
from railhorizon.scenarios.schema.contingency import Contingency, LineAction
from railhorizon.scenarios.schema.measures import Measure
from railhorizon.scenarios.schema.scenario import Scenario
from railhorizon.scenarios.schema.scenario_file import changed
from railhorizon.sim.control.contingency import ByPlan
from railhorizon.sim.control.dispatchers import by_total_cost
from railhorizon.sim.control.response import Response
from railhorizon.sim.control.situation import Situation
from railhorizon.sim.simulation import Simulation
from railhorizon.solver.timetable.approaches import Approach

STEP = 5  # minutes; a plan has round figures
SAVING = 0.005  # of the expected cost; a smaller one may be the rehearsal's error


def at_first_decision(railway: Railway, scenario: Scenario) -> tuple[Simulation, Situation | None]:
    """In which control learns of the scenario's one blockage. There is no situation if no train meets that."""
    day = Simulation(railway, changed(scenario, {"control.dispatching": "best"}))
    while (situation := day.run_to_decision()) and not situation.trains:
        day.decide()
    return day, situation


def drafts(railway: Railway, scenario: Scenario) -> list[Scenario]:
    """The scenario with a plan for its blockage, or with each of two that have to be played to be told apart."""
    plain = changed(scenario, {"control.dispatching": "plan"})
    found = [changed(plain, _plan_keys(scenario, *answered)) for answered in _free_answers(railway, scenario)]
    return [draft for place, draft in enumerate(found) if draft not in found[:place]] or [plain]


def _free_answers(railway: Railway, scenario: Scenario) -> Iterator[tuple[Situation, Response]]:
    """Control's first, and its second if it must decide again at once, because a train has nowhere to turn."""
    day, situation = at_first_decision(railway, scenario)
    if situation is None:
        return
    twin, answer = day.fork(), by_total_cost(situation)
    yield situation, answer
    twin.decide(answer)
    events = twin.fork().run(until=format_time(situation.now + MINUTE)).events
    decides_again = (events.loc[events["event"] == "decision", "time"] > format_time(situation.now)).any()
    if decides_again and (again := twin.run_to_decision()) and again.trains:
        yield again, by_total_cost(again)


def _plan_keys(scenario: Scenario, situation: Situation, free: Response) -> dict[str, object]:
    """The orders start as near as they can to control's own answer, and the buses are its own."""
    buses, by_line = [measure for measure in free.measures if measure.buses], dict[str, list[Approach]]()
    for approach in situation.trains:
        by_line.setdefault(approach.line, []).append(approach)
    nearest = {line: _nearest_order(trains, free) for line, trains in sorted(by_line.items())}
    orders = _improved(situation, nearest, by_line, buses).values()
    keys: dict[str, object] = {"contingency": [order.model_dump(exclude_defaults=True) for order in orders]}
    if buses:
        keys["handling"] = [{"blockage": 1, "measures": list(_bus_orders(scenario, buses))}]
    return keys


def _bus_orders(scenario: Scenario, buses: Sequence[Measure]) -> Iterator[dict[str, object]]:
    """One for each route and time. Those that control called a few seconds after the others go with them."""
    soonest = scenario.blockage[0].known + round(scenario.buses.callout_minutes * MINUTE)
    counts = Counter[tuple[tuple[str, ...] | None, int, int]]()
    for bus in buses:
        counts[bus.stations, max((bus.departure or 0) // MINUTE * MINUTE, soonest), bus.until or 0] += bus.buses or 0
    for (stations, departure, until), count in counts.items():
        times = {"departure": format_time(departure), "until": format_time(until)}
        yield {"measure": "buses", "stations": stations, **times, "buses": count}


def _nearest_order(trains: Sequence[Approach], free: Response) -> Contingency:
    diverted = {measure.train for measure in free.measures if measure.measure == "divert"}
    given = [
        "divert"
        if each.train in diverted
        else "hold"
        if free.actions[each.train] == "pass"
        else free.actions[each.train]
        for each in trains
    ]
    others = Counter(action for action in given if action != "hold")
    action: LineAction = "divert" if others["divert"] else "cancel" if others["cancel"] > others["turn"] else "turn"

    def differences(order: Contingency) -> int:
        held = (order.action == "hold" or each.wait <= order.hold_minutes * MINUTE for each in trains)
        return sum(is_held != (own == "hold") for is_held, own in zip(held, given, strict=True))

    return min(_possible_orders(trains, action), key=differences)


def _possible_orders(trains: Sequence[Approach], action: LineAction) -> list[Contingency]:
    """From holding none of these trains to holding all."""
    waits = sorted({0, *(STEP * ceil(max(approach.wait, 0) / (STEP * MINUTE)) for approach in trains)})
    orders = [Contingency(line=trains[0].line, action=action, hold_minutes=wait) for wait in waits[:-1] if wait <= 1440]
    return [*orders, Contingency(line=trains[0].line, action="hold")]


def _improved(
    situation: Situation,
    orders: dict[str, Contingency],
    by_line: Mapping[str, Sequence[Approach]],
    buses: Sequence[Measure],
) -> dict[str, Contingency]:
    """A local search, in which one line holds its trains a step longer or shorter."""

    def cost(plan: Mapping[str, Contingency]) -> tuple[int, float]:
        answer = ByPlan(plan.values())(situation)
        option = situation.weighing.option(Response(answer.actions, (*answer.measures, *buses)))
        return option.too_late, option.expected_cost

    for line, trains in by_line.items():
        while True:
            (too_late, lowest), plans = cost(orders), [orders | {line: each} for each in _steps(orders[line], trains)]
            best = min(plans, key=cost, default=orders)
            if cost(best) >= (too_late, lowest - SAVING * abs(lowest)):
                break
            orders = best
    return orders


def _steps(order: Contingency, trains: Sequence[Approach]) -> Iterator[Contingency]:
    possible = _possible_orders(trains, "turn" if order.action == "hold" else order.action)
    place = possible.index(order)
    yield from (possible[other] for other in (place - 1, place + 1) if 0 <= other < len(possible))
