"""Recognise the columns of a publisher's file by what they hold, where the headings are not ours.

Only sales, counts and aliases are read like this, and each guess is reported.
"""

import re
from collections.abc import Sequence

import polars as pl

from models.schema.table import Column
from models.wording import listing
from pipelines.formats.tables.grid import Grid
from pipelines.formats.tables.layout import Layout
from pipelines.formats.tables.names import Names
from pipelines.formats.tables.numbers import NUMBER_LIKE
from pipelines.formats.tables.source import Source

_SAMPLE_ROWS = 1000
_WORDS = {
    "origin_zone_id": r"orig|\bfrom|entry|source|start|\bvon\b|\bvan\b|d[eé]part|vertrek|herkomst",
    "destination_zone_id": r"dest|\bto\b|exit|target|\bend\b|\bnach\b|\bnaar\b|arriv|ziel|bestem",
    "trips": r"trip|ticket|passenger|journey|rider|(?<!dis)(?<!ac)count|sold|demand|quantity|\bpax"
    r"|reiz|aantal|reisen|fahrten|fahrg|fahrkarten|anzahl|voyage|billet|viaj|viagg",
    "boardings": r"(?<!de)board|(?<!dis)embark|entries|\bons\b|instap|einsteig|mont[eé]",
    "alightings": r"alight|deboard|disembark|exits|\bleav(es|ing)|\boffs\b|uitstap|aussteig|descen",
}
_NO_COUNT = re.compile(
    r"price|revenue|income|\bcost|pr(eis|ijs|ix)|umsatz|erl[oö]s|omzet|recette|[€$£]"
    r"|\b(eur|usd|gbp|chf|km|miles)\b|distance|\b(fare|id|type)$|ticket class"
)
"""Headings of figures that count no people, even where they speak of tickets."""
WHEN = r"(fiscal |service )?(year|month|week|day|date|hour|period)( ?type)?|jahr|jaar|ann[eé]e"
"""Headings of the time that a row is of."""


def guess_layout(
    source: Source, grid: Grid, layout: Layout, columns: Sequence[Column], known: Names
) -> Layout:
    """The layout with the lacking required columns found, as far as that can be done safely."""
    lacking = [name for name in layout.lacking(columns) if name not in source.options.columns]
    sample = grid.below(layout.header_row).head(_SAMPLE_ROWS)
    places = dict(layout.places)
    stations = [name for name in lacking if name.endswith("_id")]
    placed = [at for name, at in places.items() if name.endswith("_id")]
    found = _station_columns(sample, _free(grid, places), placed, known, len(stations))
    places |= dict(zip(stations, found, strict=False))
    if not layout.headings:
        layout = _find_data(grid, layout._replace(places=places), known)
    if len(stations) == len(found) == 2 and _says(layout, found[0], stations[1]):
        places |= dict(zip(stations, reversed(found), strict=True))
    sample = grid.below(layout.header_row).head(_SAMPLE_ROWS)
    for name in lacking:
        if name not in stations and (at := _value_column(name, sample, layout, places, grid)):
            places[name] = at
    if guessed := [name for name in lacking if name in places]:
        told = [f"{name} from {_describe(layout, places[name])}" for name in guessed]
        message = f"Read {listing(told)}. To choose, set {source.setting('columns')}."
        source.note("columns", "assumed", message)
    return layout._replace(places=places)


def guess_alightings(source: Source, grid: Grid, layout: Layout) -> Layout:
    """The layout with the column of alightings that is headed as the boardings are."""
    if "alightings" in layout.places or "boardings" not in layout.places:
        return layout
    sample = grid.below(layout.header_row).head(_SAMPLE_ROWS)
    boardings = _beside_word(layout, layout.places["boardings"], "boardings")
    for at in _free(grid, layout.places):
        # Of a wide file, Sunday's alightings must not stand beside Monday's boardings.
        alike = (
            _says(layout, at, "alightings") and _beside_word(layout, at, "alightings") == boardings
        )
        if alike and sample[at].count() and is_numeric(sample[at]):
            message = f"Read alightings from {_describe(layout, at)}. To choose, set "
            source.note("alightings", "assumed", f"{message}{source.setting('columns')}.")
            return layout._replace(places=layout.places | {"alightings": at})
    return layout


def _beside_word(layout: Layout, at: str, name: str) -> set[str]:
    """The words of a heading, but for the one that says what it counts."""
    words = re.findall(r"\w+", _heading(layout, at))
    return {word for word in words if not re.search(_WORDS[name], word)}


def is_numeric(cells: pl.Series) -> bool:
    """Most cells that hold more than a dash are numbers."""
    filled = cells.filter(cells.str.contains(r"\w"))
    return filled.str.contains(NUMBER_LIKE).sum() * 2 >= len(filled)


def _free(grid: Grid, places: dict[str, str]) -> list[str]:
    return [at for at in grid.columns if at not in places.values()]


def _station_columns(
    sample: pl.DataFrame, free: list[str], placed: list[str], known: Names, count: int
) -> list[str]:
    """The columns in which most cells name a station, from left to right."""
    shares = {at: known.share_known(sample[at].drop_nulls()) for at in free}
    # Counts and hours can look like station numbers, so on a near tie the left column wins.
    best = max(shares.values(), default=0)
    likely = sorted(
        (at for at in free if shares[at] > 0), key=lambda at: -min(shares[at], 0.9 * best)
    )
    found: list[str] = []
    while likely and len(found) < count:
        # A station's name often stands beside its code, and is then not the trip's other end.
        likely.sort(key=lambda at: any(_agree(sample, at, to, known) for to in placed + found))
        found.append(likely.pop(0))
    return sorted(found, key=int)


def _agree(sample: pl.DataFrame, one: str, other: str, known: Names) -> bool:
    """Whether two columns name the same station in nearly every row where both name one."""
    pairs = [tuple(map(known.resolve, row)) for row in sample[one, other].drop_nulls().rows()]
    same = [a == b for a, b in pairs if a and b]
    return sum(same) > 0.9 * len(same)


def _find_data(grid: Grid, layout: Layout, known: Names) -> Layout:
    """The first full row is the header, unless it names a station or holds only figures beside."""
    for row, cells in grid.head():
        if len(cells) > 1 and all(at in cells for at in layout.places.values()):
            placed = [cells[at] for at in layout.places.values()]
            others = [cell for at, cell in cells.items() if at not in layout.places.values()]
            is_data = known.share_known(placed) > 0 or not any(
                re.search(r"[^\W\d]", cell) for cell in others or placed
            )
            return (
                Layout(row - 1, {}, layout.places) if is_data else Layout(row, cells, layout.places)
            )
    return layout


def _heading(layout: Layout, at: str) -> str:
    return layout.headings.get(at, "").casefold().replace("_", " ")


def _says(layout: Layout, at: str, name: str) -> bool:
    return name in _WORDS and bool(re.search(_WORDS[name], _heading(layout, at)))


def _value_column(
    name: str, sample: pl.DataFrame, layout: Layout, places: dict[str, str], grid: Grid
) -> str | None:
    free = _free(grid, places)
    if name not in _WORDS:
        return free[0] if len(free) == 1 else None
    numeric = [at for at in free if sample[at].count() and is_numeric(sample[at])]
    numeric = [at for at in numeric if not _NO_COUNT.search(_heading(layout, at))]
    if named := [at for at in numeric if _says(layout, at, name)]:
        return named[0]
    numeric = [at for at in numeric if not re.fullmatch(WHEN, _heading(layout, at))]
    # Dates and hours come before the stations, and the figure after them.
    after = [at for at in numeric if int(at) > max(map(int, places.values()), default=0)]
    return after[0] if len(after) == 1 else numeric[0] if len(numeric) == 1 else None


def _describe(layout: Layout, at: str) -> str:
    return repr(layout.headings[at]) if at in layout.headings else f"column {at}"
