"""Starting the dashboard and Dagster, and stopping them with all that they have started."""

import json
import os
import signal
import socket
import subprocess
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event
from typing import Self

from models.problems import InputError, Problem
from pipelines.workspace.layout import Workspace
from pipelines.workspace.processes import start_module

CODE_LOCATION = "pipelines.automation.definitions"

_INSTALLED = "pipelines.workspace.installed_command"
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_GRACE_S = 8
_PORTS_TRIED = 20


def free_port(host: str, wanted: int | None, usual: int) -> int:
    """The wanted port, or else the first free one from the usual one on."""
    for port in [wanted] if wanted else range(usual, usual + _PORTS_TRIED):
        try:
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            socket.create_server((host, port), family=family).close()
            return port
        except OSError as error:
            reason = os.strerror(error.errno) if error.errno and error.errno > 0 else error
    message = f"Port {wanted or usual} of {host} cannot be used: {reason}."
    raise InputError(Problem(message, "Choose another port or host."))


class Servers:
    """Processes that end together: on Ctrl-C, on SIGTERM, or when one of them dies."""

    def __init__(self, workspace: Workspace, host: str) -> None:
        self._workspace, self._host = workspace, host
        self._servers: dict[str, subprocess.Popen[bytes]] = {}
        self._helpers: list[subprocess.Popen[bytes]] = []
        self._stopping = Event()

    def __enter__(self) -> Self:
        self._scratch = TemporaryDirectory(prefix="railtakt-")
        self._handlers = {
            number: signal.signal(number, lambda *_: self._stopping.set())
            for number in _STOP_SIGNALS
        }
        return self

    def __exit__(self, *_error: object) -> None:
        processes = [*self._servers.values(), *self._helpers]
        _signal_groups(processes, signal.SIGTERM)
        deadline = time.monotonic() + _GRACE_S
        for process in processes:
            with suppress(subprocess.TimeoutExpired):
                process.wait(max(deadline - time.monotonic(), 0))
        _signal_groups(processes, signal.SIGKILL)
        for process in processes:
            process.wait()
        for number, handler in self._handlers.items():
            signal.signal(number, handler)
        self._scratch.cleanup()

    def start_dashboard(self, port: int) -> None:
        self._start("dashboard", "dashboards.server", self._host, str(port))

    def start_dagster(self, port: int) -> None:
        """The UI and the daemon share one code server, whose children the runs are."""
        address = Path(self._scratch.name) / "code"
        code = ("dagster", "api", "grpc", f"--socket={address}", "-m", CODE_LOCATION)
        self._start("dagster-code", _INSTALLED, *code)
        locations = address.with_name("workspace.yaml")
        server = {"socket": str(address), "location_name": "railtakt"}
        locations.write_text(json.dumps({"load_from": [{"grpc_server": server}]}))
        self._wait_until(address.exists)
        self._start("dagster-daemon", _INSTALLED, "dagster-daemon", "run", "-w", str(locations))
        ui = ("dagster-webserver", "-h", self._host, "-p", str(port), "-w", str(locations))
        self._start("dagster-ui", _INSTALLED, *ui)

    def start_helper(self, name: str, *command: str) -> None:
        """A `railtakt` command that may end by itself, and yields the cores to the servers."""
        self._helpers.append(start_module(self._workspace, name, "pipelines.cli", *command))
        os.setpriority(os.PRIO_PROCESS, self._helpers[-1].pid, 19)

    def address_once_up(self, port: int) -> str:
        self._wait_until(lambda: _answers(self._host, port))
        return (
            f"http://[{self._host}]:{port}" if ":" in self._host else f"http://{self._host}:{port}"
        )

    def wait(self) -> None:
        """Until a signal says to stop."""
        self._wait_until(lambda: False)

    def _start(self, name: str, *arguments: str) -> None:
        self._servers[name] = start_module(self._workspace, name, *arguments)

    def _wait_until(self, condition: Callable[[], bool]) -> None:
        while not condition():
            if self._stopping.wait(0.2):
                raise SystemExit(0)
            for name, process in self._servers.items():
                if process.poll() is not None:
                    raise RuntimeError(f"{name} has stopped. See {self._workspace.log_of(name)}.")


def _answers(host: str, port: int) -> bool:
    with suppress(OSError), socket.create_connection((host, port), timeout=1):
        return True
    return False


def _signal_groups(processes: list[subprocess.Popen[bytes]], number: int) -> None:
    for process in processes:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, number)
