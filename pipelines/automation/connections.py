"""Keeps Dagster's SQLite connections open for the length of a run.

Dagster makes a new SQLAlchemy engine for each of a run's 500 statements, and loads its 130
migrations for each database that it opens. That is three quarters of its time, and no setting
changes it. Where a release of Dagster no longer works this way, nothing here has any effect.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from importlib import import_module
from typing import Any

import sqlalchemy
from alembic.config import Config
from alembic.script import ScriptDirectory

_STORAGE = "dagster._core.storage"
_PATIENCE_S = 30

_engines: ContextVar[dict[str, sqlalchemy.Engine] | None] = ContextVar("engines", default=None)


@contextmanager
def kept_connections() -> Iterator[None]:
    """It holds for this thread only."""
    _stand_in()
    engines: dict[str, sqlalchemy.Engine] = {}
    token = _engines.set(engines)
    try:
        yield
    finally:
        _engines.reset(token)
        for engine in engines.values():
            engine.pool.dispose()


@cache
def _stand_in() -> None:
    for module, name, ours in (
        ("event_log.sqlite.sqlite_event_log", "create_engine", _engine),
        ("runs.sqlite.sqlite_run_storage", "create_engine", _engine),
        ("sql", "ScriptDirectory", _LoadedOnce),
    ):
        with suppress(ImportError):
            setattr(import_module(f"{_STORAGE}.{module}"), name, ours)


def _engine(url: str, **options: Any) -> sqlalchemy.Engine:
    if (engines := _engines.get()) is None:
        return sqlalchemy.create_engine(url, **options)
    if url not in engines:
        engine = engines[url] = sqlalchemy.create_engine(url, connect_args={"timeout": _PATIENCE_S})
        engine.dispose = lambda close=True: None  # type: ignore[method-assign]
        # With its write-ahead log, a power cut can then lose the last events but spoils no file.
        sqlalchemy.event.listen(
            engine, "connect", lambda sqlite, _: sqlite.execute("PRAGMA synchronous = NORMAL")
        )
    return engines[url]


class _LoadedOnce(ScriptDirectory):
    @classmethod
    def from_config(cls, config: Config) -> ScriptDirectory:
        return _scripts(config)


_scripts = cache(ScriptDirectory.from_config)
