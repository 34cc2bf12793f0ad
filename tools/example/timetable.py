"""The railway's tables, and the platforms of its published timetable."""

from itertools import pairwise
from pathlib import Path
from typing import Any

import polars as pl

from models.network.completion import complete_network
from models.network.network import Network
from models.platforming.assignment import assign_platforms
from models.settings import Settings
from pipelines.formats.scenario import read_inputs
from tools.example.railway import LINES, PLACES, PORTIONS, distance_km, section_tracks

Rows = list[dict[str, Any]]


def station_rows() -> Rows:
    termini = {line.stations[end] for line in LINES.values() for end in (0, -1)}
    return [
        {
            "station_id": station_id,
            "name": place.name,
            "latitude": place.latitude,
            "longitude": place.longitude,
            "zone_id": place.zone or station_id,
            "tracks": place.tracks,
            "can_overtake": place.tracks >= 4,
            "can_turn": place.tracks >= 3 or station_id in termini,
            "can_shunt": place.tracks >= 5 or station_id in termini,
            "min_transfer_s": 240 if place.tracks >= 8 else 180,
        }
        for station_id, place in PLACES.items()
    ]


def section_rows() -> Rows:
    ends = {(min(pair), max(pair)) for line in LINES.values() for pair in pairwise(line.stations)}
    return [
        {
            "from_station_id": one,
            "to_station_id": other,
            "length_km": distance_km(one, other),
            "tracks": section_tracks(one, other),
            "headway_s": 180,
        }
        for one, other in sorted(ends)
    ]


def coupling_rows() -> Rows:
    rows = []
    for portion, leader in PORTIONS.items():
        junction, terminus = LINES[portion].stations[1], LINES[portion].stations[-1]
        for number, start, end in (1, junction, terminus), (2, terminus, junction):
            rows.append(
                {
                    "train_id": f"{portion}-{number}",
                    "leading_train_id": f"{leader}-{number}",
                    "from_station_id": start,
                    "to_station_id": end,
                }
            )
    return rows


def platform_rows() -> Rows:
    """Every platform takes the longest train that comes by, with a little to spare."""
    longest = dict.fromkeys(PLACES, 0)
    for line_id, line in LINES.items():
        coupled = LINES[PORTIONS[line_id]].length_m if line_id in PORTIONS else 0
        for station in line.stations:
            longest[station] = max(longest[station], line.length_m + coupled)
    return [
        {"station_id": station, "platform_id": number + 1, "length_m": longest[station] + 30}
        for station, place in PLACES.items()
        for number in range(place.tracks)
    ]


def with_platforms(calls: Rows, scenario: Path) -> Rows:
    """Each direction keeps to its own side of a station, where the scenario's layouts let it."""
    settings = Settings()
    tables = read_inputs([scenario], settings)
    network = Network.from_tables(tables | complete_network(tables, settings), settings.period_s)
    assert network.published is not None
    wishes = pl.DataFrame(calls).with_columns(platform_id=pl.Series(map(_usual_platform, calls)))
    assigned = assign_platforms(network, network.published, settings, preferred=wishes)
    platforms = {(c["train_id"], c["sequence"]): c["platform_id"] for c in assigned.to_dicts()}
    return [call | {"platform_id": platforms[call["train_id"], call["sequence"]]} for call in calls]


def _usual_platform(call: dict[str, Any]) -> str:
    """Outward trains count from the first platform, and those coming back from the last."""
    line_id, _, number = call["train_id"].partition("-")
    tracks = PLACES[call["station_id"]].tracks
    inwards = list(LINES).index(PORTIONS.get(line_id, line_id)) % (tracks // 2)
    return str(1 + inwards if int(number) % 2 else tracks - inwards)
