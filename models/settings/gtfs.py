"""The [gtfs] section of the settings."""

from datetime import date
from typing import Self

from pydantic import Field, model_validator

from models.settings.section import SettingsSection


class GtfsSettings(SettingsSection):
    """What an exported feed says beyond the timetable. `import gtfs` fills it from its feed."""

    agency_name: str = Field(default="Railway", min_length=1)
    """The operator's name."""
    agency_url: str = Field(default="https://example.org", min_length=1)
    """Its web site. The default is a placeholder."""
    agency_timezone: str = Field(default="Etc/UTC", min_length=1)
    """The time zone of the timetable, such as `Europe/Brussels`."""
    route_type: int = Field(default=2, ge=0)
    """The GTFS route type of every line: 2 is rail, 1 metro."""
    start_date: date | None = None
    """The first day of service. Default: the day of the export."""
    days: int = Field(default=365, ge=1, le=36500)
    """The service runs daily for this many days."""
    service_h: tuple[float, float] = (0, 24)
    """Trains start from the first of these hours until before the second."""
    period_start_s: int = Field(default=0, ge=0)
    """A time of day, in seconds, at which the timetable's clock shows 0."""

    @model_validator(mode="after")
    def _service_has_a_length(self) -> Self:
        if not 0 <= self.service_h[0] < self.service_h[1] <= 48:
            raise ValueError("`service_h` must be two rising hours from 0 to 48")
        return self
