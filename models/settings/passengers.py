"""The [passengers] section of the settings."""

from pydantic import Field

from models.settings.section import SettingsSection


class PassengerSettings(SettingsSection):
    """How passengers are routed and reported on. The optimiser's objective ignores these."""

    route_spread: float = Field(default=0, ge=0, le=1)
    """Spread passengers over the routes within this share of the best one. Sels takes 0.2."""
    line_plan_flows: bool = False
    """Also route on the untimed line plan. Without published times, that is always done."""
    line_plan_transfer_s: int = Field(default=900, ge=0)
    """What every transfer takes on the untimed line plan."""
    corridors: int = Field(default=100, ge=0)
    """How many of the busiest pairs with direct trains get their excess journey time reported."""
    compared_pairs: int = Field(default=500, ge=0)
    """How many of the pairs that win most, and of those that lose most, the comparison stores."""
    delay_weight: float = Field(default=1, ge=0)
    """Action pairs: the annoyance of a delay that the supplement absorbs."""
    idle_weight: float = Field(default=2, ge=0)
    """Action pairs: the annoyance of sitting out what is left of a supplement."""
    late_weight: float = Field(default=1.5, ge=0)
    """Action pairs: the annoyance of a delay beyond the supplement."""
    missed_weight: float = Field(default=3, ge=0)
    """Action pairs: the annoyance of waiting for the next train after a missed transfer."""
