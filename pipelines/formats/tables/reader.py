"""Read one source into a typed frame."""

import polars as pl

from models.schema.aliases import StationAlias
from models.schema.delays import DelayRecord
from models.schema.demand import StationCount, TicketSale
from models.schema.railway import Call
from models.schema.table import Column
from pipelines.formats.tables.cells import Cells, typed_frame
from pipelines.formats.tables.choosing import chosen_rows, column_headed, warn_of_unlike_rows
from pipelines.formats.tables.delay_records import typed_records
from pipelines.formats.tables.grid import Grid
from pipelines.formats.tables.guessing import guess_alightings, guess_layout
from pipelines.formats.tables.layout import Layout, find_header, table_cells
from pipelines.formats.tables.matrix import find_labels, matrix_cells
from pipelines.formats.tables.names import Names
from pipelines.formats.tables.source import ROW, Source

_PUBLISHED_BY_OTHERS = (TicketSale, StationCount, StationAlias)
_DAY_S = 86400
_PRODUCT = Column("product", pl.String(), True, "The kind of ticket.", None, None, (), False)
_TRIPS_PER_TICKET = Column("trips_per_ticket", pl.Float64(), False, "", 0, None, (), False)


def columns_of(source: Source) -> list[Column]:
    """The table's columns, and those that turn a ticket file's tickets into trips."""
    if source.table is not TicketSale:
        return source.table.columns()
    product = _PRODUCT._replace(required=source.options.trips_per_ticket is None)
    products = [product] if source.options.products else []
    return [*source.table.columns(), _TRIPS_PER_TICKET, *products]


def read_table(source: Source, grid: Grid, known: Names) -> pl.DataFrame:
    """All the source's columns, and `ROW`. `known` tells stations from totals and remarks."""
    columns, frame = columns_of(source), grid.cells
    if not frame.is_empty():
        typed = typed_records if source.table is DelayRecord else typed_frame
        frame = typed(source, _cells(source, grid, columns, known), columns)
    elif source.table in (TicketSale, StationCount):
        # Most likely an export that failed. Planning on would replace good results by none.
        raise source.refusal("The file is empty.", "Give it at least its header, or remove it.")
    frame = frame.with_columns(
        pl.lit(None, column.dtype).alias(column.name)
        for column in columns
        if column.name not in frame.columns
    ).select(ROW, *(column.name for column in columns))
    return _past_midnight(source, frame) if source.table is Call else frame


def _past_midnight(source: Source, calls: pl.DataFrame) -> pl.DataFrame:
    """Count on from 24:00 where a train's times start again at 00:00, as clocks do."""
    evening = pl.max_horizontal("arrival_s", "departure_s").is_between(21 * 3600, _DAY_S - 1)
    is_night = evening.fill_null(False).cum_max().over("train_id", order_by="sequence")
    wraps = {
        name: is_night & pl.col(name).is_between(0, 6 * 3600)
        for name in ("arrival_s", "departure_s")
    }
    if count := calls.filter(pl.any_horizontal(wraps.values())).height:
        message = "Times that go from late evening to early morning were counted on past 24:00."
        source.note("midnight", "assumed", message, count)
    return calls.with_columns(pl.col(name) + _DAY_S * wrap for name, wrap in wraps.items())


def _cells(source: Source, grid: Grid, columns: list[Column], known: Names) -> Cells:
    layout = find_header(source, grid, columns)
    if source.table is TicketSale and layout.lacking(columns) and not source.options.columns:
        matrix = _matrix(source, grid, known)
        if matrix is not None:
            return matrix
    if source.table in _PUBLISHED_BY_OTHERS and (layout.lacking(columns) or not layout.headings):
        layout = guess_layout(source, grid, layout, columns, known)
    if source.table is StationCount:
        layout = guess_alightings(source, grid, layout)
    source.headings = list(layout.headings.values())
    source.heading_of = {name: layout.headings.get(at, "") for name, at in layout.places.items()}
    grid = chosen_rows(source, grid, layout.header_row)
    cells = table_cells(source, grid, layout, columns, known)
    if source.table in (TicketSale, StationCount):
        warn_of_unlike_rows(source, grid, layout, cells.frame[ROW], source.table.key, known)
    return cells


def _matrix(source: Source, grid: Grid, known: Names) -> Cells | None:
    """The matrix in the grid, which may be several on top of each other, one for each year."""
    choosers = [found for h in source.options.rows if (found := column_headed(grid, h))]
    bare = grid._replace(cells=grid.cells.drop({at for _, at in choosers}))
    if (labels := find_labels(bare, known)) is None:
        return None
    chosen = chosen_rows(source, grid, labels.header_row)
    source.headings = [c for r, row in grid.head() if r <= labels.header_row for c in row.values()]
    chosen = chosen._replace(cells=chosen.cells.select(bare.cells.columns))
    stations = chosen.below(labels.header_row).filter(
        pl.col(labels.side).is_in(
            [s for s in chosen.cells[labels.side].unique().drop_nulls() if known.resolve(s)]
        )
    )
    unread = [at for at in chosen.columns if at != labels.side and at not in labels.by_column]
    headings = dict(grid.head())[labels.header_row]
    layout = Layout(labels.header_row, headings, {"side": labels.side})
    beside = chosen._replace(cells=chosen.cells.select(ROW, labels.side, *unread))
    warn_of_unlike_rows(source, beside, layout, stations[ROW], ["side"], known)
    return matrix_cells(source, chosen, labels, known)
