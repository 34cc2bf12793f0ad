"""Executors for more than one core: local processes, or a Dask cluster."""

import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import closing, contextmanager, suppress
from threading import Event, Thread

from models.problems import InputError, Problem
from models.solving.runtime import CORES, Executor, InProcessExecutor, Item, Result
from pipelines.planning.garbage import collect_rarely
from pipelines.workspace.settings import ExecutorSettings


@contextmanager
def executor_for(settings: ExecutorSettings) -> Iterator[Executor]:
    if settings.scheduler is None:
        with closing(LocalExecutor(settings.workers or CORES)) as local:
            yield local
        return
    try:
        from pipelines.planning.cluster import DaskExecutor
    except ModuleNotFoundError as error:
        message = "`executor.scheduler` is set, but Dask is not installed."
        cure = "Install `railtakt[dask]`, or remove the setting."
        raise InputError(Problem(message, cure, file="railtakt.toml")) from error
    with closing(DaskExecutor(settings.scheduler)) as cluster:
        yield cluster


class LocalExecutor:
    """This process and `workers` - 1 helpers take items from one queue.

    A helper takes seconds to start, so it is called only once the work has lasted `patience_s`,
    and takes items only when it is ready. Short work is thus never slower than in one process.
    """

    def __init__(self, workers: int, patience_s: float = 0.5) -> None:
        self._helpers, self._patience_s = workers - 1, patience_s
        self._pool = self._new_pool()

    def map(
        self, function: Callable[[Item], Result], items: Sequence[Item], *, compiled: bool = False
    ) -> list[Result]:
        if compiled:
            return InProcessExecutor().map(function, items, compiled=True)
        futures: list[Future[Result]] = [Future() for _ in items]
        queue, emptied = deque(zip(items, futures, strict=True)), Event()
        for _ in range(min(self._helpers, len(items) - 1)):
            Thread(target=self._help, args=(function, queue, emptied), daemon=True).start()
        try:
            for item, future in _taken_from(queue):
                future.set_result(function(item))
        finally:
            queue.clear()
            emptied.set()
        # What a helper lost or failed at is done again here, where a real fault is raised.
        return [
            function(item) if future.exception() else future.result()
            for item, future in zip(items, futures, strict=True)
        ]

    def call_helpers(self, prepare: Callable[[], None]) -> None:
        """Start them now and let them prepare, for work that is known to come."""
        for _ in range(self._helpers):
            self._pool.submit(prepare)

    def dismiss_helpers(self) -> None:
        """Free their memory. Later work calls new ones."""
        self.close()
        self._pool = self._new_pool()

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)

    def _help(
        self,
        function: Callable[[Item], Result],
        queue: deque[tuple[Item, Future[Result]]],
        emptied: Event,
    ) -> None:
        if emptied.wait(self._patience_s) or not queue:
            return
        pool = self._pool
        try:
            pool.submit(callable, function).result()  # unpickling it does the slow imports
            for item, future in _taken_from(queue):
                try:
                    future.set_result(pool.submit(function, item).result())
                except Exception as error:
                    future.set_exception(error)
                    raise
        except BrokenExecutor:
            self._pool = self._new_pool()
        except Exception:
            return  # the caller works on alone

    def _new_pool(self) -> ProcessPoolExecutor:
        context = multiprocessing.get_context("spawn")  # a fork would inherit locks and threads
        return ProcessPoolExecutor(max(self._helpers, 1), context, initializer=_set_up_helper)


def _taken_from(queue: deque[Item]) -> Iterator[Item]:
    with suppress(IndexError):
        while True:
            yield queue.popleft()


def _set_up_helper() -> None:
    collect_rarely()
    _follow_parent()


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent process, and end when it ends, even by SIGKILL."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    Thread(target=end_with_parent, daemon=True).start()
