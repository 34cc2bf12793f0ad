"""The Dask executor. Workers need the same railtakt; the scheduler needs only Dask."""

import logging
import pickle
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from functools import partial
from threading import Lock
from typing import Any

from distributed import Client

from models.problems import InputError, Problem
from models.solving.runtime import InProcessExecutor, Item, Result
from pipelines.results.sources import code_version

_ONE_SOLVER = Lock()


class DaskExecutor:
    """Dask hands a lost worker's items to the others. What the cluster fails at is done here.

    A fault of the task itself is thus raised here too, as it would be without a cluster.
    """

    def __init__(self, scheduler: str, patience_s: float = 10) -> None:
        self._address, self._patience_s, self._warned = scheduler, patience_s, False
        try:
            self._client = Client(scheduler, timeout=patience_s, set_as_default=False)
        except (OSError, ValueError) as error:
            message = f"No Dask scheduler answers at {scheduler}."
            cure = "Start it, or remove `executor.scheduler` to plan on this machine."
            raise InputError(Problem(message, cure, file="railtakt.toml")) from error

    def map(
        self, function: Callable[[Item], Result], items: Sequence[Item], *, compiled: bool = False
    ) -> list[Result]:
        futures, results, failure = [], {}, None
        try:
            for item in items:
                self._require_scheduler()
                task = partial(_perform, function, item, compiled, code_version())
                futures.append(self._client.submit(_sealed(task), pure=False))
        except Exception as error:
            failure = error
        for number, future in enumerate(futures):
            try:
                results[number] = self._result(future)
            except Exception as error:
                failure = error
        left = [number for number in range(len(items)) if number not in results]
        here = InProcessExecutor().map(function, [items[n] for n in left], compiled=compiled)
        results.update(zip(left, here, strict=True))
        if failure is not None:
            self._warn(failure)
        return [results[number] for number in range(len(items))]

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=self._patience_s)

    def _result(self, future: Any) -> Any:
        while not future.done():
            self._require_scheduler()
            if not self._client.nthreads():
                future.cancel()
                raise ConnectionError("it has no workers")
            with suppress(TimeoutError):
                return future.result(timeout=self._patience_s)
        self._require_scheduler()
        return future.result(timeout=self._patience_s)

    def _require_scheduler(self) -> None:
        if self._client.status != "running":
            raise ConnectionError("its scheduler is lost")

    def _warn(self, failure: Exception) -> None:
        if self._warned:
            return
        self._warned, reason = True, str(failure).partition("\n")[0]
        if self._client.status != "running":
            reason = "its scheduler is lost"
        elif isinstance(failure, ImportError):
            reason = f"a worker lacks railtakt ({reason})"
        logging.getLogger("railtakt").warning(
            "Working on this machine, as the Dask cluster at %s failed: %s.", self._address, reason
        )


def _sealed(task: Callable[[], Result]) -> Callable[[], Result]:
    """The task as bytes in a local function, which Dask sends by value.

    The scheduler unpickles what it is sent, and would otherwise have to import railtakt.
    """
    packed = pickle.dumps(task)

    def railtakt_task() -> Any:
        return pickle.loads(packed)()

    return railtakt_task


def _perform(
    function: Callable[[Item], Result], item: Item, compiled: bool, version: str
) -> Result:
    if version != code_version():
        raise RuntimeError(f"a worker has railtakt {code_version()}, and this machine {version}")
    # A worker may have several threads, and Pyomo cannot solve on two at once.
    with nullcontext() if compiled else _ONE_SOLVER:
        return function(item)
