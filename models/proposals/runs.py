"""A train's run as a value, and changes as the runs that they replace.

Two changes to one train add up if both keep its route: their shifts are summed and their stops
joined. A change of route shares its train with no other change.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

Calls = np.ndarray
"""Records of `CALL` along a run. A first call's arrival equals its departure, as does a last's."""

NEW = -1
CALL = np.dtype(
    [
        (name, np.int64)
        for name in (
            *("station", "arrival", "departure", "stops", "can_board", "can_alight"),
            *("min_ride_s", "min_dwell_s", "track"),
            "arrives_as",  # the published call whose arrival this was, or NEW
            "leaves_as",
        )
    ]
)
_ADDITIVE = ("arrival", "departure", "stops", "min_ride_s", "min_dwell_s")


@dataclass(frozen=True, eq=False)
class Run:
    calls: Calls
    turns_into: str | None
    min_turn_s: int
    like: str  # the published train whose line, category and controls it has
    stock: str  # the one whose seats and length it has

    @property
    def starts_s(self) -> int:
        return int(self.calls["departure"][0])

    @property
    def ends_s(self) -> int:
        return int(self.calls["arrival"][-1])

    @property
    def stations(self) -> list[int]:
        return self.calls["station"].tolist()

    def has_route_of(self, other: "Run") -> bool:
        """It makes the very same published calls, at whatever times, stopping or not."""
        return all(
            np.array_equal(self.calls[name], other.calls[name])
            for name in ("station", "arrives_as", "leaves_as")
        )

    def has_calls_of(self, other: "Run") -> bool:
        return self.calls.tobytes() == other.calls.tobytes()


Changes = Mapping[str, Run | None]
"""By train id, the run that replaces the published one. None withdraws the train."""


def joined(*parts: Calls) -> Calls:
    """A copy of the parts end to end. NumPy would compare their record types field by field."""
    return np.frombuffer(bytearray().join(part.tobytes() for part in parts), CALL)


def shifted(calls: Calls, seconds: int) -> Calls:
    moved = joined(calls)
    moved["arrival"] += seconds
    moved["departure"] += seconds
    return moved


def stretch(calls: Calls, first: int, last: int) -> Calls:
    """The calls from one to another, both included, as a run of their own."""
    part = joined(calls[first : last + 1])
    part["arrival"][0], part["departure"][-1] = part["departure"][0], part["arrival"][-1]
    part["min_ride_s"][0] = part["min_dwell_s"][0] = part["min_dwell_s"][-1] = 0
    part["track"][0] = 1
    return part


def as_new(calls: Calls) -> Calls:
    """A copy for another train to run as well."""
    copy = joined(calls)
    copy["arrives_as"] = copy["leaves_as"] = NEW
    return copy


def linked(head: Calls, tail: Calls, min_dwell_s: int) -> Calls:
    """One run from two, of which the second starts where the first ends, at their own times."""
    calls, joint = joined(head, tail[1:]), len(head) - 1
    for name in "departure", "can_board", "leaves_as":
        calls[name][joint] = tail[name][0]
    calls["min_dwell_s"][joint] = min_dwell_s
    return calls


def merged(published: Mapping[str, Run], one: Changes, other: Changes) -> Changes | None:
    """Both changes together; None if they contradict each other."""
    both = {**one, **other}
    for train in one.keys() & other.keys():
        was, first, second = published.get(train), one[train], other[train]
        run = _merged_run(was, first, second) if was and first and second else None
        if run is None:
            return None
        both[train] = run
    return both


def _merged_run(was: Run, one: Run, other: Run) -> Run | None:
    turning = [run for run in (one, other) if run.turns_into != was.turns_into]
    if len(turning) > 1:
        return None
    if one.has_calls_of(was) or other.has_calls_of(was):
        calls = other.calls if one.has_calls_of(was) else one.calls
    elif one.has_route_of(was) and other.has_route_of(was):
        stops = was.calls["stops"]
        if ((one.calls["stops"] != stops) & (other.calls["stops"] != stops)).any():
            return None
        calls = joined(one.calls)
        for name in _ADDITIVE:
            calls[name] += other.calls[name] - was.calls[name]
        for name in "can_board", "can_alight":
            calls[name] |= other.calls[name]
        if (calls["min_ride_s"] < 0).any():
            return None
    else:
        return None
    return replace(turning[0] if turning else one, calls=calls)
