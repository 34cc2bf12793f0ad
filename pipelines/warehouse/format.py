"""The warehouse's format version, which is its Alembic revision: 0001, 0002 and so on.

A warehouse is created or migrated as a draft that is renamed when complete, so that no crash
leaves half of one.
"""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
from alembic import command
from alembic.config import Config
from sqlalchemy import URL, Connection, NullPool, create_engine

from models.problems import InputError, Problem
from pipelines.warehouse.ledger import declared_metadata
from pipelines.warehouse.sql_files import sql_files
from pipelines.workspace.files import flush_to_disk

SCRIPTS = Path(__file__).parent / "migrations"


def current_format() -> int:
    return len(sql_files("migrations"))


def stored_format(file: Path) -> int:
    """Read without changing a byte of the file."""
    try:
        with duckdb.connect(file, read_only=True) as connection:
            [(revision,)] = connection.sql("SELECT version_num FROM alembic_version").fetchall()
            return int(revision)
    except (duckdb.Error, ValueError) as error:
        if "lock" in str(error).split():
            raise
        message = f"It is no warehouse that this railtakt can read ({error})."
        cure = "Upgrade railtakt, or move the file away and plan again; published results stay."
        raise InputError(Problem(message, cure, file=str(file))) from error


def bring_to_current_format(file: Path) -> None:
    """Create a missing warehouse, back up and migrate an older one, and refuse a newer one."""
    if not file.exists():
        with _draft_of(file) as draft, connected(draft) as connection:
            declared_metadata().create_all(connection, checkfirst=False)
            command.stamp(alembic_config(connection), "head")
    elif (stored := stored_format(file)) > current_format():
        message = f"It has format {stored}, and this railtakt knows only {current_format()}."
        cure = "Upgrade railtakt, or use another --workspace. Nothing was changed."
        raise InputError(Problem(message, cure, file=str(file)))
    elif stored < current_format():
        _migrate(file, stored)


def _migrate(file: Path, stored: int) -> None:
    with writable(file) as path, duckdb.connect(path) as unfinished:
        unfinished.execute("CHECKPOINT")  # the log of a killed run belongs in the copies
    backup = file.with_name(f"backup-format-{stored}-{datetime.now(UTC):%Y%m%dT%H%M%S}.duckdb")
    with _draft_of(backup) as draft:
        shutil.copyfile(file, draft)
    with _draft_of(file) as draft:
        shutil.copyfile(file, draft)
        with connected(draft) as connection:
            command.upgrade(alembic_config(connection), "head")


@contextmanager
def _draft_of(file: Path) -> Iterator[Path]:
    folder = file.parent / ".draft"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    try:
        yield (draft := folder / file.name)
        flush_to_disk(draft)
        if _log_of(draft).exists():
            raise OSError(f"{file} could not be written in full. Is the disk full?")
        _log_of(file).unlink(missing_ok=True)
        draft.replace(file)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _log_of(file: Path) -> Path:
    return file.with_name(f"{file.name}.wal")


@contextmanager
def connected(file: Path) -> Iterator[Connection]:
    """One transaction. Without a pool, the file is released when it ends."""
    with writable(file) as path:
        engine = create_engine(URL.create("duckdb", database=str(path)), poolclass=NullPool)
        with engine.begin() as connection:
            yield connection


@contextmanager
def writable(file: Path) -> Iterator[Path]:
    """The file or, where its path holds a `?`, a copy elsewhere that then replaces it.

    DuckDB takes a `?` for the start of a URL's query, and puts its log in a folder that is not
    there. It follows links before it does so.
    """
    if "?" not in str(file):
        yield file
        return
    with TemporaryDirectory(prefix="railtakt-") as folder:
        copy, draft = Path(folder) / file.name, file.with_name(".returning")
        if file.exists():
            shutil.copyfile(file, copy)
        yield copy
        if _log_of(copy).exists():
            raise OSError(f"{copy} could not be written in full. Is the disk full?")
        shutil.copyfile(copy, draft)
        flush_to_disk(draft)
        draft.replace(file)


def alembic_config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(SCRIPTS).replace("%", "%%"))
    return config
