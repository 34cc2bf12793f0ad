"""The [delays] section of the settings."""

from pydantic import Field

from models.settings.section import SettingsSection


class DelaySettings(SettingsSection):
    """The delays that come on top of the everyday `delay_share`, and how trains cope with them.

    The defaults of the profile `railway` reproduce the lateness of Belgian trains in 2025; with
    `delay_records` the incidents are fitted to yours. The profile `papers` has none of this.
    """

    minor_per_train_hour: float | None = Field(default=None, ge=0, le=100)
    """Minor incidents, such as a door that is held. Default: 2.5."""
    minor_mean_s: float | None = Field(default=None, gt=0)
    """Their mean length. Default: 40."""
    major_per_train_hour: float | None = Field(default=None, ge=0, le=100)
    """Major incidents, such as a failed signal. Default: 0.09."""
    major_mean_s: float | None = Field(default=None, gt=0)
    """Their mean length. Default: 560."""
    reserve_share: float | None = Field(default=None, ge=0, lt=1)
    """The share of a published ride that a late train can make up, even where `min_ride_s` allows
    less. It is never used for planning. Default: 0.05."""
    patience_s: float | None = Field(default=None, ge=0)
    """A train waits so long for the one ahead, and is otherwise sent first. Default: 300."""
    rough_weather: float = Field(default=1.5, ge=1)
    """So many times as many incidents happen in rough weather. Calm weather has none."""
