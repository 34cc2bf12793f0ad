"""Starting other processes that work on a workspace."""

import os
import subprocess
import sys

from pipelines.workspace.files import plain_path
from pipelines.workspace.layout import WORKSPACE_VARIABLE, Workspace


def start_module(workspace: Workspace, log: str, *arguments: str) -> subprocess.Popen[bytes]:
    """Run `python -m` in a process group of its own, with its output in the workspace's logs."""
    log_file = workspace.log_of(log)
    log_file.parent.mkdir(parents=True, exist_ok=True)
    places = {
        WORKSPACE_VARIABLE: str(workspace.root),
        "DAGSTER_HOME": str(plain_path(workspace.dagster_home)),
    }
    with log_file.open("wb") as output:
        return subprocess.Popen(
            [sys.executable, "-m", *arguments],
            cwd=log_file.parent,  # Dagster imports from the current folder, whatever Python does
            env=os.environ | places,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
