"""A user's own dispatcher and policy."""

from dataclasses import replace
from random import Random

import pytest

from railhorizon.scenarios import InputError, Scenario, changed
from railhorizon.scenarios.railway import HOUR, MINUTE, parse_time
from railhorizon.sim import simulate
from support.corridor import corridor
from support.forked import forked_railway
from support.random_days import random_railway, random_scenario
from support.ruled import column, faults_of
from support.traffic import blocked, congested, times

BLOCKED = Scenario(blockage=blocked("B", "C", "08:00", "08:30", cause="points failure"))


def all_to(action):
    return lambda situation: {each.train: action for each in situation.trains}


def test_a_dispatcher_is_shown_the_closed_line_and_the_trains_that_meet_it():
    seen = []

    def patient(situation):
        seen.append(situation)
        return all_to("hold")(situation)

    day = simulate(corridor(), BLOCKED, dispatcher=patient)
    (situation,) = seen
    now, end = parse_time("08:00"), parse_time("08:30")
    assert (situation.now, situation.closed) == (now, (("B - C", "points failure", now, end, (end,)),))
    assert [(each.train, each.station, each.towards, each.due, each.wait) for each in situation.trains] == [
        ("e0800", "B", "C", parse_time("08:12"), 18 * MINUTE),
        ("w0810", "C", "B", parse_time("08:22"), 8 * MINUTE),
    ]
    assert day.summary["dispatching"] == "patient"
    assert day.options[["hold", "chosen"]].to_numpy().tolist() == [["e0800|w0810", 1]]


@pytest.mark.parametrize("action", ["hold", "turn"])
def test_the_same_order_for_all_is_the_fixed_rule(action):
    own = simulate(corridor(), changed(BLOCKED, {"control.dispatching": "turn"}), dispatcher=all_to(action))
    assert times(own) == times(simulate(corridor(), changed(BLOCKED, {"control.dispatching": action})))


def test_a_cancelled_train_is_not_put_back_once_it_should_have_left():
    estimates = [{"at": "07:50", "until": "08:20"}]
    early = Scenario(blockage=blocked("B", "C", "07:55", "08:05", known_at="07:50", estimates=estimates))
    status = column(simulate(corridor(yards="A B C D"), early, dispatcher=all_to("cancel")), "status")
    assert [status[f"e0800-{station}"] for station in "ABC"] == ["blocked"] * 3


@pytest.mark.parametrize(
    ("answer", "rule"),
    [
        (None, "one action for each train"),
        ({"e0800": "hold"}, "one action for each train': 'w0810' has none"),
        ({"e0800": "hold", "w0810": "go"}, "no train enters a closed section"),
        ({"e0800": "hold", "w0810": ["hold"]}, "no train enters a closed section"),
        ({"e0800": "hold", "w0810": "hold", "e1100": "cancel"}, "only trains at a closed section"),
    ],
)
def test_an_answer_that_breaks_a_rule_is_refused_by_its_name(answer, rule):
    with pytest.raises(InputError, match=f"at 08:00 the dispatcher breaks the rule '{rule}"):
        simulate(corridor(), BLOCKED, dispatcher=lambda situation: answer)


def test_a_train_that_stands_at_the_section_is_too_late_to_cancel():
    scenario = Scenario(blockage=blocked("B", "C", "08:00", "08:15", estimates=[{"at": "08:00", "until": "10:00"}]))
    with pytest.raises(InputError, match="at 08:15 the dispatcher breaks the rule 'too late to cancel'"):
        simulate(corridor(), scenario, dispatcher=lambda now: all_to("cancel" if not now.closed else "turn")(now))


@pytest.mark.parametrize("seed", range(16))
def test_whatever_a_dispatcher_orders_the_day_keeps_every_rule(seed):
    draw = Random(seed)
    given = congested(forked_railway(seed % 3) if seed % 5 == 0 else random_railway(seed, hours=3), seed)

    def erratic(situation):
        actions = {each.train: draw.choice(each.actions) for each in situation.trains}
        situation.expected_cost(actions)
        return actions

    kinds = "blockage", "blockage", "closure", "reduction", "delay", "defect"
    scenario = random_scenario(given, seed, kinds=kinds, events=5, settings={"control.dispatch_ends": 1 + seed % 2})
    assert faults_of(simulate(given, scenario, dispatcher=erratic)) == []


def test_a_policy_that_shortens_the_window_is_the_built_in_window():
    given = random_railway(3)
    scenario = random_scenario(given, 3, kinds=("blockage",), events=2, settings={"control.period_minutes": 30})

    def myopic(situation, problem):
        return replace(problem, window_end=situation.now + HOUR, balance_share=0.0)

    own = simulate(given, scenario, policy=myopic)
    assert own.trips.equals(simulate(given, changed(scenario, {"control.horizon_minutes": 60})).trips)
    assert own.summary["policy"] == "myopic"


def test_a_policy_can_plan_for_other_loads():
    def fearful(situation, problem):
        return replace(problem, loads=dict.fromkeys(problem.loads, 200.0))

    given = corridor()
    given = replace(given, plan=replace(given.plan, inventory={("A", "S"): 4, ("D", "S"): 2}))
    assert "S+S" in set(simulate(given, BLOCKED, policy=fearful).trips["composition"])
    assert "S+S" not in set(simulate(given, BLOCKED).trips["composition"])


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        (lambda problem: None, "a policy poses a problem"),
        (lambda problem: replace(problem, fixed={}), "the facts stay as they are"),
        (lambda problem: replace(problem, loads={}), "every load and weight is given"),
        (lambda problem: replace(problem, weights=problem.weights | {"off_balances": -1}), "no negative amounts"),
        (lambda problem: replace(problem, balance_share=2), "no negative amounts"),
        (lambda problem: replace(problem, window_end=parse_time("08:10")), "no train without orders"),
    ],
)
def test_a_problem_that_breaks_a_rule_is_refused_by_its_name(change, rule):
    with pytest.raises(InputError, match=f"at 08:00 the policy breaks the rule '{rule}'"):
        simulate(corridor(), BLOCKED, policy=lambda situation, problem: change(problem))
