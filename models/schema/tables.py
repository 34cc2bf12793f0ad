"""The frames of one scenario, which every stage takes and returns."""

from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from models.schema.table import SharedTable, Table


class Tables:
    """Frames by table, each with exactly its declared columns. An absent table reads as empty."""

    def __init__(self, contents: Mapping[type[Table], Any] | None = None) -> None:
        """Take for each table whatever `Table.frame` takes: a frame, columns or rows."""
        self._frames = {table: table.frame(data) for table, data in (contents or {}).items()}

    def __getitem__(self, table: type[Table]) -> pl.DataFrame:
        return self._frames[table] if table in self._frames else table.frame()

    def __iter__(self) -> Iterator[type[Table]]:
        return iter(self._frames)

    def __or__(self, other: "Tables") -> "Tables":
        """Both together: the other's frames replace these, but rows of shared tables add up."""
        joined = Tables()
        joined._frames = self._frames | other._frames
        for table in self._frames.keys() & other._frames.keys():
            if issubclass(table, SharedTable):
                joined._frames[table] = pl.concat([self[table], other[table]])
        return joined
