"""The seasonal schedule."""

from fnmatch import fnmatchcase

import dagster as dg

from pipelines.automation.instance import PARTITIONS
from pipelines.automation.job import plan_scenario
from pipelines.results.what_if import WHAT_IF_PREFIX
from pipelines.workspace.layout import Workspace
from pipelines.workspace.scenarios import scenario_names
from pipelines.workspace.settings import ScheduleSettings


def newest_season_schedule(
    workspace: Workspace, settings: ScheduleSettings
) -> dg.ScheduleDefinition:
    @dg.schedule(
        job=plan_scenario,
        cron_schedule=settings.cron,
        execution_timezone=settings.time_zone,
        default_status=dg.DefaultScheduleStatus.RUNNING,
        description="Plans the season that is last in the calendar.",
    )
    def newest_season(context: dg.ScheduleEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        names = [name for name in scenario_names(workspace) if not name.startswith(WHAT_IF_PREFIX)]
        if not (seasons := [name for name in names if fnmatchcase(name, settings.seasons)]):
            return dg.SkipReason(f"No scenario matches {settings.seasons!r}.")
        context.instance.add_dynamic_partitions(PARTITIONS, seasons[-1:])
        return dg.RunRequest(partition_key=seasons[-1])

    return newest_season
