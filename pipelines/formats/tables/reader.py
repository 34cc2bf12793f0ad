"""Read one source into a typed frame."""

import polars as pl

from models.schema.aliases import StationAlias
from models.schema.demand import StationCount, TicketSale
from models.schema.table import Column
from pipelines.formats.tables.cells import Cells, typed_frame
from pipelines.formats.tables.grid import Grid
from pipelines.formats.tables.guessing import guess_layout
from pipelines.formats.tables.layout import find_header, table_cells
from pipelines.formats.tables.matrix import matrix_cells
from pipelines.formats.tables.names import Names
from pipelines.formats.tables.source import ROW, Source

_PUBLISHED_BY_OTHERS = (TicketSale, StationCount, StationAlias)
_PRODUCT = Column("product", pl.String(), True, "The kind of ticket.", None, None, (), False)
_TRIPS_PER_TICKET = Column("trips_per_ticket", pl.Float64(), False, "", 0, None, (), False)


def read_table(source: Source, grid: Grid, known: Names) -> pl.DataFrame:
    """All the table's columns, and `ROW`. `known` tells stations from totals and remarks."""
    columns = source.table.columns()
    if source.table is TicketSale:
        columns += [_TRIPS_PER_TICKET, *([_PRODUCT] if source.options.products else [])]
    frame = grid.cells
    if not frame.is_empty():
        frame = typed_frame(source, _cells(source, grid, columns, known), columns)
    return frame.with_columns(
        pl.lit(None, column.dtype).alias(column.name)
        for column in columns
        if column.name not in frame.columns
    ).select(ROW, *(column.name for column in columns))


def _cells(source: Source, grid: Grid, columns: list[Column], known: Names) -> Cells:
    layout = find_header(source, grid, columns)
    if source.table is TicketSale and layout.lacking(columns) and not source.options.columns:
        matrix = matrix_cells(source, grid, known)
        if matrix is not None:
            return matrix
    if source.table in _PUBLISHED_BY_OTHERS and (layout.lacking(columns) or not layout.headings):
        layout = guess_layout(source, grid, layout, columns, known)
    return table_cells(source, grid, layout, columns, known)
