import os

import dagster as dg
import pytest

from models.problems import InputError
from pipelines.automation.definitions import definitions_for
from pipelines.automation.instance import open_instance
from pipelines.automation.sensor import changed_scenarios_sensor, fail_dead_runs
from pipelines.planning.options import RunOptions
from pipelines.planning.run import PlanningRun
from pipelines.workspace.settings import SensorSettings
from tests.workspaces import add_season, edit, planned, planned_workspace


@pytest.fixture
def workspace(tmp_path):
    return planned_workspace(tmp_path)


@pytest.fixture
def instance():
    return dg.DagsterInstance.ephemeral()


@pytest.fixture
def tick(workspace, instance):
    """Evaluates the sensor once, and returns the scenarios that it asks for."""
    cursor = None

    def evaluate(settle_s=0):
        nonlocal cursor
        sensor = changed_scenarios_sensor(workspace, SensorSettings(settle_s=settle_s))
        result = sensor(dg.build_sensor_context(instance=instance, cursor=cursor))
        cursor = result.cursor
        return [request.partition_key for request in result.run_requests]

    return evaluate


def interrupt_a_run(workspace, scenario):
    with pytest.raises(KeyboardInterrupt), PlanningRun(workspace, scenario, RunOptions()) as run:
        assert run.context.sources
        raise KeyboardInterrupt
    return run.record


def test_a_touched_but_equal_file_starts_nothing(workspace, tick):
    os.utime(workspace.inputs / "base" / "calls.csv")
    assert (tick(), tick()) == ([], [])


def test_a_file_is_left_alone_while_it_grows(workspace, tick):
    for trips in 1, 12, 123:
        add_season(workspace, "summer", trips)
        assert tick() == []
    assert tick(settle_s=3600) == []
    assert tick() == ["summer"]


def test_a_download_is_waited_for(workspace, tick):
    download = add_season(workspace, "summer") / "station_counts.csv.part"
    download.touch()
    assert (tick(), tick()) == ([], [])
    download.unlink()
    assert (tick(), tick()) == ([], ["summer"])


def test_a_change_to_a_base_reaches_its_seasons(workspace, tick):
    add_season(workspace, "summer")
    planned(workspace, "summer")
    edit(workspace.inputs / "base" / "stations.csv", "D,4", "D,5")
    assert (tick(), tick()) == ([], ["base", "summer"])


def test_a_season_waits_for_the_one_that_it_starts_from(workspace, tick):
    add_season(workspace, "summer")
    add_season(workspace, "autumn", settings='[timetabling]\nstart_from = "summer"')
    assert (tick(), tick()) == ([], ["summer"])


@pytest.mark.parametrize("fault", [{"trips": "many"}, {"settings": "sede = 1"}])
def test_a_failed_scenario_rests_until_it_is_changed(workspace, tick, fault):
    add_season(workspace, "summer", **fault)
    assert (tick(), tick()) == ([], ["summer"])
    with pytest.raises(InputError):
        planned(workspace, "summer")
    assert tick() == []
    add_season(workspace, "summer")
    assert (tick(), tick()) == ([], ["summer"])


def test_a_killed_run_is_tried_three_times(workspace, tick):
    add_season(workspace, "summer")
    tick()
    for _ in range(3):
        assert tick() == ["summer"]
        interrupt_a_run(workspace, "summer")
    assert tick() == []


def test_a_killed_run_gives_up_its_place_in_the_queue(workspace, instance):
    run_id = interrupt_a_run(workspace, "base").run_id
    tags, started = {"dagster/partition": "base"}, dg.DagsterRunStatus.STARTED
    instance.add_run(dg.DagsterRun("plan_scenario", run_id=run_id, tags=tags, status=started))
    fail_dead_runs(instance, workspace)
    assert instance.get_run_by_id(run_id).is_failure


def test_the_schedule_plans_the_newest_season(workspace):
    for name in "2026-autumn", "2026-summer", "2027 trial", "what-if-2028-works":
        add_season(workspace, name)
    workspace.settings_file.write_text(
        '[schedule]\ncron = "0 4 1 * *"\ntime_zone = "Europe/Brussels"\nseasons = "*20??-*"'
    )
    repository = definitions_for(workspace).get_repository_def()
    schedule = repository.get_schedule_def("newest_season")
    assert (schedule.cron_schedule, schedule.execution_timezone) == ("0 4 1 * *", "Europe/Brussels")
    with open_instance(workspace) as instance:
        context = dg.build_schedule_context(instance, repository_def=repository)
        [request] = schedule.evaluate_tick(context).run_requests
    assert request.tags["dagster/partition"] == "2026-autumn"


def test_dagster_hears_once_which_source_has_changed(workspace, instance):
    instance.add_dynamic_partitions("scenario", ["base"])
    edit(workspace.inputs / "base" / "ticket_sales.csv", "A,C,100", "A,C,200")
    sensor = changed_scenarios_sensor(workspace, SensorSettings())
    first = sensor(dg.build_sensor_context(instance=instance))
    assert [(e.asset_key.path, e.partition) for e in first.asset_events] == [
        (["demand_source"], "base")
    ]
    assert not sensor(dg.build_sensor_context(instance=instance, cursor=first.cursor)).asset_events
