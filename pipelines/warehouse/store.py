"""Reading and writing one scenario's rows.

DuckDB admits one writing process and then no reader, so every access is a short transaction
under a file lock, and no connection is open during a solver or other slow work. Table names in the
SQL come from the declarations; all that users wrote travels as parameters.
"""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from threading import Event

import duckdb
import polars as pl
from filelock import FileLock

from models.schema import catalogue
from models.schema.table import SharedTable, Table
from models.schema.tables import Tables
from pipelines.results.history import AssetRecord
from pipelines.warehouse.format import bring_to_current_format, writable
from pipelines.workspace.layout import Workspace

_SLOW_S = 0.5


def shared_tables() -> list[type[Table]]:
    return [table for table in catalogue().values() if issubclass(table, SharedTable)]


@dataclass(frozen=True)
class Partition:
    """One scenario's rows, within one transaction."""

    connection: duckdb.DuckDBPyConnection
    scenario: str

    def rows(self, name: str) -> pl.DataFrame:
        """Of a table or view, with the columns that the warehouse stamps on."""
        return self.query(f'SELECT * FROM "{name}" WHERE scenario = $scenario')

    def query(self, query: str) -> pl.DataFrame:
        return self.connection.sql(query, params={"scenario": self.scenario}).pl()

    def read(self, writers: Mapping[type[Table], Sequence[str]]) -> Tables:
        """These tables; of a shared one, only the rows of the assets named."""
        frames = {table: self.rows(table.table_name()) for table in writers}
        for table in frames.keys() & shared_tables():
            frames[table] = pl.concat(frames[table].filter(stage=name) for name in writers[table])
        return Tables(frames)

    def write(self, record: AssetRecord, result: Tables) -> None:
        """Replace all that the asset wrote before."""
        stamps = {"scenario": self.scenario, "stage": record.name}
        for table in self._clear(record):
            if not (frame := result[table]).is_empty():
                stamped = ", ".join(f"${name} AS {name}" for name in table.stamped)
                self.connection.register("incoming", frame.to_arrow())
                self.connection.execute(
                    f'INSERT INTO "{table.table_name()}" BY NAME SELECT *, {stamped} FROM incoming',
                    {name: stamps[name] for name in table.stamped},
                )
        self._enter(record)

    def reuse(self, asset: str, fingerprint: str, relatives: Sequence[str]) -> AssetRecord | None:
        """The result with this fingerprint, if any scenario has it; another's rows are copied.

        Searches end by the clock, so equal inputs may have unequal results. The scenario's own
        comes first, then those of its `relatives`. One that it cut short itself is not reused.
        """
        query = "SELECT scenario, record FROM stored_assets WHERE asset = ? AND fingerprint = ?"
        stored = dict(self.connection.execute(query, [asset, fingerprint]).fetchall())
        for source in [self.scenario, *relatives, *sorted(stored)]:
            if source not in stored:
                continue
            record = AssetRecord.model_validate_json(stored[source])
            if record.cut_short and source not in relatives:
                continue
            if source != self.scenario:
                self._copy(record, source)
            return record
        return None

    def delete(self) -> None:
        for name in [*catalogue(), "stored_assets"]:
            self.connection.execute(f'DELETE FROM "{name}" WHERE scenario = ?', [self.scenario])

    def _copy(self, record: AssetRecord, source: str) -> None:
        for table in self._clear(record):
            rows, parameters = _rows_of(table, source, record.name)
            self.connection.execute(
                f'INSERT INTO "{table.table_name()}" SELECT * REPLACE (? AS scenario) {rows}',
                [self.scenario, *parameters],
            )
        self._enter(record)

    def _clear(self, record: AssetRecord) -> set[type[Table]]:
        """Delete the asset's rows, and return the tables that the new record has rows for."""
        query = "SELECT record FROM stored_assets WHERE scenario = ? AND asset = ?"
        stored = self.connection.execute(query, [self.scenario, record.name]).fetchall()
        before = [AssetRecord.model_validate_json(text) for (text,) in stored]
        tables = _tables_of(record)
        for table in tables.union(*map(_tables_of, before)):
            rows, parameters = _rows_of(table, self.scenario, record.name)
            self.connection.execute(f"DELETE {rows}", parameters)
        return tables

    def _enter(self, record: AssetRecord) -> None:
        key = [self.scenario, record.name]
        self.connection.execute("DELETE FROM stored_assets WHERE scenario = ? AND asset = ?", key)
        self.connection.execute(
            "INSERT INTO stored_assets (scenario, asset, fingerprint, record) VALUES (?, ?, ?, ?)",
            [*key, record.fingerprint, record.model_dump_json()],
        )


def _tables_of(record: AssetRecord) -> set[type[Table]]:
    return {catalogue()[name] for name in record.filled_tables if name in catalogue()}


def _rows_of(table: type[Table], scenario: str, asset: str) -> tuple[str, list[str]]:
    rows = f'FROM "{table.table_name()}" WHERE scenario = ?'
    if issubclass(table, SharedTable):
        return f"{rows} AND stage = ?", [scenario, asset]
    return rows, [scenario]


class Warehouse:
    """Opening it creates, migrates or refuses the file."""

    def __init__(self, workspace: Workspace) -> None:
        self._file = workspace.warehouse_file
        self._opened = ExitStack()
        self._connection: duckdb.DuckDBPyConnection | None = None
        with self._locked():
            bring_to_current_format(self._file)

    @contextmanager
    def partition(self, scenario: str, *, stay_open: bool = False) -> Iterator[Partition]:
        """A transaction, which commits unless the block raises.

        With `stay_open`, the next one need not open the file again. The caller then has to `close`
        it before anything slow, as other runs wait meanwhile.
        """
        try:
            if self._connection is None:
                self._opened.enter_context(self._locked())
                path = self._opened.enter_context(writable(self._file))
                self._connection = self._opened.enter_context(duckdb.connect(path))
            self._connection.begin()
            yield Partition(self._connection, scenario)
            self._connection.commit()
        except BaseException:
            stay_open = False
            raise
        finally:
            if not stay_open:
                self.close()

    @contextmanager
    def closed_if_slow(self) -> Iterator[None]:
        """For work that needs no connection. Quick work is over before reopening would be."""
        done = Event()

        def close_unless_done() -> None:
            if not done.wait(_SLOW_S):
                self.close()

        with ThreadPoolExecutor(1) as thread:
            closing = thread.submit(close_unless_done)
            try:
                yield
            finally:
                done.set()
        closing.result()

    def close(self) -> None:
        self._connection = None
        self._opened.close()

    def _locked(self) -> FileLock:
        return FileLock(self._file.with_suffix(".lock"), thread_local=False)
