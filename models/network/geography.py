"""Distances on the globe."""

import polars as pl

EARTH_RADIUS_KM = 6371.0


def great_circle_km(
    latitude: pl.Expr, longitude: pl.Expr, to_latitude: pl.Expr, to_longitude: pl.Expr
) -> pl.Expr:
    """The haversine distance between two points given in degrees."""
    north = ((to_latitude - latitude).radians() / 2).sin() ** 2
    east = ((to_longitude - longitude).radians() / 2).sin() ** 2
    chord = north + latitude.radians().cos() * to_latitude.radians().cos() * east
    return 2 * EARTH_RADIUS_KM * chord.sqrt().clip(upper_bound=1).arcsin()


def crow_flies_km(stations: pl.DataFrame, one: pl.Expr, other: pl.Expr) -> pl.Expr:
    """The distance between two station ids; empty where either has no coordinates."""
    latitude, longitude, to_latitude, to_longitude = (
        station.replace_strict(
            stations["station_id"], stations[axis], default=None, return_dtype=pl.Float64
        )
        for station in (one, other)
        for axis in ("latitude", "longitude")
    )
    return great_circle_km(latitude, longitude, to_latitude, to_longitude)
