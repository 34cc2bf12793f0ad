"""The rows that people put round a table: titles, units, totals and remarks."""

import re

import polars as pl

from models.schema.demand import StationCount, TicketSale
from models.schema.railway import Station, Train
from models.wording import listing
from pipelines.formats.tables.grid import Grid
from pipelines.formats.tables.names import Names
from pipelines.formats.tables.source import ROW, Source

TOTAL = (
    r"(?i)^((grand|sub)[ -]?)?(total[se]?|totaux|(eind)?totaal|sum|summe|gesamt(summe|ergebnis)?)"
    r"(\s.*|:)?$"
)
_REMARK = r"(?i)^([#*©]|```|\(\d+ rows?\b|(source|notes?|bron|quelle|generated|exported)\b)"
_UNIT = r"(?i)[\[(]?(s|sec|seconds|hh:mm(:ss)?|m|km|km/h|°|deg|degrees|-)[\])]?"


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


def without_repeated_headers(
    source: Source, rows: pl.DataFrame, headings: dict[str, str]
) -> pl.DataFrame:
    if not headings:
        return rows
    repeated = rows.filter(pl.col(at) == heading for at, heading in headings.items())
    return leave_out(source, rows, repeated, "repeated headers")


def without_units(source: Source, rows: pl.DataFrame, figures: set[str]) -> pl.DataFrame:
    """Skip a row of units under the header, provided that they are the declared ones."""
    first = rows.head(1).drop(ROW)
    units = {cells.name: cells[0] for cells in first if cells.count()}
    if figures.isdisjoint(units) or not all(re.fullmatch(_UNIT, unit) for unit in units.values()):
        return rows
    return leave_out(source, rows, rows.head(1), "units")


def without_totals(
    source: Source, rows: pl.DataFrame, required: list[str], known: Names
) -> pl.DataFrame:
    """A total row is labelled so, in a required column or in place of a required value."""
    if not required:
        return rows
    is_labelled = pl.any_horizontal(pl.col(required).str.contains(TOTAL))
    is_incomplete = pl.any_horizontal(pl.col(required).is_null())
    is_total = is_incomplete & (is_labelled | pl.coalesce(pl.exclude(ROW)).str.contains(TOTAL))
    # Elsewhere a complete row is data, even that of a possession named "Total closure".
    if source.table in (Station, Train, TicketSale, StationCount):
        is_total |= is_labelled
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
    last_full = rows.select(pl.col(ROW).filter(~is_alone).max()).item() or 0
    alone = rows.filter(is_alone).select(ROW, text=pl.coalesce(pl.exclude(ROW)))
    is_footnote = (pl.col(ROW) > last_full) & pl.col("text").str.contains(r"\S\s+\S")
    remarks = alone.filter(pl.col("text").str.contains(_REMARK) | is_footnote)
    ids = [text for text in remarks["text"].unique() if known.resolve(text)]
    return leave_out(source, rows, remarks.filter(~pl.col("text").is_in(ids)), "remarks")
