"""Station capacity in the search: a penalty for each train that finds no free track.

The number of trains present peaks when an occupation begins, so it is counted only then.
"""

import numpy as np

from models.arrays import Bools, Ints, kernel, subroutine
from models.lanes import Lanes, filled, where_less
from models.timetabling.search.problem import Structure
from models.timetabling.search.state import Tracks


@subroutine
def place(structure: Structure, tracks: Tracks, times: Ints, occupation: int) -> float:
    """Count an occupation at these node times. Returns the penalty that this adds."""
    held, period = structure.occupations[occupation], structure.period
    begin = (times[held.begin_event] + held.begin_offset) % period
    longer = (times[held.end_event] + held.end_offset - begin - held.shortest) % period
    tracks.begin[occupation], tracks.length[occupation] = begin, max(held.shortest + longer, 0)
    return _count(structure, tracks, occupation, 1) if tracks.length[occupation] else 0.0


@subroutine
def lift(structure: Structure, tracks: Tracks, occupation: int) -> float:
    """Stop counting an occupation. Returns the penalty that this removes."""
    removed = _count(structure, tracks, occupation, -1)
    tracks.length[occupation] = 0
    return removed


@subroutine
def _count(structure: Structure, tracks: Tracks, occupation: int, sign: int) -> float:
    """Add an occupation to the counts, or remove it. Returns the penalty that is due to it."""
    station, period = structure.occupations[occupation].station, structure.period
    room = structure.station_tracks[station]
    begin, length = tracks.begin[occupation], tracks.length[occupation]
    present, excess = 1 + (length > period), 0
    for other in range(structure.station_start[station], structure.station_start[station + 1]):
        if other == occupation or tracks.length[other] == 0:
            continue
        later = tracks.begin[other] - begin
        later += period * (later < 0)
        earlier = period - later if later else 0
        present += (earlier < tracks.length[other]) + (earlier + period < tracks.length[other])
        if later < length:
            before = tracks.present[other]
            tracks.present[other] += sign * (1 + (later + period < length))
            excess += abs(max(tracks.present[other] - room, 0) - max(before - room, 0))
    tracks.present[occupation] = present
    return (excess + max(present - room, 0)) * tracks.penalty[station]


@subroutine
def crowding(
    structure: Structure, tracks: Tracks, station: int, begins: Lanes, length: int
) -> Lanes:
    """For 64 start times: the penalty for an occupation of this length at the station."""
    period, costs = structure.period, filled(np.float32(0))
    first, end = structure.station_start[station], structure.station_start[station + 1]
    for last_in in range(first, end):
        if (
            tracks.length[last_in] == 0
            or tracks.present[last_in] < structure.station_tracks[station]
        ):
            continue
        full_from, full_for = tracks.begin[last_in], tracks.length[last_in]
        for other in range(first, end):
            earlier = full_from - tracks.begin[other]
            earlier += period * (earlier < 0)
            if earlier < tracks.length[other]:
                full_for = min(full_for, tracks.length[other] - earlier)
        into = begins + (length - 1 - full_from) % period
        into = where_less(into, period, into, into - period)
        costs = where_less(into, full_for + length - 1, tracks.penalty[station], costs)
    return costs


@kernel
def overfull_stations(structure: Structure, times: Ints) -> Bools:
    """By station: whether it ever holds more trains than it has tracks, at these node times."""
    count, stations = len(structure.occupations), len(structure.station_tracks)
    begin, length = np.zeros(count, np.int64), np.zeros(count, np.int64)
    tracks = Tracks(begin, length, np.zeros(count, np.int64), np.ones(stations))
    overfull = np.zeros(stations, np.bool_)
    for occupation in range(count):
        if place(structure, tracks, times, occupation) > 0:
            overfull[structure.occupations[occupation].station] = True
    return overfull
