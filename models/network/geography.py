"""Distances on the globe."""

import numpy as np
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


def station_points(stations: pl.DataFrame) -> dict[str, np.ndarray]:
    """By id, the Cartesian coordinates in km of each station that has a latitude and longitude."""
    placed = stations.drop_nulls(["longitude", "latitude"])
    points = in_space(placed.select("longitude", "latitude").to_numpy())
    return dict(zip(placed["station_id"], points, strict=True))


def even_points(degrees: np.ndarray, most_km: float) -> tuple[np.ndarray, float]:
    """Cartesian points at even steps along a line of (longitude, latitude), and the step in km."""
    corners = in_space(degrees)
    along = np.append(0, np.linalg.norm(np.diff(corners, axis=0), axis=1).cumsum())
    even, step_km = np.linspace(0, along[-1], int(along[-1] / most_km) + 2, retstep=True)
    return np.column_stack([np.interp(even, along, axis) for axis in corners.T]), float(step_km)


def line_km(degrees: np.ndarray) -> float:
    """The length of a line of (longitude, latitude)."""
    return float(np.linalg.norm(np.diff(in_space(degrees), axis=0), axis=1).sum())


def in_space(degrees: np.ndarray) -> np.ndarray:
    """Cartesian coordinates in km from the centre of the earth. Short distances are Euclidean."""
    longitude, latitude = np.radians(degrees).T
    east, north = np.cos(latitude) * np.sin(longitude), np.sin(latitude)
    return EARTH_RADIUS_KM * np.column_stack([np.cos(latitude) * np.cos(longitude), east, north])
