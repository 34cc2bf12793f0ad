"""The [demand] section of the settings."""

from typing import Literal

from pydantic import Field

from models.settings.section import SettingsSection


class DemandSettings(SettingsSection):
    """How sales and counts become trips."""

    sales: Literal["directed", "symmetric"] = "directed"
    """`symmetric` tickets are valid both ways: half of each row's trips go in each direction."""
    period_share: float = Field(default=1, gt=0, le=1)
    """The share of all trips that travel in one period. Loads are set against seats with it."""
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
