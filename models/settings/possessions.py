"""The [possessions] section of the settings."""

from typing import Literal

from pydantic import Field

from models.settings.section import SettingsSection


class PossessionSettings(SettingsSection):
    """How the timetable is adjusted for possessions."""

    max_delay_s: int = Field(default=600, ge=0, le=3600)
    """How much later than in the base timetable any arrival or departure may be."""
    time_limit_s: float = Field(default=20, gt=0)
    """Time for one plan. The best valid timetable is then returned with its gap."""
    gap: float = Field(default=0.001, ge=0, le=1)
    """A plan is done once it is proven to be within this share of the optimum."""
    weights: Literal["passengers", "trains"] = "passengers"
    """Weigh delays and cuts by the passengers on board, or count a train 1e6 and a second 1."""
    cancelled_minute_weight: float = Field(default=20, gt=0)
    """With passenger weights: a cancelled train minute costs this many minutes of a mean load."""
    flexible_short_turns: bool = True
    """The model picks where trains turn. Otherwise they turn next to a closure or are cancelled."""
    turnarounds: Literal["mixed", "fcfs", "max_fcfs"] = "mixed"
    """Short-turned trains wait on a station track (`fcfs`), are shunted when the wait is long
    (`max_fcfs`), or are shunted only where `can_shunt` allows it (`mixed`)."""
    add_turnarounds: Literal["before", "after"] = "before"
    """Pair the trains before the solve, on the base times, or after it, on the adjusted ones."""
    max_standing_s: int = Field(default=600, ge=0)
    """A turnaround that takes longer is shunted, where that is possible."""
    shunt_s: int = Field(default=120, ge=120)
    """How long a shunted train holds its track after arriving, and again before leaving."""
    merge_through_events: bool = True
    """Give a passing train one event in place of two. The optimum stays the same."""
    remove_timing_points: float = Field(default=0, ge=0, le=1)
    """The share of plain timing points at which delays are interpolated. It may cost a little."""
    drop_inessential_headways: bool = True
    """Leave out the headways that no allowed delay can break. The optimum stays the same."""
    replacement_buses: bool = False
    """Run a bus for each train over each stretch where it is cut and no train is left."""
    bus_time_factor: float = Field(default=2, gt=0)
    """A bus takes this many times as long as the train that it replaces."""
    stranded_penalty_s: float = Field(default=7200, gt=0)
    """What a trip that cannot be made is charged. Nobody's detour is charged more."""
    max_combinations: int = Field(default=64, ge=1)
    """Combinations of works that are tried, beyond each work alone, when proposing windows."""
