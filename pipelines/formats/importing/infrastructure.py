"""Infrastructure that the user gives beside a feed. It wins over inference."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from models.network.assumptions import Assumptions
from models.problems import InputError, Problem
from models.schema.railway import Section, Station
from models.settings import Settings
from models.validation import value_problems
from models.wording import listing
from pipelines.formats.importing.geojson import RailwayLines
from pipelines.formats.importing.runs import Hop, Run, ridden_hops
from pipelines.formats.importing.single_track import single_track_sections
from pipelines.formats.limits import check_size
from pipelines.formats.tables.grid import read_grid
from pipelines.formats.tables.linking import station_names
from pipelines.formats.tables.reader import read_table
from pipelines.formats.tables.source import ROW, Source

_ENDS = pl.col("from_station_id"), pl.col("to_station_id")
_PAIR = pl.struct(low=pl.min_horizontal(_ENDS), high=pl.max_horizontal(_ENDS)).alias("pair")


class Infrastructure:
    """Single lines, section tables, GeoJSON files and the source's own sections.

    Of two values, the first of these wins.
    """

    def __init__(
        self,
        paths: Sequence[Path],
        single_lines: Sequence[Hop],
        stations: pl.DataFrame,
        settings: Settings,
        own: pl.DataFrame,
    ) -> None:
        self._single_lines, self._own = single_lines, own
        for path in paths:
            check_size(path, settings.files)
        drawn = [path for path in paths if path.suffix.lower() in (".geojson", ".json")]
        self._lines = {path: RailwayLines(path, stations) for path in drawn}
        tables = [_read_sections(path, stations, settings) for path in paths if path not in drawn]
        self.listed = merged_sections(tables)
        ends = (
            pl.concat(self.listed.select(station_id=end) for end in _ENDS).unique().sort(pl.all())
        )
        junctions = Station.frame(ends.join(stations, on="station_id", how="anti"))
        self.stations = pl.concat([stations, junctions])

    def sections(self, chosen: list[Run], day: list[Run], notes: Assumptions) -> pl.DataFrame:
        """The given sections between served stations, and the chosen trains' that lie on a line."""
        ridden, in_use = ridden_hops(chosen), ridden_hops(chosen + day)
        served = {station_id for hop in in_use for station_id in hop}
        listed = self.listed.filter(end.is_in(served) for end in _ENDS)
        message = "Given sections to places that no train of the day reaches."
        notes.note("given sections", self.listed.height - listed.height, message, "left out")
        stations = self.stations.filter(pl.col("station_id").is_in(served))
        _note_unridden(listed, set(in_use), notes)
        single = single_track_sections(self._single_lines, stations, in_use, notes)
        measured = []
        for path, lines in self._lines.items():
            if (found := lines.sections(ridden)).is_empty():
                raise _elsewhere(path, "Its lines join no two neighbouring stations of the feed.")
            message = (
                f"Its lines give tracks and lengths for these of the {len(ridden):,} sections."
            )
            notes.note(path.name, found.height, message, "estimated")
            measured.append(found)
        own = self._own.filter(end.is_in(served) for end in _ENDS)
        return merged_sections([single, listed, *measured, own])


def _note_unridden(listed: pl.DataFrame, ridden: set[Hop], notes: Assumptions) -> None:
    """People give a whole line as one row, which then has no effect."""
    idle = [ends for ends in listed.select(_ENDS).rows() if (min(ends), max(ends)) not in ridden]
    message = (
        f"No train runs on these given sections: {listing(map(' - '.join, idle))}. A section "
        "joins two neighbouring stations; --single-track takes a whole line."
    )
    notes.note("unused sections", len(idle), message, "left out")


def merged_sections(tables: list[pl.DataFrame]) -> pl.DataFrame:
    """One row a section, whichever way round. Of two values, the earlier table's wins."""
    rows = pl.concat([Section.frame(), *tables])
    return Section.frame(
        rows.group_by(_PAIR, maintain_order=True).agg(pl.all().drop_nulls().first())
    )


def _read_sections(path: Path, stations: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Its stations may go by id or name. Those that the feed lacks become timing points."""
    source = Source(Section, path, settings.files.options_for(Section.table_name()))
    names = station_names({Station: stations})
    rows = read_table(source, read_grid(source, settings.files), names)
    rows = rows.with_columns(names.rewrite(source, rows[end]) for end in Section.key)
    source.record(value_problems(Section, rows.with_columns(index=ROW), Section.columns()))
    for faulty, message in (
        (_ENDS[0] == _ENDS[1], "The section runs from a station to itself."),
        (~_PAIR.is_first_distinct(), "An earlier row gives this section."),
    ):
        cure = "Give one row for each two neighbouring stations; it serves both directions."
        source.reject(rows.filter(faulty), "to_station_id", message, cure)
    if source.problems:
        raise InputError(*source.problems)
    if names.ids.isdisjoint([*rows["from_station_id"], *rows["to_station_id"]]):
        raise _elsewhere(path, "None of its stations is in the feed, by id or by name.")
    return Section.frame(rows)


def _elsewhere(path: Path, message: str) -> InputError:
    return InputError(Problem(message, "Give this railway's infrastructure.", file=str(path)))
