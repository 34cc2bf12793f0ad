"""The settings of a scenario, as written in scenario.toml."""

from typing import Literal

from pydantic import Field, NonNegativeFloat, field_validator

from models.settings.acceptance import AcceptanceSettings
from models.settings.delays import DelaySettings
from models.settings.demand import DemandSettings
from models.settings.files import FileSettings
from models.settings.gtfs import GtfsSettings
from models.settings.habits import Habits, HabitSettings
from models.settings.passengers import PassengerSettings
from models.settings.platforming import PlatformingSettings
from models.settings.possessions import PossessionSettings
from models.settings.proposals import ProposalSettings
from models.settings.section import SettingsSection
from models.settings.simulation import SimulationSettings
from models.settings.strategic import StrategicSettings
from models.settings.timetabling import TimetablingSettings


class Settings(SettingsSection):
    """The model's own figures stand at the top; each stage has a section for the rest."""

    profile: Literal["railway", "papers"] = "railway"
    """`railway` plans for measured delays and keeps the published timetable's habits. `papers`
    minimises the papers' formula and knows neither. A setting that you write wins over both."""
    made_up: bool = False
    """The inputs are invented, as in the bundled example. Every result is then labelled so."""
    period_s: int = Field(default=3600, ge=300, le=86400, multiple_of=60)
    """The plan repeats after this time."""
    resolution_s: int = Field(default=6, ge=1, le=60)
    """Optimised times are multiples of this. It divides 60; 60 gives whole minutes. Left at 6, it
    gives way to a finer grid of the published times, so that these are never rounded."""
    time_limit_s: float = Field(default=60, gt=0)
    """Time for timetable optimisation."""
    seed: int = Field(default=0, ge=0, lt=2**31)
    """Seed of every search and simulation."""
    keep_timetable: bool = False
    """Skip timetable optimisation: later stages work on the published times."""
    from_last: bool = False
    """Start the search from the scenario's last result or, before it has one, from its base's."""
    wait_weight: float = Field(default=0.5, ge=0)
    """What a second of waiting at the origin costs, in seconds of riding."""
    transfer_penalty_s: float = Field(default=900, ge=0)
    """What a transfer costs beyond its time."""
    min_transfer_s: int = Field(default=180, ge=0)
    """Time to change trains, where a station has none of its own."""
    delay_share: float = Field(default=0.02, ge=0, le=1)
    """Mean primary delay of a ride, dwell or transfer, as a share of its minimum time."""
    delay_share_by_category: dict[str, NonNegativeFloat] = Field(default_factory=dict)
    """Measured delay shares by train category. A section's own `delay_share` comes first."""
    ride_supplement: float = Field(default=0, ge=0)
    """Supplement assumed in published rides without `min_ride_s`, as a share of the minimum."""
    max_extra_train_sets: float = 0
    """Train sets that the optimised timetable may need beyond the published one."""

    files: FileSettings = FileSettings()
    demand: DemandSettings = DemandSettings()
    passengers: PassengerSettings = PassengerSettings()
    delays: DelaySettings = DelaySettings()
    simulation: SimulationSettings = SimulationSettings()
    timetabling: TimetablingSettings = TimetablingSettings()
    habits: HabitSettings = HabitSettings()
    acceptance: AcceptanceSettings = AcceptanceSettings()
    strategic: StrategicSettings = StrategicSettings()
    platforming: PlatformingSettings = PlatformingSettings()
    possessions: PossessionSettings = PossessionSettings()
    proposals: ProposalSettings = ProposalSettings()
    gtfs: GtfsSettings = GtfsSettings()

    @property
    def habits_kept(self) -> Habits:
        return self.habits.in_force(by_default=self.profile == "railway")

    @field_validator("resolution_s")
    @classmethod
    def _divides_a_minute(cls, seconds: int) -> int:
        if 60 % seconds:
            raise ValueError("it must divide 60, as 6, 30 and 60 do")
        return seconds
