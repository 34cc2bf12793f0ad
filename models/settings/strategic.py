"""The [strategic] section of the settings."""

from typing import Literal

from pydantic import Field

from models.settings.section import SettingsSection


class StrategicSettings(SettingsSection):
    """Strategic timetabling (SPOT): the best times for passengers, whatever the infrastructure."""

    enabled: bool = False
    """Plan a strategic timetable beside the ordinary one."""
    starts_optimiser: bool = False
    """Start the ordinary optimiser from the strategic timetable, where that is enabled."""
    method: Literal["annealing", "local_search", "milp"] = "annealing"
    """Annealing ends with the local search. The MILP is exact, and for a handful of trains only."""
    time_limit_s: float | None = Field(default=None, gt=0)
    """Time for the strategic search. Default: the scenario's `time_limit_s`."""
    categories: list[str] = Field(default_factory=list)
    """Plan only the trains of these categories, for the trips between their stops. Default: all."""
    wait_weight: float = Field(default=1, ge=0)
    """What a second of waiting at the origin costs, in seconds of riding."""
    transfer_penalty_s: float = Field(default=1200, ge=0)
    """What a transfer costs beyond its time."""
    max_ride_supplement: float = Field(default=0.1, ge=0, le=1)
    """How much longer than its minimum a ride may take, as a share of that minimum."""
    max_dwell_supplement_s: int = Field(default=300, ge=0)
    """How much longer than its minimum a dwell may take."""
    kept_trip_share: float = Field(default=1, gt=0, le=1)
    """Search on the largest OD pairs only, which together hold this share of the trips."""
    preselect_routes: bool = True
    """Anneal on likely routes only, which gets much further. The result is judged on all routes."""
