"""The settings of a workspace, as written in railtakt.toml."""

from zoneinfo import available_timezones

from pydantic import Field, field_validator

from models.problems import nearest_names
from models.settings import Settings
from models.settings.section import SettingsSection
from pipelines.workspace.layout import Workspace
from pipelines.workspace.toml import read_toml, validated


class SensorSettings(SettingsSection):
    """How `railtakt serve` watches the inputs."""

    interval_s: int = Field(default=10, ge=1)
    """Time between two looks at the scenarios."""
    settle_s: float = Field(default=10, ge=0)
    """A scenario is planned once its files have stayed the same for this long."""


class ScheduleSettings(SettingsSection):
    """When `railtakt serve` plans the newest season."""

    cron: str = "0 3 1 3,6,9,12 *"
    """Minute, hour, day, month and weekday. The default is the first night of each season."""
    time_zone: str = "UTC"
    """The time zone of `cron`, such as `Europe/Brussels`."""
    seasons: str = "*"
    """A pattern for the scenarios that are seasons. The newest is found by its name's date."""

    @field_validator("cron")
    @classmethod
    def _is_cron(cls, cron: str) -> str:
        import dagster  # slow, but needed only where the default is changed

        try:
            dagster.ScheduleDefinition(name="trial", job_name="trial", cron_schedule=cron)
        except dagster.DagsterInvalidDefinitionError as error:
            raise ValueError('Give five fields, such as "0 3 1 3,6,9,12 *"') from error
        return cron

    @field_validator("time_zone")
    @classmethod
    def _is_known(cls, name: str) -> str:
        if name != "UTC" and name not in (known := available_timezones()):
            likely = nearest_names(name, known, 1) or ["Europe/Brussels"]
            raise ValueError(f"Name a time zone such as {likely[0]}")
        return name


class ExecutorSettings(SettingsSection):
    """Where search chains, stations and possession plans are solved."""

    workers: int | None = Field(default=None, ge=1)
    """Local processes. Default: one a core."""
    scheduler: str | None = None
    """Address of a Dask scheduler, to use in their place. It needs `railtakt[dask]`."""


class DashboardSettings(SettingsSection):
    """What the dashboard lets its visitors do."""

    what_if: bool = True
    """Visitors may add a scenario with other possessions, and have it planned."""


class WorkspaceSettings(SettingsSection):
    """Only `defaults` bears on results; the rest says how and when they are computed."""

    keep_snapshots: int = Field(default=3, ge=2)
    """Published snapshots kept of each scenario. A reader may still be using the last but one."""

    sensor: SensorSettings = SensorSettings()
    schedule: ScheduleSettings = ScheduleSettings()
    executor: ExecutorSettings = ExecutorSettings()
    dashboard: DashboardSettings = DashboardSettings()
    defaults: Settings = Settings()
    """Any setting of scenario.toml, for all scenarios that do not set it themselves."""


def workspace_settings(workspace: Workspace) -> WorkspaceSettings:
    file = workspace.settings_file
    return validated(WorkspaceSettings, read_toml(file), file)
