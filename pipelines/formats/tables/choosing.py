"""Take the rows that the user chooses, and warn where unlike rows are added up.

Publishers put several years, day types or hours in one file. Their sum is seldom the demand that
a period should be planned for.
"""

import re
import shlex
from collections.abc import Sequence

import polars as pl

from models.problems import suggestion
from models.wording import clock, listing, warning
from pipelines.formats.tables.grid import Grid
from pipelines.formats.tables.guessing import is_numeric
from pipelines.formats.tables.layout import Layout
from pipelines.formats.tables.names import Names, loosely
from pipelines.formats.tables.source import ROW, Source
from pipelines.formats.tables.times import date_readings, parse_seconds

_RANGE = ".."
_A_TIME = re.compile(
    r"year|month|quarter|week|day|date|hour|time|period|season|peak|\b(fy|yr)\b"
    r"|jahr|monat|\btag|datum|stunde|jaar|maand|\bdag|uur|ann[eé]e|mois|jour|heure|año|anno|\bhora"
)
_A_KIND_OF_TRIP = re.compile(r"product|ticket|fare|class|line|route|direction|operator|name")
"""Rows that differ only in these are parts of one demand, and their sum is what is wanted."""


def column_headed(grid: Grid, heading: str) -> tuple[int, str] | None:
    """The row and the column of a heading. A position from 1 stands for one, above every row."""
    if heading.isdecimal() and heading in grid.columns:
        return -1, heading
    found = (
        (row, at)
        for row, cells in grid.head()
        for at, cell in cells.items()
        if loosely(cell) == loosely(heading)
    )
    return next(found, None)


def chosen_rows(source: Source, grid: Grid, header_row: int) -> Grid:
    """The grid with only those rows below the header that have the values of the option `rows`."""
    body = kept = grid.below(header_row)
    for heading, wanted in source.options.rows.items():
        if (found := column_headed(grid, heading)) is None:
            headings = [
                c for row, cells in grid.head() if row <= header_row for c in cells.values()
            ]
            cure = f"{suggestion(heading, headings)}Correct --rows, or {source.setting('rows')}."
            raise source.refusal(f"There is no column {heading!r} to choose rows by.", cure)
        cells = kept[found[1]].drop_nulls().unique().sort().to_list()
        values = []
        for value in map(str, wanted if isinstance(wanted, list) else [wanted]):
            if not (matching := _matching(source, cells, value)):
                cure = f"Choose from {listing(map(repr, cells), 20)}." if cells else "Add rows."
                raise source.refusal(f"No row that is left has {value!r} as its {heading}.", cure)
            values += matching
        kept = kept.filter(pl.col(found[1]).is_in(values))
    if not source.options.rows:
        return grid
    told = " and ".join(f"{heading} is {value}" for heading, value in source.options.rows.items())
    message = f"Read the {kept.height:,} rows whose {told}, and not the others."
    source.note("rows", "left out", message, body.height - kept.height)
    return grid._replace(cells=pl.concat([grid.cells.filter(pl.col(ROW) <= header_row), kept]))


def _matching(source: Source, cells: list[str], value: str) -> list[str]:
    """A value is spelt loosely, or is a range of numbers, times or dates such as `7..9`."""
    low, is_range, high = value.partition(_RANGE)
    if not is_range and (same := [cell for cell in cells if loosely(cell) == loosely(value)]):
        return same
    bounds = [low, high if is_range else low]
    of_dates = any(re.fullmatch(r"\d{4}-\d\d?", b) or _is_date(b) for b in bounds)
    if not (is_range or of_dates):
        return []
    texts = _year_first(source, bounds + cells) if of_dates else map(_in_24_hours, bounds + cells)
    first, last, *numbers = (tuple(map(int, re.findall(r"\d+", text))) for text in texts)
    return [
        cell
        for cell, own in zip(cells, numbers, strict=True)
        if own and first <= (*own, 0, 0) and (not last or own[: len(last)] <= last)
    ]


def _is_date(text: str) -> bool:
    return not text.isdecimal() and bool(date_readings(text))


def _year_first(source: Source, texts: list[str]) -> list[str]:
    """The texts, with each date as 2026-04-03, and its time if it has one."""
    readings = [date_readings(text) for text in texts]
    shown = {order for found in readings if len(found) == 1 for order in found}
    order = shown.pop() if len(shown) == 1 else source.options.date_order
    written = []
    for text, found in zip(texts, readings, strict=True):
        moments = {found[order]} if order and order in found else set(found.values())
        if len(moments) > 1:
            cure = f'Set {source.setting("date_order")} to "dmy" or "mdy".'
            raise source.refusal(f"{text!r} may have the day or the month first.", cure)
        form = "%Y-%m-%d %H:%M" if ":" in text else "%Y-%m-%d"
        written.append(moments.pop().strftime(form) if moments else text)
    return written


def _in_24_hours(text: str) -> str:
    seconds = parse_seconds(text) if re.search(r"(?i)[ap]\.?m\.?$", text) else None
    return text if seconds is None else clock(seconds)


def warn_of_unlike_rows(
    source: Source, grid: Grid, layout: Layout, rows: pl.Series, key: Sequence[str], known: Names
) -> None:
    """Name the unread columns, such as a year, in which rows of one key differ."""
    keys = [layout.places[name] for name in key]
    body = grid.cells.filter(pl.col(ROW).is_in(rows.implode()))
    chosen = {found[1] for h in source.options.rows if (found := column_headed(grid, h))}
    unread = [at for at in grid.columns if at not in {*layout.places.values(), *chosen}]
    if not unread or body.is_empty():
        return
    spread = body.group_by(keys).agg(pl.col(unread).drop_nulls().n_unique()).select(unread).max()
    unlike = {
        layout.headings.get(at, at): body[at].drop_nulls().unique().sort().to_list()
        for at in unread
        if spread[at].item() > 1 and _tells_when(body[at].drop_nulls().head(1000), layout, known)
    }
    if not unlike:
        return
    told = " and in ".join(
        f"{repr(heading) if layout.headings else f'column {heading}'} ({listing(values, 4)})"
        for heading, values in unlike.items()
    )
    example = " ".join(f"--rows {shlex.quote(f'{h}={values[-1]}')}" for h, values in unlike.items())
    message = (
        f"Rows that differ in {told} were added up. To choose some, import with such as "
        f"{example}, or set {source.setting('rows')}."
    )
    source.note("unlike rows", "estimated", warning(message), body.height)


def _tells_when(cells: pl.Series, layout: Layout, known: Names) -> bool:
    """Whether a column may say what time its row is of, and is no figure or name beside."""
    heading = layout.headings.get(cells.name, "").casefold().replace("_", " ")
    if not is_numeric(cells):
        is_a_name = known.share_known(cells.unique()) > 0.5
        return bool(_A_TIME.search(heading)) or not (_A_KIND_OF_TRIP.search(heading) or is_a_name)
    if cells.str.contains(r"^(19|20)\d\d([-./]?\d\d){0,2}$").all():
        return True
    # Dates and hours come before the figure, and further figures after it.
    is_before = int(cells.name) < max(map(int, layout.places.values()))
    is_small = bool(cells.str.contains(r"^\d\d?$").all())
    return (is_before or is_small) and (
        bool(_A_TIME.search(heading)) or (is_before and not heading)
    )
