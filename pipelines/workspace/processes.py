"""Starting other processes that work on a workspace."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path

from pipelines.workspace.layout import WORKSPACE_VARIABLE, Workspace


def start_module(workspace: Workspace, log: str, *arguments: str) -> subprocess.Popen[bytes]:
    """Run `python -m` in a process group of its own, with its output in the workspace's logs."""
    log_file = workspace.log_of(log)
    log_file.parent.mkdir(parents=True, exist_ok=True)
    places = {WORKSPACE_VARIABLE: str(workspace.root), "DAGSTER_HOME": str(workspace.dagster_home)}
    with log_file.open("wb") as output:
        return subprocess.Popen(
            [sys.executable, "-m", *arguments],
            cwd=log_file.parent,  # a user's own `models` folder must not shadow the package
            env=os.environ | places,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )


@contextmanager
def compiling_ahead(workspace: Workspace) -> Iterator[None]:
    """After installation, compile the kernels on another core while a run reads its inputs."""
    search = Path(str(files("models"))) / "timetabling" / "search"
    if any(search.glob("__pycache__/*.nbi")) or os.cpu_count() == 1:
        yield
        return
    with start_module(workspace, "warm-up", "pipelines.planning.warm_up") as process:
        try:
            yield
        finally:
            process.kill()
