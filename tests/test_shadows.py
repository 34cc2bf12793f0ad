"""A user's own `models.py` or `pipelines/` in the folder where they work."""

import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

TRAP = "raise SystemExit('the wrong module')"


def write(file, text):
    file.parent.mkdir(exist_ok=True)
    file.write_text(text)
    return file


@pytest.mark.parametrize(
    ("own", "named"), [("models.py", "models.py"), ("pipelines/__init__.py", "pipelines")]
)
def test_a_script_is_told_which_file_is_in_the_way(tmp_path, own, named):
    write(tmp_path / own, TRAP)
    script = write(tmp_path / "script.py", "import railtakt")
    result = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert f"ImportError: {tmp_path / named} hides railtakt's own" in result.stderr


def test_the_command_and_the_processes_that_it_starts_ignore_the_current_folder(tmp_path):
    for own in "models.py", "pipelines/__init__.py", "multiprocessing.py", "signal.py":
        write(tmp_path / own, TRAP)
    command = [Path(sysconfig.get_path("scripts")) / "railtakt", "status", "--json"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout == "[]\n"
    # A script in another folder, as the command is, starts a helper as a run does.
    helped = """
from pipelines.cli.main import main
from pipelines.planning.executors import LocalExecutor
with main.make_context("railtakt", ["status"]) as context:
    context.invoke(main.callback)
    print(LocalExecutor(2)._pool.submit(abs, -7).result())
"""
    script = write(
        tmp_path / "bin" / "helped.py",
        "if __name__ == '__main__':" + helped.replace("\n", "\n    "),
    )
    result = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert result.stdout == "7\n", result.stderr
