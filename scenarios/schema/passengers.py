"""The `[passengers]` table: how passengers choose their way. The defaults are van Veen's (2021)."""

from typing import Annotated, Literal

from pydantic import Field

from railhorizon.scenarios.schema.settings import UNSTATED, ReadsAs, Settings

_DAY = 1440  # minutes


class Behaviour(Settings):
    """These keys say how passengers choose their way, and what control expects of them."""

    choice: Literal["van-veen", "logit"] = "van-veen"
    """With `logit`, a group is spread over all its journeys by their costs."""
    transfer_minutes: float = Field(4, gt=0, le=_DAY)
    """A change of train needs at least this long."""
    transfer_penalty_minutes: float = Field(20, ge=0, le=_DAY)
    """Each change makes a journey seem this much longer. 0 counts as one second, so that nobody changes for nothing."""
    sprinter_penalty_minutes: float = Field(20, ge=0, le=_DAY)
    """Each trip on a line of the category `sprinter` makes it seem this much longer."""
    alternative_tolerance: float = Field(0.2, ge=0, le=10)
    """The second-best way may be longer by this share."""
    alternative_fraction: float = Field(0.2, ge=0, le=1)
    """This share of a group then takes it."""
    logit_scale_minutes: float = Field(5, gt=0, le=30)
    """Under `logit`, a journey that costs this much more is e times less likely."""
    delay_tolerance_minutes: float = Field(30, ge=0, le=_DAY)
    """Some give up when their journey costs this much more than planned."""
    delay_leave_fraction: float = Field(0.3, ge=0, le=1)
    """This share of them does so."""
    longest_detour_minutes: float = Field(180, ge=0, le=10 * _DAY)
    """Stations that are further than this out of everybody's way to a destination are not searched. Lower it to save
    memory on a large network."""
    standing_per_seat: Annotated[float, Field(ge=0, allow_inf_nan=True), ReadsAs(1.0)] = UNSTATED
    """A unit type without `standing` has this much standing room for each seat, and `inf` is unlimited. Left out, it is
    unlimited under `reschedule`."""
    demand_noise: float = Field(0, ge=0, le=2)
    """True demand differs from the forecast with this standard deviation, as a share of it. Control does not know the
    difference."""
    expected: Literal["dynamic", "static"] = "dynamic"
    """With `static`, control keeps the undisrupted forecast, while the passengers still take other ways."""
    capacity_rounds: int = Field(2, ge=0, le=10)
    """A decision may be solved again this often, with the loads that its own full or cancelled trains cause."""
