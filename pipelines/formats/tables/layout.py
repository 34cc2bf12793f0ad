"""Find a table in a grid: its header, its columns and its rows."""

from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

from models.problems import InputError, Problem, suggestion
from models.schema.table import Column
from models.wording import listing
from pipelines.formats.tables.cells import Cells
from pipelines.formats.tables.grid import Grid
from pipelines.formats.tables.names import Names, loosely
from pipelines.formats.tables.source import ROW, Source
from pipelines.formats.tables.surplus import (
    note_titles,
    without_remarks,
    without_repeated_headers,
    without_totals,
    without_units,
)

_OTHER_HEADINGS = {
    "station_id": "stop_id station_code",
    "name": "station_name stop_name",
    "latitude": "lat stop_lat",
    "longitude": "lon lng stop_lon",
    "sequence": "seq stop_sequence",
    "arrival_s": "arrival arrival_time",
    "departure_s": "departure departure_time",
    "from_station_id": "from",
    "to_station_id": "to",
    "origin_zone_id": "origin origin_station_id origin_station from from_zone",
    "destination_zone_id": "destination destination_station_id destination_station to to_zone",
    "trips": "tickets passengers journeys",
    "arrival_delay_s": "arrival_delay arrival_delay_min arrival_delay_minutes delay_s "
    "delay_seconds delay_min delay_minutes delay",
    "cancelled": "canceled is_cancelled is_canceled",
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
    wishes += [(name, other) for name in free for other in _OTHER_HEADINGS.get(name, "").split()]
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
    rows = without_repeated_headers(source, grid.below(layout.header_row), layout.headings)
    numeric = [column.name for column in columns if column.dtype.is_numeric()]
    rows = without_units(
        source, rows, {at for name, at in layout.places.items() if name in numeric}
    )
    required = [layout.places[column.name] for column in columns if column.required]
    rows = without_remarks(source, without_totals(source, rows, required, known), known)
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
        unread.append(
            f"{heading!r}{f' ({hint})' if hint else ''}" if heading else f"at position {at}"
        )
    if unread:
        source.note("other columns", "left out", f"Did not read the columns {listing(unread)}.")
