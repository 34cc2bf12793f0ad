"""A first timetable where none is given. It keeps the minimum times, and no other rule."""

from collections import defaultdict

import numpy as np

from models.network.network import Network, Timetable
from models.schema.railway import NetworkTrain


def lines_of(network: Network) -> list[list[int]]:
    """The trains of each line and direction: those of one `line_id` with the same calls."""
    lines = defaultdict(list)
    for train, line_id in enumerate(network.tables[NetworkTrain]["line_id"]):
        stations = network.calls.station[network.run(train)].tobytes()
        lines[train if line_id is None else line_id, stations].append(train)
    return list(lines.values())


def evenly_spread_timetable(network: Network, resolution_s: int, seed: int) -> Timetable:
    """Minimum times on the grid. Each line starts at random, with its trains evenly spread."""
    calls, steps = network.calls, network.period_s // resolution_s
    random, start = np.random.default_rng(seed), np.zeros(len(network.trains.ids), np.int64)
    for line in lines_of(network):
        start[line] = (random.integers(steps) + np.arange(len(line)) * steps // len(line)) % steps
    ride, dwell = -(-calls.min_ride_s // resolution_s), -(-calls.min_dwell_s // resolution_s)
    elapsed = np.cumsum(ride + dwell)
    departure = elapsed + (start - elapsed[network.trains.first_call])[calls.train]
    return Timetable(resolution_s * (departure - dwell), resolution_s * departure)
