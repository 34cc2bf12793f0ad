"""The seasonal schedule."""

from fnmatch import fnmatchcase

import dagster as dg

from pipelines.automation.instance import PARTITIONS
from pipelines.automation.job import plan_scenario
from pipelines.workspace.layout import Workspace
from pipelines.workspace.scenarios import scenario_names
from pipelines.workspace.settings import ScheduleSettings


def newest_season_schedule(
    workspace: Workspace, settings: ScheduleSettings
) -> dg.ScheduleDefinition:
    def request_newest(context: dg.ScheduleEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        seasons = [
            name for name in scenario_names(workspace) if fnmatchcase(name, settings.seasons)
        ]
        if not seasons:
            return dg.SkipReason(f"No scenario matches {settings.seasons!r}.")
        context.instance.add_dynamic_partitions(PARTITIONS, seasons[-1:])
        return dg.RunRequest(partition_key=seasons[-1])

    return dg.ScheduleDefinition(
        name="newest_season",
        description="Plans the season that is last by name.",
        job=plan_scenario,
        cron_schedule=settings.cron,
        execution_timezone=settings.time_zone,
        execution_fn=request_newest,
        default_status=dg.DefaultScheduleStatus.RUNNING,
    )
