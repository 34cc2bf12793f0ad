"""The published timetable, drawn as a planner might: one line after another, in whole minutes."""

from collections import defaultdict
from itertools import pairwise, product
from random import Random
from typing import Any

from models.network.network import Network
from models.network.rules import broken_rules, tracks_held
from models.schema.controls import Coupling
from models.schema.railway import NetworkCall, NetworkSection, NetworkStation, NetworkTrain
from models.schema.tables import Tables
from tools.example.railway import LINES, PLACES, PORTIONS, distance_km, section_tracks
from tools.example.runs import HOUR_S, Run, line_runs, portion_departure_s, spare_turn_s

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


def published_runs(random: Random) -> list[Run]:
    """Each line takes the most attractive minute at which it breaks no rule."""
    placed: list[Run] = []
    for line_id in (line_id for line_id in LINES if line_id not in PORTIONS):
        options = [_with_portions(line_id, minute * 60) for minute in range(60)]
        options.sort(key=lambda runs: _awkwardness(runs, placed) * random.uniform(1, 1.2))
        placed += next(runs for runs in options if _keeps_the_rules(placed + runs))
    _add_platforms(placed)
    return placed


def _with_portions(line_id: str, departure_s: int) -> list[Run]:
    runs = line_runs(line_id, departure_s)
    for portion in (portion for portion, leader in PORTIONS.items() if leader == line_id):
        runs += line_runs(portion, portion_departure_s(portion, departure_s))
    return runs


def _awkwardness(runs: list[Run], placed: list[Run]) -> float:
    """Seconds of idle turning, of missing the hubs' half hours, and of bunching with others."""
    by_id = {run.train["train_id"]: run for run in runs}
    idle = sum(spare_turn_s(run, by_id[run.train["turns_into"]]) for run in runs) / len(runs)
    hubs = [call for call in runs[0].calls if PLACES[call["station_id"]].is_hub]
    missed = [_apart(call["departure_s"] or call["arrival_s"] or 0, HOUR_S // 2) for call in hubs]
    others = _departures(placed)
    bunched = [
        max(0, HOUR_S / (len(others[way]) + 1) - min(_apart(time - o, HOUR_S) for o in others[way]))
        for way, (time, *_) in _departures(runs).items()
        if others[way]
    ]
    return idle / 3 + sum(missed) / max(len(missed), 1) + 2 * sum(bunched) / max(len(bunched), 1)


def _apart(seconds: int, period: int) -> int:
    return min(seconds % period, -seconds % period)


def _departures(runs: list[Run]) -> dict[tuple[str, str], list[int]]:
    found = defaultdict(list)
    for run in runs:
        for call, following in pairwise(run.calls):
            found[call["station_id"], following["station_id"]].append(call["departure_s"])
    return found


def _network(runs: list[Run]) -> Network:
    tables = {
        NetworkStation: station_rows(),
        NetworkSection: section_rows(),
        NetworkTrain: [run.train for run in runs],
        NetworkCall: [call for run in runs for call in run.calls],
        Coupling: coupling_rows(),
    }
    return Network.from_tables(Tables(tables), HOUR_S)  # type: ignore[arg-type]


def _keeps_the_rules(runs: list[Run]) -> bool:
    network = _network(runs)
    return network.published is not None and not broken_rules(network, network.published)


def _add_platforms(runs: list[Run]) -> None:
    """The first free platform, odd ones for one direction and even ones for the other."""
    network = _network(runs)
    assert network.published is not None
    calls = sorted((c for run in runs for c in run.calls), key=lambda c: c["train_id"])
    leaders = _leading_calls(network)
    for station, held in tracks_held(network, network.published).items():
        minutes: dict[int, set[int]] = defaultdict(set)
        for call, begin, end in held:
            minutes[leaders.get(call, call)] |= {m % 60 for m in range(begin // 60, end // 60)}
        taken: dict[int, set[int]] = {n + 1: set() for n in range(network.stations.tracks[station])}
        for call, needed in minutes.items():
            side = int(calls[call]["train_id"][-1]) % 2
            free = [number for number in taken if not taken[number] & needed]
            platform = min(free, key=lambda number: (number % 2 != side, len(taken[number])))
            taken[platform] |= needed
            calls[call]["platform_id"] = str(platform)
    for call, leader in leaders.items():
        calls[call]["platform_id"] = calls[leader]["platform_id"]


def _leading_calls(network: Network) -> dict[int, int]:
    """For each call at which a portion shares a platform, the call of its leading train."""
    rides = [pair for coupling in coupling_rows() for pair in network.coupled_rides(coupling)]
    return {ride - back: leader - back for (ride, leader), back in product(rides, (0, 1))}
