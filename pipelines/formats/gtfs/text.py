"""The columns of one of a feed's text files."""

import codecs
import csv
import io
from contextlib import suppress
from pathlib import Path

import polars as pl

from models.network.assumptions import Assumptions
from models.problems import InputError, Problem
from models.settings.files import FileSettings
from pipelines.formats.limits import check_rows

_LARGE_BYTES = 1_000_000


def text_columns(
    path: Path, content: bytes, wanted: list[str], limits: FileSettings, notes: Assumptions
) -> pl.DataFrame:
    """Those of the wanted columns that the file has, as text, with a row for each record."""
    content = _utf8(path, content, limits, notes).removeprefix(codecs.BOM_UTF8)
    content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n").lstrip(b"\n")
    check_rows(path, content.count(b"\n") - 1, limits)
    lines = io.TextIOWrapper(io.BytesIO(content), "utf-8")
    headings = [heading.strip().strip('"').lower() for heading in next(lines, "").split(",")]
    places = {name: place for place, name in enumerate(headings) if name in wanted}
    if content.strip() and not places:
        message = f"Its first line names none of {', '.join(wanted[:3])}."
        cure = "GTFS requires a first line of column names, with commas between them."
        raise InputError(Problem(message, cure, file=str(path), row=1))
    if len(content) > _LARGE_BYTES:
        with suppress(pl.exceptions.PolarsError):
            frame = pl.read_csv(content, infer_schema=False, columns=sorted(places.values()))
            return frame.rename(
                dict(zip(frame.columns, sorted(places, key=headings.index), strict=True))
            )
    return _read_leniently(path, lines, places, len(headings))


def _read_leniently(
    path: Path, lines: io.TextIOWrapper, places: dict[str, int], width: int
) -> pl.DataFrame:
    """Slower than Polars, but it takes stray quotes and short rows, and finds an open quote."""
    columns: dict[str, list[str | None]] = {name: [] for name in places}
    records, row = csv.reader(lines, skipinitialspace=True), 2
    try:
        for cells in records:
            # A description may hold a line break; an open quote swallows whole rows.
            if records.line_num >= row and (len(cells) != width or cells[-1].endswith("\n")):
                raise csv.Error
            for name, place in places.items():
                columns[name].append(cells[place] if place < len(cells) else None)
            row = records.line_num + 2
    except csv.Error as error:
        problem = Problem(
            "A quote is never closed.", 'Close or remove the ".', file=str(path), row=row
        )
        raise InputError(problem) from error
    return pl.DataFrame(columns, dict.fromkeys(places, pl.String))


def _utf8(path: Path, content: bytes, limits: FileSettings, notes: Assumptions) -> bytes:
    """GTFS requires UTF-8, but a feed that has been through a spreadsheet seldom is."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace").encode()
    try:
        content.decode()
    except UnicodeDecodeError:
        text = content.decode(errors="replace")
        accents = len(text) - len(text.encode("ascii", "ignore"))
        mostly_utf8 = accents > 2 * text.count("\N{REPLACEMENT CHARACTER}")
        encoding = limits.encoding or ("utf-8" if mostly_utf8 else "cp1252")
        message = f"It is not valid UTF-8, and was read as {encoding}; --encoding names another."
        notes.note(f"{path.name}: encoding", 1, message)
        return content.decode(encoding, "replace").encode()
    return content
