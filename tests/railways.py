"""Small railways for tests, written as text."""

from itertools import pairwise

from models.network.completion import complete_network
from models.network.network import Network
from models.schema.demand import StationOd
from models.schema.railway import Call, Section, Station, Train
from models.schema.tables import Tables
from models.settings import Settings


def railway_tables(runs, *, stations=None, sections=None, trains=None, trips=None, settings=None):
    """Input, network and OD tables for runs such as {"IC1": "A 0, B 600-660, C ~900, D 1200"}.

    `~` marks a pass, and minimum times are the published ones, but dwells at most 60 s. Stations
    have four tracks and allow everything; sections have a track a direction and a 180 s headway.
    `stations`, `sections` (by "A-B", in alphabetical order) and `trains` override columns;
    `trips` is {("A", "B"): 100}.
    """
    calls, ends = [], set()
    for train_id, text in runs.items():
        stops = [part.split() for part in text.split(",")]
        ends |= {tuple(sorted((a[0], b[0]))) for a, b in pairwise(stops)}
        calls += _calls(train_id, stops, sections or {})
    roomy = {"tracks": 4, "can_overtake": True, "can_turn": True, "can_shunt": True}
    tables = Tables(
        {
            Call: calls,
            Station: [
                {"station_id": name} | roomy | (stations or {}).get(name, {})
                for name in sorted({call["station_id"] for call in calls})
            ],
            Section: [
                {"from_station_id": a, "to_station_id": b, "tracks": 2, "headway_s": 180}
                | (sections or {}).get(f"{a}-{b}", {})
                for a, b in sorted(ends)
            ],
            Train: [
                {"train_id": name, "min_turn_s": 240} | (trains or {}).get(name, {})
                for name in runs
            ],
            StationOd: [
                {"origin_station_id": a, "destination_station_id": b, "trips": count}
                for (a, b), count in (trips or {}).items()
            ],
        }
    )
    return tables | complete_network(tables, settings or Settings())


def railway(runs, *, extra=None, settings=None, **overrides):
    """The network of `railway_tables`, with `extra` tables such as {Coupling: [...]}."""
    settings = settings or Settings()
    tables = railway_tables(runs, settings=settings, **overrides) | Tables(extra)
    return Network.from_tables(tables, settings.period_s)


def _calls(train_id, stops, sections):
    left = previous = None
    for sequence, (station, text) in enumerate(stops, 1):
        times = [int(time) for time in text.lstrip("~").split("-")]
        arrival, departure = times[0], times[-1]
        first, last = sequence == 1, sequence == len(stops)
        single = sections.get("-".join(sorted((previous or "", station))), {}).get("tracks") == 1
        yield {
            "train_id": train_id,
            "sequence": sequence,
            "station_id": station,
            "arrival_s": None if first else arrival,
            "departure_s": None if last else departure,
            "stops": not text.startswith("~"),
            "min_ride_s": None if first else arrival - left,
            "min_dwell_s": min(departure - arrival, 60),
            "track": None if first else 1 if single or previous < station else 2,
        }
        left, previous = departure, station
