"""The [demand] section of the settings."""

from typing import Literal, Self

from pydantic import Field, model_validator

from models.settings.section import SettingsSection


class DemandSettings(SettingsSection):
    """How sales and counts become trips."""

    sales: Literal["directed", "symmetric"] = "directed"
    """`symmetric` tickets are valid both ways: half of each row's trips go in each direction."""
    days: float | None = Field(default=None, gt=0)
    """How many days the sales or counts cover. Savings are then given per day and per year."""
    days_per_year: float = Field(default=365, gt=0, le=366)
    """How many such days a year has: about 250 if the demand is that of working days."""
    period_share_of_day: float | None = Field(default=None, gt=0, le=1)
    """The share of a day's trips in the planned period. With `days` it gives loads per train."""
    period_share: float | None = Field(default=None, gt=0, le=1)
    """The share of all trips in one period. It replaces `period_share_of_day` / `days`."""
    gravity_count_exponent: float = Field(default=1.3, gt=0, le=3)
    """Without ticket sales, trips grow with the product of two stations' counts to this power."""
    gravity_distance_exponent: float = Field(default=1.3, ge=0, le=5)
    """Without ticket sales, trips fall with the distance by rail to this power."""
    gravity_min_distance_km: float = Field(default=40, gt=0)
    """Nearer stations attract each other no more than at this distance."""
    gravity_balance_exponent: float = Field(default=0.4, ge=0, le=1)
    """Balancing to the counts minimises absolute changes at 0, and relative ones at 1."""
    gravity_within_zones: bool = True
    """Estimate trips between the stations of one zone. Turn it off for an intercity network."""

    @property
    def share_in_period(self) -> float | None:
        """The share of all trips that travel in one planned period, if the settings tell."""
        if self.period_share is None and self.period_share_of_day and self.days:
            return self.period_share_of_day / self.days
        return self.period_share

    @model_validator(mode="after")
    def _days_are_given(self) -> Self:
        if self.period_share_of_day and not self.days:
            raise ValueError("period_share_of_day needs days, which says how long the demand is")
        return self
