import os
import pickle
from contextlib import closing
from functools import partial
from io import BytesIO

import cloudpickle
import pytest
from distributed import LocalCluster

from pipelines.planning.cluster import DaskExecutor, _sealed
from pipelines.results import current_snapshot
from tests.pipelines.planning.tasks import square_or_die_once
from tests.workspaces import planned, planned_workspace, small_workspace


def local_cluster(workers):
    return LocalCluster(
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )


@pytest.fixture(scope="module")
def cluster():
    with local_cluster(workers=1) as running:
        yield running


def test_a_killed_worker_costs_only_time(cluster, tmp_path):
    task = partial(square_or_die_once, tmp_path / "died", os.getpid())
    with closing(DaskExecutor(cluster.scheduler_address)) as executor:
        assert executor.map(task, [1, 2, 3]) == [1, 4, 9]
    assert (tmp_path / "died").exists()


def test_a_cluster_plans_what_this_machine_plans(cluster, tmp_path):
    cluster.wait_for_workers(1)
    tasks_before = cluster.scheduler.n_tasks
    remote = small_workspace(tmp_path / "remote")
    remote.settings_file.write_text(f'[executor]\nscheduler = "{cluster.scheduler_address}"')
    planned(remote)
    assert cluster.scheduler.n_tasks > tasks_before
    snapshots = [current_snapshot(w, "base") for w in (remote, planned_workspace(tmp_path / "own"))]
    for table in "timetable", "platform_assignments", "adjusted_timetable":
        assert snapshots[0].table(table).equals(snapshots[1].table(table))


def test_a_cluster_without_workers_leaves_the_work_to_this_process():
    with (
        local_cluster(workers=0) as idle,
        closing(DaskExecutor(idle.scheduler_address)) as executor,
    ):
        assert executor.map(abs, [-1, -2]) == [1, 2]


def test_the_scheduler_needs_no_railtakt_to_unpickle_a_task():
    sent = cloudpickle.dumps(_sealed(partial(square_or_die_once, None, 0, 3)))
    imported = []

    class Watching(pickle.Unpickler):
        def find_class(self, module, name):
            imported.append(module.partition(".")[0])
            return super().find_class(module, name)

    Watching(BytesIO(sent)).load()
    assert imported and not {"tests", "pipelines", "models"} & set(imported)


def test_a_lost_scheduler_leaves_the_work_to_this_process_with_a_warning(caplog):
    with (
        local_cluster(workers=0) as lost,
        closing(DaskExecutor(lost.scheduler_address, patience_s=1)) as executor,
    ):
        lost.close()
        assert executor.map(abs, [-1, -2]) == [1, 2] and executor.map(abs, [-3]) == [3]
    assert caplog.text.count("Working on this machine") == 1
