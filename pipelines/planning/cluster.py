"""The Dask executor. Workers need the same railtakt, and no access to the workspace."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from functools import partial
from threading import Lock
from typing import Any

from distributed import Client, KilledWorker

from models.problems import InputError, Problem
from models.solving.runtime import Item, Result

_ONE_SOLVER = Lock()


class DaskExecutor:
    """Dask hands a lost worker's items to the others. With none left, this process does them."""

    def __init__(self, scheduler: str, patience_s: float = 10) -> None:
        self._patience_s = patience_s
        try:
            self._client = Client(scheduler, timeout=patience_s, set_as_default=False)
        except (OSError, ValueError) as error:
            message = f"No Dask scheduler answers at {scheduler}."
            cure = "Start it, or remove `executor.scheduler` to plan on this machine."
            raise InputError(Problem(message, cure, file="railtakt.toml")) from error

    def map(
        self, function: Callable[[Item], Result], items: Sequence[Item], *, compiled: bool = False
    ) -> list[Result]:
        # Bound beforehand, so that Dask does not take the items' tuples and lists for tasks.
        tasks = [partial(_perform, function, item, compiled) for item in items]
        futures = [self._client.submit(task, pure=False) for task in tasks]
        return [self._result(*pair) for pair in zip(futures, tasks, strict=True)]

    def close(self) -> None:
        self._client.close()

    def _result(self, future: Any, task: Callable[[], Result]) -> Result:
        while future.done() or self._client.nthreads():
            try:
                return future.result(timeout=self._patience_s)
            except TimeoutError:
                if future.status == "error":
                    raise
            except KilledWorker:
                break
        future.cancel()
        return task()


def _perform(function: Callable[[Item], Result], item: Item, compiled: bool) -> Result:
    # A worker may have several threads, and Pyomo cannot solve on two at once.
    with nullcontext() if compiled else _ONE_SOLVER:
        return function(item)
