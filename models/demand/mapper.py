"""Spread trips between fare zones over the zones' stations (Sels et al. 2011, section 4).

A pair of stations gets a share in proportion to the origin's boardings times the destination's
alightings. This assumes that where a passenger boards says nothing of where they alight.
"""

import polars as pl

_ZONES = ["origin_zone_id", "destination_zone_id"]
_STATIONS = ["origin_station_id", "destination_station_id"]
STATION_PREFIX = "station:"
"""Put before a station's id, it names that station alone where a zone has the same id."""


def zone_members(stations: pl.DataFrame, counts: pl.DataFrame) -> pl.DataFrame:
    """The stations of each zone, with their weights as `origin` and as `destination`.

    A station's own id serves as a zone too, so that sales between stations can stand beside
    sales between zones. Where a zone has that name, it takes `STATION_PREFIX`.
    """
    zoned = stations.select("station_id", zone_id=pl.coalesce("zone_id", "station_id"))
    station = pl.col("station_id")
    taken = station.is_in(zoned.filter(station != pl.col("zone_id"))["zone_id"].implode())
    alone = zoned.with_columns(
        zone_id=pl.when(taken).then(STATION_PREFIX + station).otherwise(station)
    )
    alone = alone.join(zoned, on="zone_id", how="anti")
    counted = pl.concat([zoned, alone]).join(counts, on="station_id", how="left")
    return counted.select(
        "zone_id",
        "station_id",
        origin=_weight(pl.col("boardings")),
        destination=_weight(pl.coalesce("alightings", "boardings")),
    )


def _weight(count: pl.Expr) -> pl.Expr:
    """A station's weight in its zone: its count, or 0 without one.

    Where the zone's counts sum to 0, each counted station weighs 1; if none is counted, all do.
    """
    return (
        pl.when(count.sum().over("zone_id") > 0)
        .then(count.fill_null(0))
        .otherwise((count.is_not_null() | (count.count().over("zone_id") == 0)).cast(pl.Float64))
    )


def unmapped_sales(sales: pl.DataFrame, members: pl.DataFrame) -> pl.DataFrame:
    """The sales that name a zone without stations."""
    known = pl.col(_ZONES).is_in(members["zone_id"].implode())
    return _summed(sales.filter(~pl.all_horizontal(known)), _ZONES)


def both_ways(sales: pl.DataFrame) -> pl.DataFrame:
    """Half of each row's trips in its own direction, and half in the other."""
    halves = sales.select(*_ZONES, pl.col("trips") / 2)
    back = halves.rename(dict(zip(_ZONES, reversed(_ZONES), strict=True)))
    return pl.concat([halves, back.select(halves.columns)])


def map_to_stations(sales: pl.DataFrame, members: pl.DataFrame) -> pl.DataFrame:
    """Rows of `station_od`: each sale divided over the station pairs of its two zones.

    trips(o, d) = sales * origin(o) * destination(d) / the sum of these products. Unlike in Sels's
    equation 7, a station's pair with itself is left out, unless the sale has no other pair.
    """
    pairs = sales.lazy().filter(pl.col("trips") > 0).with_row_index("sale")
    for end in "origin", "destination":
        stations = members.lazy().filter(pl.col(end) > 0)
        renamed = stations.select(pl.col("zone_id", "station_id").name.prefix(f"{end}_"), end)
        pairs = pairs.join(renamed, on=f"{end}_zone_id", maintain_order="left_right")
    travels = pl.col("origin_station_id") != pl.col("destination_station_id")
    weight = pl.col("origin") * pl.col("destination")
    spread = pairs.filter(travels | (pl.len().over("sale") == 1)).select(
        *_STATIONS, pl.col("trips") * (weight / weight.sum().over("sale"))
    )
    return _summed(spread.collect(), _STATIONS)


def _summed(frame: pl.DataFrame, pair: list[str]) -> pl.DataFrame:
    return frame.group_by(pair).agg(pl.col("trips").sum()).sort(pair)
