"""The [platforming] section of the settings."""

import datetime
from typing import Literal, Self

from pydantic import Field, model_validator

from models.settings.section import SettingsSection

LaterObjective = Literal["busy_trains", "shunting", "robustness", "walks"]


class PlatformingSettings(SettingsSection):
    """Platform and route assignment."""

    objective: Literal["fewest_changes", "nearest", "conservative", "progressive", "own"] = (
        "fewest_changes"
    )
    """`fewest_changes` platforms the most trains, then moves the fewest from their published
    platform, then by the fewest tracks; `nearest` puts tracks before trains moved. The others use
    weights: `conservative` (8, 4, 2, 1), `progressive` (1, 1, 0, 0), or `own_weights`."""
    own_weights: tuple[int, int, int, int] = (100, 50, 10, 1)
    """For the objective `own`: the cost of an unplatformed current and supplementary train, then
    of a moved current and supplementary train."""
    later_objectives: tuple[LaterObjective, ...] = (
        "busy_trains",
        "shunting",
        "robustness",
        "walks",
    )
    """What decides between equally good plans, the weightiest first: sparing busy trains, little
    shunting, time between dependent routes, and short walks for large transfers."""
    security_s: int = Field(default=30, ge=0, le=600)
    """Least time between two trains on dependent routes or one platform, given a layout."""
    reuse_limits_s: tuple[int, int, int] = (60, 120, 180)
    """Reuse of dependent routes within these times is tight, close and safe."""
    max_stand_s: int = Field(default=1800, ge=0)
    """A turning train is shunted if it waits longer than this, where the station can shunt."""
    train_length_m: float = Field(default=200, ge=0)
    """The length by which routes are timed for a train that has none. It fits every platform."""
    platform_length_m: float = Field(default=350, ge=0)
    """The length by which a platform that has none is timed. Every train fits it."""
    route_length_m: float = Field(default=300, ge=0)
    """The length of a route that has none."""
    speed_kmh: float = Field(default=40, ge=1)
    """The speed on a route that has none, and the most at which a stopping train runs along a
    platform."""
    time_limit_s: float = Field(default=60, gt=0)
    """Solver time for one station. Then its best plan so far is taken, and marked `feasible`."""
    feedback_s: float = Field(default=60, ge=0)
    """Most time spent on shifting the timetable for trains that got no platform. 0 turns this
    off, and so does `keep_timetable`."""
    max_shift_loss_percent: float = Field(default=0, ge=0)
    """How much worse for passengers than a valid published timetable those shifts may make the
    plan, where the published times leave trains without a platform too."""
    window_h: tuple[float, float] | None = None
    """Also platform the trains between these two hours of a day, such as [6, 9]: those of
    `dated_calls`, or without that table the periodic timetable, repeated."""
    window_date: datetime.date | None = None
    """The day of the window. Default: the first in `dated_calls`."""
    same_platform: Literal["never", "as_published", "always"] = "never"
    """In a window, hold trains of a line that are whole periods apart to one platform: those that
    share a published platform, or all."""
    capacity_stations: tuple[str, ...] = ()
    """Stations for which every run makes a capacity study, beside those in
    `supplementary_trains`."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if min(self.own_weights) < 0:
            raise ValueError("own_weights must not be negative")
        if not 0 <= self.reuse_limits_s[0] <= self.reuse_limits_s[1] <= self.reuse_limits_s[2]:
            raise ValueError("reuse_limits_s must rise, as in [60, 120, 180]")
        if self.window_h and not 0 <= self.window_h[0] < self.window_h[1] <= self.window_h[0] + 24:
            raise ValueError("window_h must be a start and a later end at most 24 hours apart")
        return self
