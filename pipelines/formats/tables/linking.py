"""Link the tables of a scenario by their ids, however these were spelt."""

import polars as pl

from models.schema.aliases import StationAlias
from models.schema.inputs import input_tables
from models.schema.railway import Call, Station
from models.schema.table import InputTable
from pipelines.formats.tables.cells import EMPTY_MARK
from pipelines.formats.tables.names import Names
from pipelines.formats.tables.source import Source

Frames = dict[type[InputTable], pl.DataFrame]


def ids_in_use(frames: Frames) -> Names:
    """The stations and trains that the calls name."""
    calls = _rows(frames, Call)
    return Names(pl.concat([calls["station_id"], calls["train_id"]]).unique().drop_nulls())


def station_names(frames: Frames) -> Names:
    """The stations as a publisher may name them: an alias wins over an id that is spelt alike."""
    stations = _rows(frames, Station).drop_nulls("station_id")
    return Names(stations["station_id"], _names(stations), _aliases(frames))


def zone_names(frames: Frames) -> Names:
    """What a ticket may name: a zone, or one station."""
    stations = _rows(frames, Station).drop_nulls("station_id")
    ids = [*stations["station_id"], *stations["zone_id"].drop_nulls()]
    zones = stations.select("station_id", zone=pl.coalesce("zone_id", "station_id"))
    return Names(ids, _names(stations), _aliases(frames), dict(zones.rows()))


def link_references(source: Source, frames: Frames) -> pl.DataFrame:
    """The source's rows, with each reference spelt as the table that it refers to spells it."""
    rows = frames[source.table]
    optional = {column.name for column in source.table.columns() if not column.required}
    targets: dict[str, tuple[type[InputTable], str]] = {}
    for reference in sorted(source.table.references, key=lambda reference: len(reference.columns)):
        for name, target in zip(reference.columns, reference.target, strict=True):
            targets.setdefault(name, (input_tables()[reference.table], target))
    for name, (table, target) in targets.items():
        if rows[name].dtype != pl.String:
            continue
        known, values = _target_names(frames, table, target), rows[name]
        if name in optional:
            is_mark = values.str.contains(EMPTY_MARK) & ~values.is_in(list(known.ids))
            values = values.set(is_mark.fill_null(False), None)
        rows = rows.with_columns(known.rewrite(source, values))
    return rows


def _target_names(frames: Frames, table: type[InputTable], column: str) -> Names:
    rows = _rows(frames, table).drop_nulls(column)
    ids = set(rows[column])
    if table is not Station:
        return Names(ids)
    # In the scenario's own tables an id means itself, whatever a publisher uses it for.
    aliases = {alias: station for alias, station in _aliases(frames).items() if alias not in ids}
    return Names(ids, _names(rows), aliases)


def _rows(frames: Frames, table: type[InputTable]) -> pl.DataFrame:
    return frames[table] if table in frames else table.frame()


def _names(stations: pl.DataFrame) -> list[tuple[str, str]]:
    return stations.select("name", "station_id").drop_nulls().rows()


def _aliases(frames: Frames) -> dict[str, str]:
    return dict(_rows(frames, StationAlias).select("alias", "station_id").drop_nulls().iter_rows())
