"""A snapshot's timetable as documents for people: book, netgraph, station clock and summary."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from pipelines.formats.printed.book import timetable_book
from pipelines.formats.printed.book_xlsx import book_xlsx
from pipelines.formats.printed.edition import Edition
from pipelines.formats.printed.netgraph.drawing import netgraph
from pipelines.formats.printed.netgraph.views import regions
from pipelines.formats.printed.pages import book_html
from pipelines.formats.printed.station_clock import station_clock
from pipelines.formats.printed.summary import PAGE_TABLES, summary_html
from pipelines.results.export import deliver
from pipelines.results.snapshots import Snapshot

_LONGEST_STEM = 50  # letters; a file's name holds 255 bytes


def edition_of(
    snapshot: Snapshot, timetable: str = "optimised", plan: str | None = None
) -> Edition:
    tables = snapshot.tables(*PAGE_TABLES)
    return Edition(tables, snapshot.settings, snapshot.scenario, timetable, plan)


def summary_of(snapshot: Snapshot) -> str:
    return summary_html(edition_of(snapshot), snapshot.run.finished_at or snapshot.run.started_at)


def file_stem(name: str) -> str:
    """A name's letters and digits, which are safe in a path."""
    return re.sub(r"[\W_]+", "-", name.lower())[:_LONGEST_STEM].strip("-") or "station"


def export_document(
    snapshot: Snapshot,
    folder: Path,
    format: str,
    timetable: str = "optimised",
    plan: str | None = None,
    stations: Sequence[str] = (),
) -> list[Path]:
    """Write the `book`, the `summary`, or the `netgraph` or `clock`, if wished of some stations."""
    files: dict[str, str | bytes] = {}
    if format == "summary":
        files["summary.html"] = summary_of(snapshot)
    elif format == "book":
        book = timetable_book(edition_of(snapshot, timetable, plan))
        files = {"timetable-book.html": book_html(book), "timetable-book.xlsx": book_xlsx(book)}
    else:
        for stem, svg in _drawings(edition_of(snapshot, timetable, plan), format, stations):
            namesake = f"-{len(files)}" * (f"{stem}.svg" in files)
            files[f"{stem}{namesake}.svg"] = svg

    def write(draft: Path) -> list[Path]:
        for name, content in files.items():
            (draft / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return [draft / name for name in files]

    return deliver(snapshot, folder, write)


def _drawings(edition: Edition, format: str, asked: Sequence[str]) -> Iterator[tuple[str, str]]:
    stations = list(dict.fromkeys(map(edition.station, asked)))
    stems = {station: file_stem(name) for station, name in edition.names.items()}
    if format == "clock":
        for station in stations or [edition.main_interchange]:
            yield f"clock-{stems[station]}", station_clock(edition, station).svg
    elif stations:
        for station in stations:
            yield f"netgraph-around-{stems[station]}", netgraph(edition, around=station).svg
    else:
        yield "netgraph", netgraph(edition).svg
        parts = regions(edition)
        for station in parts if len(parts) > 1 else ():
            yield f"netgraph-region-{stems[station]}", netgraph(edition, region=station).svg
