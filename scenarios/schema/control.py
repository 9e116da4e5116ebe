"""The `[control]` table: when the controller decides, how far it looks, and how hard it tries."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from railhorizon.scenarios.railway import Clock
from railhorizon.scenarios.schema.measures import MEASURES, MeasureName
from railhorizon.scenarios.schema.settings import UNSTATED, ReadsAs, Settings

SolverName = Literal["exact", "heuristic", "vns", "path", "dispatcher", "unchanged"]
PolicyName = Literal["window", "day", "hedge", "hindsight"]
DEFAULT_POLICY: PolicyName = "day"
DispatchingName = Literal["best", "turn", "hold", "threshold", "plan"]
Fill = Literal["cancellations", "length", "time", "none"]
NeighbourhoodName = Literal["two-opt", "composition-model", "adjusted-path", "composition-change", "related-chains"]


class Control(Settings):
    """These keys say when control decides, how far it looks, and how hard it tries."""

    solver: SolverName = "exact"
    """This solver chooses the units."""
    policy: PolicyName | None = None
    """This says how far ahead the units are chosen, and for which end. Left out, it is `day`, or `window` if
    `horizon_minutes` is stated."""
    dispatching: DispatchingName = "best"
    """This rule says what becomes of a train that meets a closed section. `plan` follows `[[contingency]]`."""
    longest_hold_minutes: Annotated[float, Field(gt=0, le=1440), ReadsAs(30.0)] = UNSTATED
    """Under `threshold`, a train waits if that makes it at most this late. Stating this key chooses `threshold` in
    place of `best`."""
    turn_at_via: bool | None = None
    """Trains may turn at stations that they were only to pass. Left out, they may, except under `turn` and `hold`."""
    dispatch_ends: int = Field(1, ge=1, le=50)
    """`best` weighs an option over this many ends. With 1, it takes the announced end as true."""
    dispatch_options: int = Field(12, ge=1, le=1000)
    """`best` weighs this many options for one decision."""
    measures: tuple[MeasureName, ...] | None = None
    """`best` may take these measures besides holding, turning and cancelling. Left out, it may take all."""
    longest_delay_minutes: float = Field(120, gt=0, le=60_000)
    """`best` turns or annuls a train that would be later than this, if it can."""
    redispatch_minutes: float = Field(30, ge=0, le=1440)
    """`best` keeps its orders for this long when news changes no closed line."""
    hedge_ends: int = Field(7, ge=1, le=50)
    """The policy `hedge` weighs this many possible ends."""
    horizon_minutes: Annotated[float, Field(ge=1, le=60_000), ReadsAs(180.0)] = UNSTATED
    """The policy `window` looks this far ahead."""
    period_minutes: float = Field(60, ge=1, le=60_000)
    """Two decisions are at most this far apart. It may not exceed the horizon."""
    inertia_minutes: Annotated[float, Field(ge=0, le=60_000), ReadsAs(0.0)] = UNSTATED
    """Trains that leave this soon keep their units, unless those cannot be there. Left out, the preset's value
    holds."""
    gap: float = Field(0.001, ge=0, lt=1)
    """The solver stops at this proven gap, and 0 proves the optimum."""
    time_limit: float | None = Field(None, gt=0)
    """Each decision may take this many seconds. A run that it cuts short says so, and may not repeat."""
    subgradient: bool = True
    """On a large railway, `exact` estimates its prices by subgradient steps. Otherwise it uses the simplex method
    alone, which is slower."""
    fill: Fill = "cancellations"
    """The solvers `dispatcher` and `heuristic` first give a unit to the empty duties that have the most cancelled
    trips, that are the longest, or that are the earliest."""
    neighbourhoods: tuple[NeighbourhoodName, ...] | None = None
    """`heuristic` and `vns` search these, in this order. Left out, each searches its own."""
    neighbourhood_gap: float = Field(0.01, ge=0, lt=1)
    """The neighbourhoods `composition-model` and `related-chains` solve their part to this gap."""
    iterations: int | None = Field(None, ge=0)
    """`vns` makes at most this many shakes. Left out, it makes 20, or goes on until a `time_limit`."""
    delayed_rows: bool = True
    """`path` adds the row of a transition only once it is violated."""
    branching: bool = True
    """Without branching, `path` chooses among the paths that it found at the root."""
    smallest_fleet: bool = False
    """`plan` first finds the fewest carriages that seat everyone, and then their best use."""
    balance_from: Clock = Field("15:30")  # type: ignore[assignment]
    """From this time, the policy `window` gives ever more weight to the night's inventories."""
    balance_full: Clock = Field("21:30")  # type: ignore[assignment]
    """From this time, it gives them their full weight."""
    extension_minutes: float = Field(30, ge=1, le=60_000)
    """This is added to an estimate that runs out while the outage lasts."""

    @property
    def policy_in_force(self) -> PolicyName:
        return self.policy or ("window" if self.states("horizon_minutes") else DEFAULT_POLICY)

    @property
    def dispatching_in_force(self) -> DispatchingName:
        stated_threshold = self.dispatching == "best" and self.states("longest_hold_minutes")
        return "threshold" if stated_threshold else self.dispatching

    @property
    def measures_in_force(self) -> tuple[MeasureName, ...]:
        if self.dispatching_in_force != "best":
            return ()
        return tuple(name for name in MEASURES if self.measures is None or name in self.measures)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.policy_in_force == "window" and self.period_minutes > self.horizon_minutes:
            raise ValueError("expected period_minutes to be at most horizon_minutes, or trains would have no orders")
        if self.solver == "heuristic" and "composition-change" in (self.neighbourhoods or ()):
            raise ValueError('expected "composition-change" only with solver "vns", because it serves to shake')
        if self.balance_from > self.balance_full:
            raise ValueError("expected balance_from to be no later than balance_full")
        return self
