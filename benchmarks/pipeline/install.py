"""The last commit, installed in three ways, plans the example with nothing compiled yet."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

from benchmarks.pipeline.commands import Rows

_CHECKOUT = Path(__file__).resolve().parents[2]


def measure(data: Path, scratch: Path, quick: bool) -> Rows:
    clone = scratch / "clone"
    _run(scratch, "git", "clone", "--quiet", _CHECKOUT, clone)
    install_s = _run(clone, "make", "install")
    rows: Rows = [
        ("Installed by", "Installing, s", "Until the dashboard answers, s"),
        ("make demo", f"{install_s:.0f}", f"{_demo(clone, 'make', 'demo'):.0f}"),
    ]
    _run(clone, "make", "wheel")
    sources = {"wheel": next(clone.glob("dist/*.whl")), "git URL": f"git+{clone.as_uri()}"}
    for name, source in [] if quick else sources.items():
        (folder := scratch / name).mkdir()
        uv = clone / ".tools" / "bin" / "uv"
        _run(folder, uv, "venv", "--python", sys.executable)
        install_s = _run(
            folder, uv, "pip", "install", "--python=.venv", "--compile-bytecode", source
        )
        rows.append(
            (name, f"{install_s:.0f}", f"{_demo(folder, '.venv/bin/railtakt', 'demo'):.0f}")
        )
    return rows


def _run(folder: Path, *command: object) -> float:
    began = time.perf_counter()
    subprocess.run(list(map(str, command)), cwd=folder, check=True, stdout=sys.stderr)
    return time.perf_counter() - began


def _demo(folder: Path, *command: str) -> float:
    began = time.perf_counter()
    with subprocess.Popen(
        command, cwd=folder, stdout=subprocess.PIPE, text=True, start_new_session=True
    ) as demo:
        if not any(line.startswith("Dashboard:") for line in demo.stdout or ()):
            raise RuntimeError("The demo ended without a dashboard.")
        seconds = time.perf_counter() - began
        os.killpg(demo.pid, signal.SIGINT)
        demo.communicate()
    return seconds
