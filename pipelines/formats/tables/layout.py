"""Find a table in a grid: its header, its columns, and the rows that are no part of it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

from models.faults import suggestion
from models.problems import InputError, Problem
from models.schema.table import Column
from pipelines.formats.tables.cells import Cells
from pipelines.formats.tables.grid import Grid
from pipelines.formats.tables.names import Names, loosely
from pipelines.formats.tables.source import ROW, Source, listing

TOTAL = r"(?i)^((grand|sub)[ -]?)?(total[se]?|totaux|totaal|sum|summe|gesamt(summe|ergebnis)?|eindtotaal)(\s.*|:)?$"
_REMARK = r"(?i)^(#|\*|©|\(\d+ rows?\b|(source|notes?|bron|quelle|generated|exported|printed)\b)"

_OTHER_HEADINGS = {
    "station_id": ("stop_id", "station_code"),
    "name": ("station_name", "stop_name"),
    "latitude": ("lat", "stop_lat"),
    "longitude": ("lon", "lng", "stop_lon"),
    "sequence": ("seq", "stop_sequence"),
    "arrival_s": ("arrival", "arrival_time"),
    "departure_s": ("departure", "departure_time"),
    "from_station_id": ("from",),
    "to_station_id": ("to",),
    "origin_zone_id": (
        "origin",
        "origin_station_id",
        "origin_station",
        "from",
        "from_zone",
        "from_station",
        "entry",
        "entry_station",
    ),
    "destination_zone_id": (
        "destination",
        "destination_station_id",
        "destination_station",
        "to",
        "to_zone",
        "to_station",
        "exit",
        "exit_station",
    ),
    "trips": ("tickets", "passengers", "journeys"),
}


class Layout(NamedTuple):
    """Where a table stands in a grid."""

    header_row: int  # The last row before the data, even where it is no header.
    headings: dict[str, str]  # By grid column. Empty for a file without a header.
    places: dict[str, str]  # The grid column of each of the table's columns that is there.

    def lacking(self, columns: Sequence[Column]) -> list[str]:
        return [c.name for c in columns if c.required and c.name not in self.places]


def find_header(source: Source, grid: Grid, columns: Sequence[Column]) -> Layout:
    """The first row that names the most columns. With none, the columns mapped by position."""
    names = [column.name for column in columns]
    for name in source.options.columns.keys() - set(names):
        cure = f"{suggestion(name, names)}Correct {source.setting('columns')}."
        raise source.refusal(f"The table has no column {name!r} to map.", cure)
    mapped = source.options.columns.items()
    numbered = {
        name: str(at) for name, at in mapped if isinstance(at, int) and str(at) in grid.columns
    }
    layouts = [Layout(row, cells, _places(source, cells, names)) for row, cells in grid.head()]
    best = max(layouts, key=lambda layout: len(layout.places))
    if not best.places:
        return Layout(-1, {}, numbered)
    by_heading = {name: at for name, at in best.places.items() if at not in numbered.values()}
    return best._replace(places=by_heading | numbered)


def _places(source: Source, cells: dict[str, str], names: list[str]) -> dict[str, str]:
    by_heading = {loosely(cell): at for at, cell in reversed(cells.items())}
    mapped = source.options.columns
    wishes = [(name, heading) for name, heading in mapped.items() if isinstance(heading, str)]
    free = [name for name in names if name not in mapped]
    wishes += [(name, name) for name in free]
    wishes += [(name, other) for name in free for other in _OTHER_HEADINGS.get(name, ())]
    wishes += [(name, name.removesuffix("_id")) for name in free]
    places: dict[str, str] = {}
    for name, heading in wishes:
        if name not in places and loosely(heading) in by_heading:
            places[name] = by_heading.pop(loosely(heading))
    return places


def table_cells(
    source: Source, grid: Grid, layout: Layout, columns: Sequence[Column], known: Names
) -> Cells:
    """The table's rows and columns. Whatever else the grid holds is noted, or is a problem."""
    _check_header(source, grid, layout, columns)
    note_titles(source, grid, layout.header_row + (not layout.headings))
    rows = _without_repeated_headers(source, grid.below(layout.header_row), layout)
    required = [layout.places[column.name] for column in columns if column.required]
    rows = without_remarks(source, _without_totals(source, rows, required, known), known)
    _note_other_columns(source, rows, layout, [column.name for column in columns])
    frame = rows.select(ROW, *(pl.col(at).alias(name) for name, at in layout.places.items()))
    stored = [name for name, at in layout.places.items() if at in grid.stored_numbers]
    return Cells(frame, stored, grid.separator)


def _check_header(source: Source, grid: Grid, layout: Layout, columns: Sequence[Column]) -> None:
    row, cells = (layout.header_row, layout.headings) if layout.headings else grid.head()[0]
    unused = [cell for at, cell in cells.items() if at not in layout.places.values()]
    problems = []
    for name in dict.fromkeys([*layout.lacking(columns), *source.options.columns]):
        if name not in layout.places:
            wanted = source.options.columns.get(name, name)
            message = (
                f"There is no column {wanted!r} among {listing(map(repr, cells.values()), 12)}."
            )
            cure = f"Add it, or name its heading with {source.setting(f'columns.{name}')}."
            cure = suggestion(str(wanted), unused) + cure
            problems.append(Problem(message, cure, file=source.label, row=row))
    for name, at in layout.places.items():
        by_position = isinstance(source.options.columns.get(name), int)
        if (
            layout.headings
            and not by_position
            and loosely(cells.get(at, "")) in map(loosely, unused)
        ):
            message = f"Two columns are headed {cells[at]!r}."
            problems.append(Problem(message, "Remove or rename one.", file=source.label, row=row))
    if problems:
        raise InputError(*problems)


def note_titles(source: Source, grid: Grid, header_row: int) -> None:
    if titles := [row for row, _ in grid.head() if row < header_row]:
        message = f"Skipped what stands above the header: row {listing(titles)}."
        source.note("titles", "left out", message, len(titles))


def leave_out(source: Source, rows: pl.DataFrame, skipped: pl.DataFrame, what: str) -> pl.DataFrame:
    """The rows without the skipped ones, which the source notes."""
    if skipped.is_empty():
        return rows
    source.note(what, "left out", f"Skipped {what}: row {listing(skipped[ROW])}.", skipped.height)
    return rows.filter(~pl.col(ROW).is_in(skipped[ROW].implode()))


def _without_repeated_headers(source: Source, rows: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    if not layout.headings:
        return rows
    repeated = rows.filter(pl.col(at) == heading for at, heading in layout.headings.items())
    return leave_out(source, rows, repeated, "repeated headers")


def _without_totals(
    source: Source, rows: pl.DataFrame, required: list[str], known: Names
) -> pl.DataFrame:
    """A total row is labelled so, in a required column or in place of a required value."""
    is_total = pl.any_horizontal(pl.col(required).str.contains(TOTAL)) | (
        pl.any_horizontal(pl.col(required).is_null())
        & pl.coalesce(pl.exclude(ROW)).str.contains(TOTAL)
    )
    candidates = rows.filter(is_total)
    labels = {cell for at in required for cell in candidates[at].unique().drop_nulls()}
    stations = [label for label in labels if re.match(TOTAL, label) and known.resolve(label)]
    totals = candidates.filter(
        ~pl.any_horizontal(pl.col(required).is_in(stations)).fill_null(False)
    )
    return leave_out(source, rows, totals, "totals")


def without_remarks(source: Source, rows: pl.DataFrame, known: Names) -> pl.DataFrame:
    """A remark is one cell alone: marked as one, or words after the table's last full row."""
    if rows.width < 3:
        return rows
    is_alone = pl.sum_horizontal(pl.exclude(ROW).is_not_null()) == 1
    last_full = rows.select(pl.col(ROW).filter(~is_alone).max()).item()
    alone = rows.filter(is_alone).select(ROW, text=pl.coalesce(pl.exclude(ROW)))
    is_footnote = (pl.col(ROW) > last_full) & pl.col("text").str.contains(r"\S\s+\S")
    remarks = alone.filter(pl.col("text").str.contains(_REMARK) | is_footnote)
    ids = [text for text in remarks["text"].unique() if known.resolve(text)]
    return leave_out(source, rows, remarks.filter(~pl.col("text").is_in(ids)), "remarks")


def _note_other_columns(
    source: Source, rows: pl.DataFrame, layout: Layout, names: list[str]
) -> None:
    absent = [name for name in names if name not in layout.places]
    last_headed = max(map(int, layout.headings), default=None)
    unread = []
    for at in rows.columns:
        if at == ROW or at in layout.places.values() or rows[at].null_count() == rows.height:
            continue
        if last_headed and int(at) > last_headed and source.sheet is None:
            rows_too_long = rows.select(ROW, cell=at).drop_nulls()
            message = "The row has more cells than the header: {cell!r} is left over."
            cure = (
                "Put quotes round a value that holds the separator, or give the column a heading."
            )
            source.reject(rows_too_long, None, message, cure)
            break
        heading = layout.headings.get(at)
        hint = suggestion(heading, absent).strip() if heading else ""
        unread.append(f"{heading!r}{f' ({hint})' if hint else ''}" if heading else f"number {at}")
    if unread:
        source.note("other columns", "left out", f"Did not read the columns {listing(unread)}.")
