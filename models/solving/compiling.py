"""Time spent compiling kernels. The user is told of it, and it counts against no time limit."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core import event

COMPILING = "Compiling, once after installing. It takes no time from the search."


class _Stopwatch(event.Listener):
    """numba compiles on one thread at a time, and compiles a kernel's callees within it."""

    def __init__(self) -> None:
        self.listeners: list[Callable[[], None]] = []
        self._depth = 0
        # One tuple, so that another thread never reads half of a change.
        self._spent_and_since: tuple[float, float | None] = 0.0, None

    def on_start(self, _event: object) -> None:
        self._depth += 1
        if self._depth == 1:
            self._spent_and_since = self._spent_and_since[0], time.perf_counter()
            for listener in list(self.listeners):
                listener()

    def on_end(self, _event: object) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._spent_and_since = time.perf_counter() - self.clock(), None

    def clock(self) -> float:
        spent_s, since = self._spent_and_since
        return (time.perf_counter() if since is None else since) - spent_s


_STOPWATCH = _Stopwatch()
event.register("numba:compile", _STOPWATCH)


def working_clock() -> float:
    """Seconds like those of `time.perf_counter`, but standing still while this process compiles."""
    return _STOPWATCH.clock()


@contextmanager
def when_compiling(listener: Callable[[], None]) -> Iterator[None]:
    """Call the listener whenever a kernel is not in the cache, and begins to be compiled."""
    _STOPWATCH.listeners.append(listener)
    try:
        yield
    finally:
        _STOPWATCH.listeners.remove(listener)
