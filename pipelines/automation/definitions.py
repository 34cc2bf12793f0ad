"""The Dagster code location, for the workspace that RAILTAKT_WORKSPACE names."""

from collections.abc import Iterator

import dagster as dg

from pipelines.automation.job import PARTITION_TAG, planning_definitions
from pipelines.automation.schedule import newest_season_schedule
from pipelines.automation.sensor import changed_scenarios_sensor
from pipelines.planning.options import RunOptions
from pipelines.planning.run import PlanningRun
from pipelines.workspace.layout import Workspace
from pipelines.workspace.settings import workspace_settings


def definitions_for(workspace: Workspace) -> dg.Definitions:
    @dg.resource(description="Holds the scenario's lock and keeps the record of the run.")
    def planning(context: dg.InitResourceContext) -> Iterator[PlanningRun]:
        if context.run is None or PARTITION_TAG not in context.run.tags:
            raise dg.Failure("Choose one scenario as the run's partition.")
        scenario, options = context.run.tags[PARTITION_TAG], RunOptions(unattended=True)
        with PlanningRun(workspace, scenario, options, context.run.run_id) as run:
            yield run

    settings = workspace_settings(workspace)
    automation = dg.Definitions(
        sensors=[changed_scenarios_sensor(workspace, settings.sensor)],
        schedules=[newest_season_schedule(workspace, settings.schedule)],
    )
    return dg.Definitions.merge(planning_definitions(planning), automation)


@dg.definitions
def defs() -> dg.Definitions:
    return definitions_for(Workspace.from_environment())
