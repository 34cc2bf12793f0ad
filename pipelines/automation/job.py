"""The assets as Dagster's, partitioned by scenario, and the job that materialises them all."""

from collections.abc import Iterator
from typing import Any

import dagster as dg

from pipelines.automation.connections import kept_connections
from pipelines.automation.instance import PARTITIONS, open_instance
from pipelines.automation.metadata import (
    check_result,
    declared_metadata,
    kpi_metadata,
    materialised_metadata,
)
from pipelines.planning.assets import SOURCE_CHECK, Asset, assets
from pipelines.planning.ingestion import SourceError
from pipelines.planning.options import RunOptions
from pipelines.planning.records import CheckError
from pipelines.planning.run import PlanningRun
from pipelines.results.history import KPIS, AssetRecord, RunRecord
from pipelines.workspace.layout import Workspace
from pipelines.workspace.scenarios import folder_of

PARTITION_TAG = "dagster/partition"
JOB = "plan_scenario"
TIMETABLE = "optimised_timetable"

scenarios = dg.DynamicPartitionsDefinition(name=PARTITIONS)
plan_scenario = dg.define_asset_job(JOB, description="Compute what is stale, and publish.")


def planning_definitions(planning: object) -> dg.Definitions:
    """`planning` is the `PlanningRun`, or a resource that yields it."""
    return dg.Definitions(
        assets=[_dagster_asset(asset) for asset in assets().values()],
        jobs=[plan_scenario],
        resources={"planning": planning},
        # The steps share the scenario's lock, and a process for each would cost 4 s.
        executor=dg.in_process_executor,
    )


def plan(workspace: Workspace, scenario: str, options: RunOptions) -> RunRecord:
    """Materialise all assets in this process, and raise whatever stopped them."""
    folder_of(workspace, scenario)
    with (
        PlanningRun(workspace, scenario, options) as run,
        kept_connections(),
        open_instance(workspace) as instance,
    ):
        instance.add_dynamic_partitions(PARTITIONS, [scenario])
        job = planning_definitions(run).resolve_job_def(JOB)
        result = job.execute_in_process(
            run_config={"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}},
            instance=instance,
            partition_key=scenario,
            run_id=run.record.run_id,
            raise_on_error=False,
        )
        if not result.success:
            raise run.failure or RuntimeError(_dagster_failure(result))
    return run.record


def _dagster_failure(result: dg.ExecuteInProcessResult) -> str:
    failures = [event for event in result.all_events if event.is_failure]
    error = getattr(failures[0].event_specific_data, "error", None)
    return f"Dagster could not record the run: {error.message if error else failures[0].message}"


def _dagster_asset(asset: Asset) -> dg.AssetsDefinition:
    @dg.asset(
        name=asset.name,
        description=asset.description,
        deps=asset.upstream,
        partitions_def=scenarios,
        group_name="railtakt",
        kinds={"file"} if SOURCE_CHECK in asset.checks else {"duckdb"},
        metadata=declared_metadata(asset),
        required_resource_keys={"planning"},
        check_specs=[
            dg.AssetCheckSpec(name, asset=asset.name, description=description, blocking=True)
            for name, description in asset.checks.items()
        ],
    )
    def materialise(context: dg.AssetExecutionContext) -> Iterator[Any]:
        run: PlanningRun = context.resources.planning
        try:
            record = run.update(asset.name)
        except (CheckError, SourceError) as error:
            if error.asset == asset.name:
                yield from map(check_result, error.checks)
            raise
        metadata = materialised_metadata(record)
        if asset.name == KPIS:
            metadata |= kpi_metadata(run.record.kpis)
            yield _timetable_with_kpis(run)
        yield dg.MaterializeResult(
            metadata=metadata,
            data_version=dg.DataVersion(_data_version(record)),
            check_results=[check_result(check) for check in record.checks],
        )

    return materialise


def _timetable_with_kpis(run: PlanningRun) -> dg.AssetMaterialization:
    """The timetable once more, in the same version, with the figures that are known only now.

    An observation would be the natural event, but Dagster plots none of those by partition.
    """
    record = run.update(TIMETABLE)
    return dg.AssetMaterialization(
        TIMETABLE,
        description="The same timetable, with its KPIs.",
        partition=run.record.scenario,
        metadata=materialised_metadata(record) | kpi_metadata(run.record.kpis),
        tags={"dagster/data_version": _data_version(record)},
    )


def _data_version(record: AssetRecord) -> str:
    return f"{record.fingerprint}-{record.run_id[:8]}"
