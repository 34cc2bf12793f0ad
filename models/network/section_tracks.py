"""The tracks and headway that each section needs, and the track of each ride.

Track 1 carries the trains that leave `from_station_id`, track 2 those that come back. Further
tracks serve either direction. No train is put on the other direction's own track.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import combinations, count
from math import ceil
from typing import NamedTuple

import numpy as np
import polars as pl

from models.arrays import Bools, Ints
from models.network.colouring import Choices, Conflicts, clashes, separate, spread
from models.network.network import Network, Timetable
from models.network.rules import headways, single_track
from models.schema.railway import NetworkCall, NetworkSection

HEADWAY_S = 180
SHORT_HEADWAY_S = 120


class SectionTracks(NamedTuple):
    tracks: Ints  # by section
    headway_s: Ints
    ride_track: Ints  # by call


class _Arrangement(NamedTuple):
    """The tracks of one section, the track of each ride, and how many conflicts are left."""

    clashes: int
    tracks: int
    headway_s: int
    ride_track: dict[int, int]


@dataclass
class _Traffic:
    """The rides of one section."""

    period_s: int
    home: dict[int, int]  # by ride, its direction's own track
    given: dict[int, int]  # by ride, the track that the input names
    untimed: list[int]
    fits_s: dict[tuple[int, int], int]  # by pair, the longest headway at which it fits

    def conflicts(self, headway_s: int) -> Conflicts:
        found: dict[int, set[int]] = {ride: set() for ride in self.home}
        timed = [pair for pair, longest_s in self.fits_s.items() if longest_s < headway_s]
        for one, other in [*timed, *self._untimed_conflicts(headway_s)]:
            found[one].add(other)
            found[other].add(one)
        return found

    def choices(self, tracks: int) -> Choices:
        """By ride, the tracks that it may take, the preferred first.

        Its direction's own track comes first. Of the further ones, the direction of track 1 prefers
        the odd ones and that of track 2 the even ones.
        """
        further = range(3, tracks + 1)
        usual = {
            home: [min(home, tracks), *sorted(further, key=lambda track: (track - home) % 2)]
            for home in (1, 2)
        }
        return {
            ride: [self.given[ride]] if ride in self.given else usual[home]
            for ride, home in self.home.items()
        }

    def _untimed_conflicts(self, headway_s: int) -> list[tuple[int, int]]:
        """Conflicts that make rides without times use as many tracks as their headways need.

        The rides of each direction are divided evenly into that many groups, and any two rides of
        different groups count as in conflict.
        """
        lane: dict[int, tuple[int, int]] = {}
        for home in 1, 2:
            lanes = ceil(list(self.home.values()).count(home) * headway_s / self.period_s)
            rides = [ride for ride in self.untimed if self.home[ride] == home]
            lane |= {ride: (home, place % max(lanes, 1)) for place, ride in enumerate(rides)}
        return [(one, other) for one, other in combinations(lane, 2) if lane[one] != lane[other]]


def infer_section_tracks(network: Network, timetable: Timetable, timed: Bools) -> SectionTracks:
    """Fill the tracks, headways and ride tracks that are empty in the network's frames.

    `timed` marks the calls of the trains for which `timetable` holds published times.
    """
    sections, calls = network.tables[NetworkSection], network.tables[NetworkCall]
    found = SectionTracks(
        sections["tracks"].fill_null(2).to_numpy().copy(),
        sections["headway_s"].fill_null(HEADWAY_S).to_numpy().copy(),
        network.calls.track.copy(),
    )
    given = sections.select("tracks", "headway_s").rows()
    traffic = _traffic(network, timetable, timed, calls["track"], found.headway_s)
    for section, rides in traffic.items():
        best = _arrange(rides, *given[section])
        found.tracks[section], found.headway_s[section] = best.tracks, best.headway_s
        found.ride_track[list(best.ride_track)] = list(best.ride_track.values())
    leader = network.calls.attached_to
    attached = np.flatnonzero((leader >= 0) & calls["track"].is_null().to_numpy())
    for _ in attached:  # A leading train may itself be attached to another.
        found.ride_track[attached] = found.ride_track[leader[attached]]
    return found


def _arrange(traffic: _Traffic, tracks: int | None, headway_s: int | None) -> _Arrangement:
    """Use the usual headway, or the short one if that saves a conflict or a track."""
    best = _fewest_tracks(traffic, tracks, HEADWAY_S if headway_s is None else headway_s)
    if headway_s is None and (best.clashes or best.tracks > (tracks or 2)):
        short = _fewest_tracks(traffic, tracks, SHORT_HEADWAY_S)
        needed = tracks is None and len(traffic.given) < len(traffic.home)
        if needed or short.clashes < best.clashes:
            return short
    return best


def _fewest_tracks(traffic: _Traffic, tracks: int | None, headway_s: int) -> _Arrangement:
    """Add tracks, up to `tracks` if that is given, until no avoidable conflict is left."""
    conflicts = traffic.conflicts(headway_s)
    # Rides whose tracks are both given stay as they are, in conflict or not.
    avoidable = {
        ride: [other for other in others if not {ride, other} <= traffic.given.keys()]
        for ride, others in conflicts.items()
    }
    for used in count(max([min(tracks or 2, 2), *traffic.given.values()])):
        choices = traffic.choices(used)
        chosen = spread(choices, avoidable)
        if clashes(chosen, avoidable):
            chosen = separate(choices, avoidable) or chosen
        if not clashes(chosen, avoidable) or (tracks and used >= tracks):
            break
    return _Arrangement(clashes(chosen, conflicts), tracks or used, headway_s, chosen)


def _traffic(
    network: Network, timetable: Timetable, timed: Bools, track: pl.Series, headway_s: Ints
) -> dict[int, _Traffic]:
    """Ask the rule checker which rides would collide if each section had one track."""
    calls, given = network.calls, track.to_list()
    home = np.where(calls.station == network.sections.to_station[calls.section], 1, 2).tolist()
    probe = replace(
        network,
        sections=network.sections._replace(headway_s=headway_s),
        calls=calls._replace(track=np.where(timed, 0, np.arange(1, len(timed) + 1))),
    )
    fits_s: dict[int, dict[tuple[int, int], int]] = defaultdict(dict)
    for rule, one, other, shortfall_s in (
        *headways(probe, timetable),
        *single_track(probe, timetable),
    ):
        section = int(calls.section[one])
        assert other is not None and shortfall_s is not None
        fits_s[section][one, other] = headway_s[section] - shortfall_s if rule == "headway" else -1
    by_section: dict[int, list[int]] = defaultdict(list)
    for (section, _), rides in probe.rides_by_track.items():
        by_section[section] += rides
    traffic = {}
    for section, rides in by_section.items():
        named = {ride: given[ride] for ride in rides if given[ride] is not None}
        # The input may number the two directions the other way round.
        swap = sum((3 - home[ride] == to) - (home[ride] == to) for ride, to in named.items()) > 0
        homes = {ride: 3 - home[ride] if swap else home[ride] for ride in rides}
        untimed = [ride for ride in rides if not timed[ride]]
        traffic[section] = _Traffic(network.period_s, homes, named, untimed, fits_s[section])
    return traffic
