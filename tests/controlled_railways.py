"""Seeded small railways that have every kind of rule, control and habit among them."""

import numpy as np

from models.network.network import Timetable
from models.schema.controls import Coupling, EvenSpacing, GuaranteedTransfer, TimeWindow
from models.settings import Settings
from tests.railways import railway

PERIOD = 1800


def controlled_railway(seed, **settings):
    """Two trains out, one back and perhaps a portion, on A-B-C. Some are valid as published."""
    random = np.random.default_rng(seed)

    def sometimes(chance=0.3):
        return bool(random.random() < chance)

    def minutes(low, high):
        return 60 * int(random.integers(low, high + 1))

    start, ride, dwell, turn = minutes(0, 29), minutes(0, 3), minutes(0, 2), minutes(2, 6)

    def run(way, leaves, stands=dwell):
        middle = f"{leaves + ride}-{leaves + ride + stands}" if stands else f"~{leaves + ride}"
        return f"{way[0]} {leaves}, B {middle}, {way[1]} {leaves + 2 * ride + stands}"

    returns = start + 2 * ride + dwell + turn
    runs = {
        "out": run("AC", start),
        "later": run("AC", start + (900 if sometimes(0.6) else minutes(2, 9))),
        "back": run("CA", returns, minutes(0, 2) if sometimes() else dwell),
    }
    trains = {name: {"line_id": "L"} for name in runs}
    trains["out"] |= {"turns_into": "back", "min_turn_s": minutes(1, 3)}
    trains["later"] |= {"frozen": sometimes(0.2), "max_shift_s": 60 if sometimes() else None}
    extra = {}
    if sometimes():
        runs["portion"] = f"A {start}, B {start + ride}"
        ends = {"from_station_id": "A", "to_station_id": "B"}
        extra[Coupling] = [{"train_id": "portion", "leading_train_id": "out"} | ends]
    if sometimes():
        window = {"from_s": minutes(0, 29), "until_s": minutes(0, 29), "closed": sometimes(0.5)}
        whose = {"train_id": "back" if sometimes(0.7) else None, "station_id": "C"}
        extra[TimeWindow] = [window | whose | {"event": "departure" if sometimes() else None}]
    if sometimes():
        pair = {"station_id": "C", "from_train_id": "out", "to_train_id": "back"}
        extra[GuaranteedTransfer] = [pair | {"max_transfer_s": minutes(4, 8)}]
    if sometimes(0.2):
        extra[EvenSpacing] = [{"line_id": "L", "tolerance_s": 60 if sometimes() else None}]
    axis = (start + returns + 2 * ride + dwell) / 120 if sometimes() else None
    habits = {"symmetry_minute": axis, "symmetry_tolerance_s": 60}
    chosen = {"period_s": PERIOD, "profile": "railway", "habits": habits}
    settings = Settings(**chosen | {"max_extra_train_sets": 0.1 * sometimes(0.7)} | settings)
    stations = {
        name: {
            "tracks": int(random.integers(1, 4)),
            "can_overtake": sometimes(),
            "can_shunt": sometimes(),
        }
        for name in "ABC"
    }
    sections = {"A-B": {"headway_s": minutes(0, 3)}, "B-C": {"tracks": 1 + sometimes(0.5)}}
    trips = {(a, b): int(random.integers(1, 99)) for a in "ABC" for b in "ABC" if a != b}
    overrides = {"stations": stations, "sections": sections, "trains": trains, "trips": trips}
    return railway(runs, settings=settings, extra=extra, **overrides), settings


def disturbed(network, random):
    """The published timetable with a few trains shifted and a few rides and dwells changed."""
    calls, step = network.calls, random.choice([60, 60, 60, 30, 1])
    size = len(calls.train)
    ride, dwell = step * random.choice([-1, 1, 1, 2, 3, 4, 6, 9], (2, size))
    ride *= random.random(size) < 0.05
    dwell *= random.random(size) < 0.15 * (calls.stops + 0.1) * ~calls.is_first * ~calls.is_last
    shift = step * random.integers(-15, 16, size) * (random.random(size) < 0.25)
    added = np.cumsum(ride + dwell)
    first = network.trains.first_call[calls.train]
    later = added - added[first] + shift[first]
    return Timetable(network.published.arrival + later - dwell, network.published.departure + later)
