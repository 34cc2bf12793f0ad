"""The [timetabling] section of the settings."""

from pydantic import Field

from models.settings.section import SettingsSection


class TimetablingSettings(SettingsSection):
    """The timetable optimiser."""

    iterations: int | None = Field(default=None, ge=1)
    """Rounds of reflow and retime, in place of `time_limit_s`. One seed then gives one result."""
    chains: int = Field(default=2, ge=1)
    """Searches that run side by side and exchange their results."""
    from_scratch: bool = False
    """Ignore the published times when searching. The result is still compared with them."""
    max_shift_s: int | None = Field(default=None, ge=0)
    """How far any time may move from the published one, where a train has no cap of its own."""
    train_set_price_s: float = Field(default=0, ge=0)
    """What one train set is worth, in seconds per passenger."""
    freight_weight: float = Field(default=0.05, ge=0)
    """What a freight train's running time weighs, as a share of all trips per train."""
    reliability_tolerance_points: float = Field(default=0.1, ge=0)
    """In the profile `railway`, so many percentage points more of the transfers may be missed, and
    of the arrivals be six minutes late, than in the published timetable."""
    reliability_price_percent: float = Field(default=3.0, ge=0)
    """Each further point is accepted only where it saves this percentage of all passenger time."""
    start_from: str | None = None
    """Another scenario, such as the last season, whose planned timetable starts the search."""
    replanning_price_s: float = Field(default=30, ge=0)
    """With `from_last` in the profile `railway`, a train keeps its last times unless moving it
    gains more than this for each trip that an average train carries. 0 searches on freely."""
