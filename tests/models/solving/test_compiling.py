from types import SimpleNamespace

import numba
import pytest

from models.solving import compiling
from models.solving.annealing import Limit


def test_compiling_is_told_and_takes_nothing_from_a_limit(monkeypatch):
    now = [100.0]
    monkeypatch.setattr(compiling, "time", SimpleNamespace(perf_counter=lambda: now[0]))
    monkeypatch.setattr(compiling._STOPWATCH, "_spent_and_since", (0.0, None))

    def take_a_minute():
        now[0] += 60

    limit, inner = Limit(10), numba.njit(lambda x: x + 1)
    outer = numba.njit(lambda x: inner(x))
    with compiling.when_compiling(take_a_minute):
        assert outer(1) + outer(2) == 5
    now[0] += 3
    assert now == [163] and limit.left == pytest.approx(7)
