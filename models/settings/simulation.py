"""The [simulation] section of the settings."""

from pydantic import Field

from models.settings.section import SettingsSection


class SimulationSettings(SettingsSection):
    """The delay simulation."""

    runs: int | None = Field(default=None, ge=0, le=1_000_000)
    """Independent runs for each timetable. 0 skips the simulation. Default: 1,000; in the profile
    `railway` fewer for a network of over 4,000 calls, which shows as much in each."""
    periods: int = Field(default=4, ge=1, le=48)
    """Periods measured in each run, after a warm-up as long as the longest train run."""
    passengers_per_run: int | None = Field(default=None, ge=1, le=1_000_000)
    """Passengers drawn from the demand and followed in each run. Default: 1,000; in the profile
    `railway` more where the runs are fewer, but at most 20 for each pair of stations with trips."""
    replan: bool = True
    """Who misses a transfer takes the best way on. If false, they wait for the same train's next
    run, as the objective assumes."""
