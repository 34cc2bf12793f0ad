"""The executor, the progress listener and the stop signal that long work is given."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from threading import Event
from typing import Protocol, TypeVar

from numba import config

Item = TypeVar("Item")
Result = TypeVar("Result")

CORES: int = config.NUMBA_DEFAULT_NUM_THREADS


class Executor(Protocol):
    """Maps a pure, picklable function over items and returns the results in their order."""

    def map(
        self, function: Callable[[Item], Result], items: Sequence[Item], *, compiled: bool = False
    ) -> list[Result]:
        """`compiled` says that the function spends its time in kernels, so threads suffice."""
        ...


class InProcessExecutor:
    """Runs compiled work on threads, and other work one item after another."""

    def map(
        self, function: Callable[[Item], Result], items: Sequence[Item], *, compiled: bool = False
    ) -> list[Result]:
        if not compiled or len(items) < 2:
            return [function(item) for item in items]
        with ThreadPoolExecutor(CORES) as pool:
            return list(pool.map(function, items))


def _ignore_progress(share_done: float, message: str) -> None:
    """The default listener."""


@dataclass(frozen=True)
class Runtime:
    """Handed to every stage. Once `stop` is set, a search returns the best that it has."""

    executor: Executor = field(default_factory=InProcessExecutor)
    progress: Callable[[float, str], None] = _ignore_progress
    stop: Event = field(default_factory=Event)
