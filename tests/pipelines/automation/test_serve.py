"""The real daemon, UI and dashboard."""

import signal
import socket
from urllib.request import ProxyHandler, build_opener

import psutil
import pytest

from pipelines.results import find_snapshot
from tests.workspaces import add_season, eventually, kpi, planned_workspace, start_railtakt


def unused_ports():
    with (
        socket.create_server(("127.0.0.1", 0)) as one,
        socket.create_server(("127.0.0.1", 0)) as two,
    ):
        return one.getsockname()[1], two.getsockname()[1]


def fetch(url):
    return build_opener(ProxyHandler({})).open(url, timeout=120).read().decode()


def is_alive(process):
    return process.is_running() and process.status() != psutil.STATUS_ZOMBIE


def test_a_dropped_season_is_planned_with_no_command_and_sigterm_stops_all(tmp_path):
    workspace = planned_workspace(tmp_path)
    workspace.settings_file.write_text("[sensor]\ninterval_s = 1\nsettle_s = 0")
    port, dagster_port = unused_ports()
    serve = start_railtakt(workspace, "serve", "--port", port, "--dagster-port", dagster_port)
    try:
        assert any("Watching" in line for line in serve.stdout)
        add_season(workspace, "summer", trips=70)
        assert fetch(f"http://127.0.0.1:{port}/_stcore/health") == "ok"
        assert "dagster_version" in fetch(f"http://127.0.0.1:{dagster_port}/server_info")
        snapshot = eventually(lambda: find_snapshot(workspace, "summer"))
        family = psutil.Process(serve.pid).children(recursive=True)
        servers = psutil.Process(serve.pid).children()
        sockets = [socket for server in servers for socket in server.net_connections()]
    finally:
        serve.send_signal(signal.SIGTERM)
        serve.communicate()
    assert kpi(snapshot, "assigned_trips") == pytest.approx(80)
    assert {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
    assert serve.returncode == 0
    eventually(lambda: not any(map(is_alive, family)), timeout_s=30)
