import subprocess
import sys

import click
import pytest
from click.testing import CliRunner

from pipelines.cli.main import main
from tests.workspaces import railtakt, small_workspace


def commands(group, path=()):
    context = click.Context(group)
    for name in group.list_commands(context):
        yield pytest.param((*path, name), id=" ".join((*path, name)))
        if isinstance(command := group.get_command(context, name), click.Group):
            yield from commands(command, (*path, name))


@pytest.mark.parametrize("path", list(commands(main)))
def test_every_command_has_an_example_and_takes_a_workspace(path):
    text = CliRunner().invoke(main, [*path, "--help"]).stdout
    assert f"railtakt {' '.join(path)}" in text.partition("Example")[2]
    assert "--workspace" in text or "Commands:" in text


def test_a_mistyped_command_gets_the_nearest_one():
    result = CliRunner().invoke(main, ["stauts"])
    assert result.exit_code == 2 and "Did you mean status?" in result.stderr


def test_help_imports_nothing_slow():
    slow = ("dagster", "duckdb", "numba", "numpy", "polars", "pydantic", "pyomo", "sqlalchemy")
    script = f"""
import sys
from pipelines.cli.main import main
main(["--help"], standalone_mode=False)
sys.exit(", ".join(name for name in {slow} if name in sys.modules) or None)
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "backfill" in result.stdout and result.stderr == ""


def test_any_other_failure_is_a_message_and_exit_1(tmp_path, monkeypatch):
    def fail(_workspace):
        raise OSError("No space left on device")

    monkeypatch.setattr("pipelines.results.all_scenarios", fail)
    result = railtakt(small_workspace(tmp_path), "status")
    assert result.exit_code == 1 and "Error: No space left on device" in result.stderr
