"""The workspace's own Dagster instance."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from dagster import DagsterInstance
from filelock import FileLock, Timeout

from models.problems import InputError, Problem
from pipelines.automation.connections import kept_connections
from pipelines.workspace.files import plain_path
from pipelines.workspace.layout import Workspace

PARTITIONS = "scenario"

_CONFIGURATION = """\
telemetry:
  enabled: false
nux:
  enabled: false
# Capturing output starts `tail` processes, which can outlive a run and keep its pipes open.
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager
concurrency:
  runs:
    # One run uses every core.
    max_concurrent_runs: 1
retention:
  sensor:
    purge_after_days:
      skipped: 1
"""


def open_instance(workspace: Workspace) -> DagsterInstance:
    """Its databases are first set up under another name, as a crash would leave them unusable."""
    home = plain_path(workspace.dagster_home)
    with FileLock(home.with_suffix(".lock")):
        if not home.exists():
            draft = home.with_suffix(".draft")
            shutil.rmtree(draft, ignore_errors=True)
            draft.mkdir()
            (draft / "dagster.yaml").write_text(_CONFIGURATION)
            with kept_connections(), DagsterInstance.from_config(str(draft)) as instance:
                instance.get_runs_count()
                instance.all_asset_keys()
                instance.all_instigator_state()
            draft.rename(home)
    return DagsterInstance.from_config(str(home))


@contextmanager
def served_instance(workspace: Workspace) -> Iterator[None]:
    """Set the instance up and reserve it: a second daemon would start every run twice."""
    open_instance(workspace).dispose()
    try:
        reservation = FileLock(workspace.internal / "serve.lock").acquire(blocking=False)
    except Timeout as error:
        message = f"{workspace.root} is being served already."
        raise InputError(Problem(message, "Stop the other `railtakt serve` first.")) from error
    with reservation:
        yield
