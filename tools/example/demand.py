"""Made-up ticket sales: a gravity model, with beaches in summer and students in term."""

from random import Random
from typing import Any, NamedTuple

import numpy as np

from tools.example.railway import PLACES, distance_km

WEEKDAYS = 65
_DECAY_KM = 38
_COAST = {"OST", "BLA", "KNO"}
_UNIVERSITIES = {"LEU", "Ghent", "OTT", "NAM", "LGE"}


class Season(NamedTuple):
    """Factors on all trips, and on those from or to the coast and the university towns."""

    everywhere: float
    coast: float
    universities: float


SEASONS = {
    "2026-1-winter": Season(1.0, 0.7, 1.05),
    "2026-2-spring": Season(1.03, 1.3, 1.0),
    "2026-3-summer": Season(0.86, 3.2, 0.7),
    "2026-4-autumn": Season(1.06, 0.9, 1.15),
}


def count_rows(random: Random) -> list[dict[str, Any]]:
    return [
        {
            "station_id": station_id,
            "boardings": place.boardings,
            "alightings": round(place.boardings * random.uniform(0.96, 1.04)),
        }
        for station_id, place in PLACES.items()
    ]


def ticket_rows(season: Season, random: Random) -> list[dict[str, Any]]:
    """The trips sold between zones on all weekdays of the season."""
    zones = [place.zone or station_id for station_id, place in PLACES.items()]
    sold: dict[tuple[str, str], float] = {}
    for (origin, destination), trips in np.ndenumerate(_weekday_trips()):
        pair = zones[origin], zones[destination]
        sold[pair] = sold.get(pair, 0) + trips * WEEKDAYS * _factor(season, set(pair))
    return [
        {"origin_zone_id": origin, "destination_zone_id": destination, "trips": trips}
        for (origin, destination), mean in sorted(sold.items())
        if (trips := round(mean * random.uniform(0.93, 1.07)))
    ]


def _factor(season: Season, zones: set[str]) -> float:
    coast = season.coast if zones & _COAST else 1
    return season.everywhere * coast * (season.universities if zones & _UNIVERSITIES else 1)


def _weekday_trips() -> np.ndarray:
    """Between stations, balanced to the boardings. Within a city most people take the tram."""
    distance = np.array([[distance_km(one, other) for other in PLACES] for one in PLACES])
    trips = np.exp(-distance / _DECAY_KM) * np.minimum(distance / 25, 1) ** 1.5
    boardings = np.array([place.boardings for place in PLACES.values()])
    for _ in range(50):
        scale = np.sqrt(boardings / trips.sum(axis=1))
        trips *= np.outer(scale, scale)
    return trips
