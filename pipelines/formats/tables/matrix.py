"""Demand as a matrix, with the origins in its rows or in its columns."""

import re
from typing import NamedTuple

import polars as pl

from models.schema.demand import TicketSale
from models.wording import listing
from pipelines.formats.tables.cells import EMPTY_MARK, Cells
from pipelines.formats.tables.grid import Grid
from pipelines.formats.tables.guessing import WHEN, is_numeric
from pipelines.formats.tables.names import Names, loosely
from pipelines.formats.tables.source import ROW, Source
from pipelines.formats.tables.surplus import TOTAL, leave_out, note_titles, without_remarks

_SUMS = ("all", "entries", "exits", "boardings", "alightings")
_ORIGIN = {"origin", "origins", "from", "entry", "entries", "o", "von", "van", "de"}
_DESTINATION = {"destination", "destinations", "to", "exit", "exits", "d", "nach", "naar", "vers"}
_FILLERS = {
    "station",
    "stations",
    "zone",
    "zones",
    "id",
    "code",
    "row",
    "rows",
    "column",
    "columns",
}


class Labels(NamedTuple):
    """Where a matrix has the names of its rows and columns."""

    header_row: int
    side: str  # the column that holds the rows' names
    by_column: dict[str, str]


def matrix_cells(source: Source, grid: Grid, found: Labels, known: Names) -> Cells:
    """A matrix in long form, without its titles and totals."""
    header_row, side, labels = found
    note_titles(source, grid, header_row)
    rows = without_remarks(source, grid.below(header_row), known)
    sums = [label for label in rows[side].drop_nulls() if _is_sum(label, known)]
    rows = leave_out(source, rows, rows.filter(pl.col(side).is_in(sums)), "totals")
    labels = _figure_columns(source, rows, side, labels, known)
    names = (
        TicketSale.key
        if _origins(source, grid, header_row, side) == "rows"
        else TicketSale.key[::-1]
    )
    long = rows.unpivot(list(labels), index=[ROW, side], variable_name="at", value_name="trips")
    filled = long.filter(~pl.col("trips").str.contains(EMPTY_MARK))
    frame = filled.select(
        ROW, "trips", pl.col(side).alias(names[0]), pl.col("at").replace(labels).alias(names[1])
    )
    return Cells(frame, ["trips"] if grid.stored_numbers & labels.keys() else [], grid.separator)


def find_labels(grid: Grid, known: Names) -> Labels | None:
    """None if the grid holds no matrix."""
    for row, cells in grid.head():
        body = grid.below(row).head(2000)
        # Matrices on top of each other may have their year or day type before the rows' names.
        filled = (at for at in grid.columns if body[at].count() * 2 > body.height)
        side = next((at for at in filled if not _says_when(cells.get(at, ""), known)), None)
        labels = {at: cell for at, cell in cells.items() if side and int(at) > int(side)}
        if side is None or len(labels) < 2:
            continue
        if side in cells and known.resolve(cells[side]):
            return None  # Data have begun, and no row of labels came before them.
        across = [label for label in labels.values() if not _is_sum(label, known)]
        down = [label for label in body[side].drop_nulls() if not _is_sum(label, known)]
        has_figures = sum(is_numeric(body[at]) for at in labels) * 2 > len(labels)
        if has_figures and _are_places(across, down, known) and _are_places(down, across, known):
            return Labels(row, side, labels)
    return None


def _says_when(heading: str, known: Names) -> bool:
    return not known.resolve(heading) and bool(
        re.fullmatch(WHEN, heading.casefold().replace("_", " "))
    )


def _are_places(labels: list[str], opposite: list[str], known: Names) -> bool:
    """Most labels are stations, or at least stand on the other edge too."""
    mirrored = set(map(loosely, opposite))
    places = [label for label in labels if loosely(label) in mirrored or known.resolve(label)]
    return len(places) * 2 > len(labels)


def _is_sum(label: str, known: Names) -> bool:
    return bool(re.match(TOTAL, label) or label.casefold() in _SUMS) and not known.resolve(label)


def _figure_columns(
    source: Source, rows: pl.DataFrame, side: str, labels: dict[str, str], known: Names
) -> dict[str, str]:
    """The labelled columns that hold trips. The source notes the others."""
    kept = {
        at: label
        for at, label in labels.items()
        if not _is_sum(label, known) and (known.resolve(label) or is_numeric(rows[at]))
    }
    others = [at for at in rows.columns if at not in (ROW, side, *kept) and rows[at].count()]
    if others:
        told = listing(repr(labels[at]) if at in labels else f"at position {at}" for at in others)
        source.note("other columns", "left out", f"Did not read the columns {told}.")
    return kept


def _origins(source: Source, grid: Grid, header_row: int, side: str) -> str:
    if source.options.origins:
        return source.options.origins
    captions = [
        (at, cell)
        for row, cells in grid.head()
        for at, cell in cells.items()
        if row < header_row or (row == header_row and int(at) <= int(side))
    ]
    origins, reason = "rows", "No label says otherwise"
    for at, cell in reversed(captions):
        words = [word for word in re.findall(r"[^\W\d_]+", cell.casefold()) if word not in _FILLERS]
        if words and set(words) <= _ORIGIN | _DESTINATION:
            # A caption over the row labels speaks of the rows first, one further right of columns.
            of_rows = int(at) <= int(side)
            origins = "rows" if (words[0] in _ORIGIN) == of_rows else "columns"
            reason = f"The label {cell!r} says so"
            break
    message = f"Read the matrix with its origins in the {origins}. {reason}; to choose, set "
    source.note("origins", "assumed", f"{message}{source.setting('origins')}.")
    return origins
