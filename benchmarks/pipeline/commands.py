"""Running and measuring the command."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from contextvars import ContextVar
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, NamedTuple

import psutil
from streamlit.testing.v1 import AppTest

from pipelines.workspace.layout import WORKSPACE_VARIABLE, Workspace

Rows = list[Sequence[object]]


class Measured(NamedTuple):
    seconds: float
    gigabytes: float  # the peak of the process and its children together
    stdout: str


INTERPRETER = ContextVar("interpreter", default=Path(sys.executable))
"""Of the installation that is measured."""


def start(workspace: Workspace, *arguments: object, **options: Any) -> subprocess.Popen[bytes]:
    command = [str(INTERPRETER.get()), "-P", "-m", "pipelines.cli", *map(str, arguments)]
    quiet: dict[str, Any] = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    return subprocess.Popen([*command, f"--workspace={workspace.root}"], **quiet | options)


def railtakt(workspace: Workspace, *arguments: object, **options: Any) -> Measured:
    """Run a command, which must succeed."""
    with TemporaryFile("w+") as stdout, TemporaryFile("w+") as stderr:
        began, peak = time.perf_counter(), 0
        process = start(workspace, *arguments, stdout=stdout, stderr=stderr, **options)
        while process.poll() is None:
            peak = max(peak, _memory_of_family(process.pid))
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.1)
        stdout.seek(0)
        stderr.seek(0)
        if process.returncode:
            raise RuntimeError(f"railtakt {arguments[0]} failed:\n{stderr.read()}")
        return Measured(time.perf_counter() - began, peak / 1e9, stdout.read())


def _memory_of_family(pid: int) -> int:
    try:
        parent = psutil.Process(pid)
        return sum(p.memory_info().rss for p in [parent, *parent.children(recursive=True)])
    except psutil.NoSuchProcess:
        return 0


def open_dashboard(workspace: Workspace) -> list[str]:
    """Render the first page for a new visitor, and return its exceptions."""
    os.environ[WORKSPACE_VARIABLE] = str(workspace.root)
    page = AppTest.from_file(str(files("dashboards") / "app.py"), default_timeout=300).run()
    return [exception.message for exception in page.exception]
