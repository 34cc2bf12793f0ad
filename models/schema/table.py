"""How a table is declared. One declaration yields storage, frame types, checks and the docs."""

from collections.abc import Collection, Iterable, Mapping
from datetime import date, datetime
from functools import cache
from typing import Any, ClassVar, NamedTuple, get_args

import polars as pl
from pydantic import NaiveDatetime
from sqlalchemy import BigInteger, Boolean, Date, DateTime, Double, String
from sqlalchemy.orm import declared_attr
from sqlmodel import Field, SQLModel

_FRAME_TYPES: dict[Any, pl.DataType] = {
    str: pl.String(),
    int: pl.Int64(),
    float: pl.Float64(),
    bool: pl.Boolean(),
    date: pl.Date(),
    datetime: pl.Datetime("us"),
    NaiveDatetime: pl.Datetime("us"),
}
_STORED_TYPES = {
    pl.String: String,
    pl.Int64: BigInteger,
    pl.Float64: Double,
    pl.Boolean: Boolean,
    pl.Date: Date,
    pl.Datetime: DateTime,
}


class Column(NamedTuple):
    """A declared column. `clock` marks seconds that users may also type as HH:MM[:SS]."""

    name: str
    dtype: pl.DataType
    required: bool
    description: str
    minimum: float | None
    maximum: float | None
    choices: tuple[str, ...]
    clock: bool


class Reference(NamedTuple):
    """`columns` name a row of `table` by its `target` columns, unless one of them is empty."""

    columns: tuple[str, ...]
    table: str
    target: tuple[str, ...]


def column(
    description: str,
    *,
    minimum: float | None = None,
    maximum: float | None = None,
    choices: tuple[str, ...] = (),
    clock: bool = False,
) -> Any:
    """Declare a column. It is required unless its annotation admits None."""
    extra = {"minimum": minimum, "maximum": maximum, "choices": list(choices), "clock": clock}
    return Field(default=None, description=description, schema_extra={"json_schema_extra": extra})


class Table(SQLModel):
    """A table of the warehouse. Its docstring gives the grain: what one row is.

    Frames hold one scenario, so they lack the `scenario` column. `key` is checked by queries and
    is no database constraint: an index makes replacing a scenario's rows many times slower.
    """

    # Rows live in frames, so the validators, which take long to build, are hardly ever used.
    model_config = {"defer_build": True}

    key: ClassVar[tuple[str, ...]] = ()
    references: ClassVar[tuple[Reference, ...]] = ()
    stamped: ClassVar[tuple[str, ...]] = ("scenario",)

    scenario: str = column("The scenario that the row belongs to.")

    @declared_attr.directive
    @classmethod
    def __mapper_args__(cls) -> dict[str, Any]:
        return {"primary_key": [*cls.stamped, *cls.key]}

    @classmethod
    def table_name(cls) -> str:
        return str(cls.__tablename__)

    @classmethod
    def columns(cls) -> list[Column]:
        """The columns of a frame, without those that the warehouse stamps on."""
        return list(_frame_columns(cls))

    @classmethod
    def frame_schema(cls) -> pl.Schema:
        return pl.Schema({column.name: column.dtype for column in cls.columns()})

    @classmethod
    def stored_frame(cls) -> pl.DataFrame:
        """An empty frame with the columns that are stored, the stamped ones first."""
        return pl.DataFrame(schema=dict.fromkeys(cls.stamped, pl.String) | cls.frame_schema())

    @classmethod
    def frame(
        cls, data: pl.DataFrame | Mapping[str, Any] | Iterable[Mapping[str, Any]] = ()
    ) -> pl.DataFrame:
        """A frame with exactly the declared columns, from a frame, columns or rows.

        Optional columns that are missing come out empty. An undeclared column is then refused, as
        it may be the missing one misspelt. It is left out where none is missing, or where its
        name begins with an underscore.
        """
        schema = cls.frame_schema()
        if isinstance(data, Mapping):
            data = pl.DataFrame(dict(data), strict=False)
        elif not isinstance(data, pl.DataFrame):
            rows = list(data)
            for names in {tuple(row) for row in rows if isinstance(row, Mapping)}:
                _refuse_misspelt(cls, names)
            data = pl.DataFrame(rows, schema=schema, strict=False)
        if data.schema == schema:
            return data
        _refuse_misspelt(cls, data.columns)
        if data.is_empty():
            return pl.DataFrame(schema=schema)
        absent = [column for column in cls.columns() if column.name not in data.columns]
        if required := [column.name for column in absent if column.required]:
            raise ValueError(f"{cls.table_name()} lacks the columns {', '.join(required)}")
        filled = data.with_columns(pl.lit(None).alias(column.name) for column in absent)
        return filled.select(pl.col(name).cast(dtype) for name, dtype in schema.items())

    @classmethod
    def selected_from(cls, wider: pl.DataFrame) -> pl.DataFrame:
        """A frame of those columns of another table's frame that this table declares too."""
        return cls.frame(wider.select(name for name in cls.frame_schema() if name in wider))


class InputTable(Table):
    """A table that users supply, as a file named after it."""


class SharedTable(Table):
    """A table to which several stages add rows. Each replaces only its own."""

    stamped: ClassVar[tuple[str, ...]] = ("scenario", "stage")

    stage: str = column("The stage that wrote the row.")


def declared_tables() -> dict[str, type[Table]]:
    """Every table declared so far, by name, with its stored types set to match its frames."""
    found: dict[str, type[Table]] = {}
    waiting: list[type[Table]] = [Table]
    while waiting:
        table = waiting.pop(0)
        waiting.extend(table.__subclasses__())
        if hasattr(table, "__table__"):
            found[table.table_name()] = table
            # SQLModel's own choices are 32 bits wide in DuckDB.
            for stored in table.__table__.columns:
                declared = _column(table, stored.name)
                stored.type = _STORED_TYPES[declared.dtype.base_type()]()
                stored.nullable = not declared.required
    return found


def _refuse_misspelt(table: type[Table], names: Collection[str]) -> None:
    declared = [column.name for column in _frame_columns(table)]
    missing = [name for name in declared if name not in names]
    known = {*declared, *table.stamped}
    unknown = [name for name in names if name not in known and not name.startswith("_")]
    if missing and unknown:
        raise ValueError(
            f"{table.table_name()} has no column {', '.join(unknown)}, and was not given "
            f"{', '.join(missing)}. If that is meant, use {table.__name__}.selected_from."
        )


@cache
def _frame_columns(table: type[Table]) -> tuple[Column, ...]:
    return tuple(_column(table, name) for name in table.model_fields if name not in table.stamped)


def _column(table: type[Table], name: str) -> Column:
    field = table.model_fields[name]
    kinds = get_args(field.annotation) or (field.annotation,)
    extra: Any = field.json_schema_extra
    return Column(
        name=name,
        dtype=_FRAME_TYPES[kinds[0]],
        required=type(None) not in kinds,
        description=field.description or "",
        minimum=extra["minimum"],
        maximum=extra["maximum"],
        choices=tuple(extra["choices"]),
        clock=extra["clock"],
    )
