"""Broken rules in the planner's words."""

from collections.abc import Iterable

import polars as pl

from models.network.network import Network, Timetable
from models.network.rules import RIDE_RULES, BrokenRule
from models.schema.reports import Violation

_SENTENCES = {
    "ride": "{train} misses its minimum ride time {place}",
    "dwell": "{train} misses its dwell time {place}",
    "headway": "{train} and {other} miss their headway {place}",
    "single_track": "{train} and {other} meet on one track {place}",
    "overtaking": "{train} and {other} overtake {place}, which has no track for it",
    "station_capacity": "{train} finds no free track {place}",
    "turn": "{train} has too little time to turn into {other} {place}",
    "coupling": "{train} does not run with {other}, to which it is coupled, {place}",
    "train_sets": "The timetable needs more train sets than are allowed",
    "frozen": "{train} is frozen but has moved {place}",
    "max_shift": "{train} has moved further than it may {place}",
    "time_window": "{train} misses its time window {place}",
    "guaranteed_transfer": "The guaranteed transfer from {train} to {other} {place} is not kept",
    "even_spacing": "{train} and {other} are not evenly spaced {place}",
    "whole_minutes": "{train} does not leave on a whole minute {place}",
    "long_stand": "{train} stands too much longer than today {place}",
    "slow_train": "{train} takes too much longer than today to end its run {place}",
    "even_interval": "{train} and {other} lose their even interval {place}",
    "symmetry": "{train} and {other} do not mirror each other {place}",
}
_OVERSTAY = "{train} stands too long {place}: a stop lasts less than the period, or its min_dwell_s"


def violation_frame(
    network: Network, timetable: Timetable, broken: Iterable[BrokenRule], name: str
) -> pl.DataFrame:
    """Rows of `violations` for the timetable of this name."""
    return Violation.frame({"timetable": name} | _row(network, timetable, rule) for rule in broken)


def _row(network: Network, timetable: Timetable, broken: BrokenRule) -> dict[str, object]:
    calls, stations, call = network.calls, network.stations, broken.call
    on_ride = broken.rule in RIDE_RULES
    start, end = calls.station[call - on_ride], calls.station[call]
    train = network.trains.ids[calls.train[call]]
    other = (
        None if broken.other_call is None else network.trains.ids[calls.train[broken.other_call]]
    )
    place = f"at {stations.names[end]}"
    if on_ride:
        place = f"between {stations.names[start]} and {stations.names[end]}"
    stands_s = timetable.departure[call] - timetable.arrival[call]
    overstays = broken.rule == "dwell" and stands_s >= max(
        network.period_s, calls.min_dwell_s[call]
    )
    wording = _OVERSTAY if overstays else _SENTENCES[broken.rule]
    sentence = wording.format(train=train, other=other, place=place)
    return {
        "rule": broken.rule,
        "station_id": stations.ids[start],
        "to_station_id": stations.ids[end] if on_ride else None,
        "train_id": train,
        "other_train_id": other,
        "time_s": int(timetable.departure[call - 1] if on_ride else timetable.arrival[call]),
        "shortfall_s": broken.shortfall_s,
        "message": sentence + (f" (by {broken.shortfall_s} s)." if broken.shortfall_s else "."),
    }
