import pytest

from railhorizon.scenarios import InputError, Scenario
from railhorizon.sim import simulate
from support.miniatures import railway, train, with_plan


@pytest.mark.parametrize(
    ("answer", "message"),
    [(None, "a mapping from trips to compositions; got None"), ({"1-A": "S"}, "a tuple of unit types.*got 'S'")],
)
def test_an_answer_of_the_wrong_shape_is_explained(answer, message):
    given = with_plan(railway(train("1", "A 08:00, B 08:30")), {"1": "S"}, {"A": "S"})
    scenario = Scenario.model_validate({"delay": [{"train": "1", "minutes": 5}]})
    with pytest.raises(InputError, match=message):
        simulate(given, scenario, solver=lambda problem, limits: answer)
