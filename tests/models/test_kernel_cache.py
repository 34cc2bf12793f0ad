import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from models import kernel_cache
from models.arrays import kernel

CALLEE = """
from typing import NamedTuple
from models.arrays import subroutine

FACTOR = 2

class Pair(NamedTuple):
    first: int
    second: int

@subroutine
def scaled(number):
    return FACTOR * number + 1
"""
CALLER = """
from callee import Pair, scaled
from models.arrays import kernel

@kernel
def answer(pair):
    return scaled(pair.first)

print(answer(Pair(first=10, second=20)), len(answer.stats.cache_hits))
"""


def test_a_kernel_is_reused_until_anything_that_it_is_compiled_from_changes(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1"}

    def answer_and_hits(callee):
        (tmp_path / "callee.py").write_text(callee)
        command = [sys.executable, tmp_path / "caller.py"]
        return subprocess.check_output(command, env=environment, text=True).split()

    swapped = CALLEE.replace("first: int\n    second: int", "second: int\n    first: int")
    assert answer_and_hits(CALLEE) == ["21", "0"]
    assert answer_and_hits(CALLEE) == ["21", "1"]
    assert answer_and_hits(CALLEE.replace("FACTOR = 2", "FACTOR = 3")) == ["31", "0"]
    assert answer_and_hits(CALLEE.replace("+ 1", "+ 5")) == ["25", "0"]
    assert answer_and_hits(swapped) == ["21", "0"]


def total(numbers):
    return numbers.sum()


@pytest.fixture
def nowhere_to_write(tmp_path, monkeypatch):
    """No folder can be made below a file, not even by root."""
    (blocked := tmp_path / "file").touch()
    monkeypatch.setattr(kernel_cache.numba.config, "CACHE_DIR", str(blocked))
    monkeypatch.setenv("XDG_CACHE_HOME", str(blocked))
    monkeypatch.setattr(kernel_cache.tempfile, "tempdir", str(blocked))


def test_a_kernel_runs_where_nothing_can_be_written(nowhere_to_write):
    assert kernel(total)(np.arange(4)) == 6


@pytest.mark.parametrize(("mode", "hits"), [(0o700, 1), (0o777, 0)])
def test_without_a_home_only_a_private_temporary_folder_is_used(
    nowhere_to_write, tmp_path, monkeypatch, mode, hits
):
    monkeypatch.setattr(kernel_cache.tempfile, "tempdir", str(tmp_path))
    kernel(total)(np.arange(4))
    Path(tmp_path, f"railtakt-kernels-{os.getuid()}").chmod(mode)
    again = kernel(total)
    assert (again(np.arange(4)), len(again.stats.cache_hits)) == (6, hits)
