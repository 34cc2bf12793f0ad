"""A line's trains, in whole minutes. The way back mirrors the way out about :00."""

from collections.abc import Iterator
from itertools import pairwise
from math import ceil
from typing import Any, NamedTuple

from tools.example.railway import LINES, PLACES, PORTIONS, distance_km, section_tracks

HOUR_S = 3600
_SPEED_KMH = {"IC": 135, "L": 115}
_SINGLE_TRACK_KMH = 90
_START_OR_STOP_S = 40
_SUPPLEMENT = 0.04  # rounding up to whole minutes adds about as much again
_COUPLING_S = 240
_MIN_TURN_S = 300


class Run(NamedTuple):
    """One train: its row of `trains` and its rows of `calls`."""

    train: dict[str, Any]
    calls: list[dict[str, Any]]


def line_runs(line_id: str) -> list[Run]:
    departure_s, interval = 60 * LINES[line_id].minute, HOUR_S // LINES[line_id].per_hour
    outward, back = [], []
    for index, start in enumerate(range(departure_s, departure_s + HOUR_S, interval)):
        times = _outward_times(line_id, start)
        mirrored = [(-departure, -arrival) for arrival, departure in reversed(times)]
        outward.append(_run(line_id, 2 * index + 1, times))
        back.append(_run(line_id, 2 * index + 2, mirrored))
    for arriving, leaving in (outward, back), (back, outward):
        for run in arriving:
            following = min(leaving, key=lambda other: _spare_turn_s(run, other))
            run.train["turns_into"] = following.train["train_id"]
    return outward + back


def _spare_turn_s(arriving: Run, leaving: Run) -> int:
    return (
        leaving.calls[0]["departure_s"] - arriving.calls[-1]["arrival_s"] - _MIN_TURN_S
    ) % HOUR_S


def _category(line_id: str) -> str:
    return "IC" if line_id.startswith("IC") else "L"


def _min_ride_s(line_id: str, one: str, other: str) -> int:
    line = LINES[line_id]
    stops = sum(line.stops[line.stations.index(end)] for end in (one, other))
    single = section_tracks(one, other) == 1
    speed = _SINGLE_TRACK_KMH if single else _SPEED_KMH[_category(line_id)]
    return 6 * round((distance_km(one, other) / speed * HOUR_S + stops * _START_OR_STOP_S) / 6)


def _dwell_s(line_id: str, station: str) -> tuple[int, int]:
    """The least and the published dwell at a call."""
    line = LINES[line_id]
    position = line.stations.index(station)
    if not line.stops[position] or position in (0, len(line.stations) - 1):
        return 0, 0
    if position == 1 and line_id in PORTIONS:
        return 2 * _COUPLING_S - 60, 2 * _COUPLING_S
    if position == 1 and line_id in PORTIONS.values():
        return _COUPLING_S, _COUPLING_S + 60
    return (90, 120) if PLACES[station].tracks > 6 else (48, 60)


def _outward_times(line_id: str, departure_s: int) -> list[tuple[int, int]]:
    times = [(departure_s, departure_s)]
    for one, other in pairwise(LINES[line_id].stations):
        ride = 60 * ceil(_min_ride_s(line_id, one, other) * (1 + _SUPPLEMENT) / 60)
        arrival = times[-1][1] + ride
        times.append((arrival, arrival + _dwell_s(line_id, other)[1]))
    return times


def _run(line_id: str, number: int, times: list[tuple[int, int]]) -> Run:
    """Odd numbers run outward."""
    line, train_id = LINES[line_id], f"{line_id}-{number}"
    train = {
        "train_id": train_id,
        "line_id": PORTIONS.get(line_id, line_id),
        "category": _category(line_id),
        "min_turn_s": _MIN_TURN_S,
        "length_m": line.length_m,
        "seats": line.seats,
        "standing_places": line.seats // 2,
    }
    calls = _calls(line_id, line.stations if number % 2 else line.stations[::-1], times)
    return Run(train, [{"train_id": train_id} | call for call in calls])


def _calls(
    line_id: str, stations: list[str], times: list[tuple[int, int]]
) -> Iterator[dict[str, Any]]:
    line, whole_hours = LINES[line_id], times[0][1] // HOUR_S * HOUR_S
    for index, (station, (arrival, departure)) in enumerate(zip(stations, times, strict=True)):
        first, last, previous = index == 0, index == len(stations) - 1, stations[index - 1]
        yield {
            "sequence": index + 1,
            "station_id": station,
            "arrival_s": None if first else arrival - whole_hours,
            "departure_s": None if last else departure - whole_hours,
            "stops": line.stops[line.stations.index(station)],
            "min_ride_s": None if first else _min_ride_s(line_id, previous, station),
            "min_dwell_s": _dwell_s(line_id, station)[0],
            "track": None if first else _track(previous, station, line.slow),
        }


def _track(previous: str, station: str, slow: bool) -> int:
    tracks = section_tracks(previous, station)
    return 1 if tracks == 1 else 1 + (previous > station) + 2 * (slow and tracks == 4)
