"""The real daemon, UI and dashboard."""

import json
import signal
import socket
from urllib.request import ProxyHandler, Request, build_opener

import psutil
import pytest

from pipelines.results import find_snapshot, run_history
from tests.workspaces import add_season, eventually, kpi, planned_workspace, start_railtakt


def unused_ports():
    with (
        socket.create_server(("127.0.0.1", 0)) as one,
        socket.create_server(("127.0.0.1", 0)) as two,
    ):
        return one.getsockname()[1], two.getsockname()[1]


def fetch(url):
    return build_opener(ProxyHandler({})).open(url, timeout=120).read().decode()


def launch_backfill(dagster_port, scenarios):
    """Send what the UI's button sends. Returns whether Dagster took it."""
    job = {"repositoryLocationName": "railtakt", "repositoryName": "__repository__"}
    selector = {"partitionSetName": "plan_scenario_partition_set", "repositorySelector": job}
    query = """mutation($backfill: LaunchBackfillParams!) {
        launchPartitionBackfill(backfillParams: $backfill) { __typename } }"""
    backfill = {"selector": selector, "partitionNames": scenarios}
    body = json.dumps({"query": query, "variables": {"backfill": backfill}}).encode()
    url = f"http://127.0.0.1:{dagster_port}/graphql"
    return "LaunchBackfillSuccess" in fetch(
        Request(url, body, {"Content-Type": "application/json"})
    )


def is_alive(process):
    return process.is_running() and process.status() != psutil.STATUS_ZOMBIE


def test_a_dropped_season_and_a_backfill_of_the_ui_are_planned_and_sigterm_stops_all(tmp_path):
    workspace = planned_workspace(tmp_path)
    workspace.settings_file.write_text("[sensor]\ninterval_s = 1\nsettle_s = 0")
    port, dagster_port = unused_ports()
    serve = start_railtakt(workspace, "serve", "--port", port, "--dagster-port", dagster_port)
    try:
        assert any("Watching" in line for line in serve.stdout)
        add_season(workspace, "summer", trips=70)
        assert fetch(f"http://127.0.0.1:{port}/_stcore/health") == "ok"
        assert "dagster_version" in fetch(f"http://127.0.0.1:{dagster_port}/server_info")
        eventually(lambda: launch_backfill(dagster_port, ["base"]))
        snapshot = eventually(lambda: find_snapshot(workspace, "summer"))
        eventually(
            lambda: [run.state for run in run_history(workspace, "base")] == 2 * ["succeeded"]
        )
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
