"""Changes that keep every route: other times, a stop more, a stop less.

Each is made to a whole series of evenly spaced trains, which so stays even.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from models.network.patterns import MINUTE_S
from models.proposals.candidates.draft import Draft, Variants, rounded_up
from models.proposals.reports.names import station_name, trains_named
from models.proposals.runs import Calls, joined, shifted
from models.proposals.today import Today
from models.schema.controls import GuaranteedTransfer

_PAIRED_SHIFT_S = 600  # the most by which a train is moved together with its return


def retimings(today: Today) -> Iterator[Variants]:
    """A whole run earlier or later, alone or with its return; or its part up to or from a stop."""
    step = today.step_s
    for train in today.leaders:
        group = _moving_with(today, train)
        reach = min(today.max_retime_s, today.period_s // len(today.series[train]) // 2)
        following = today.runs[train].turns_into
        both = group | _moving_with(today, following) if following else group
        for shift in range(-(reach // step) * step, reach + 1, step):
            if shift:
                yield _whole_runs(today, group, shift)
            if shift and both != group and abs(shift) <= _PAIRED_SHIFT_S:
                yield _whole_runs(today, both, shift)
        calls = today.runs[train].calls
        for place in (np.flatnonzero(calls["stops"][1:-1]) + 1).tolist():
            spare = int(calls["departure"][place] - calls["arrival"][place])
            spare -= int(calls["min_dwell_s"][place])
            for longer in range(-(spare // step) * step, today.max_added_dwell_s + 1, step):
                if longer and abs(longer) <= today.max_retime_s:
                    edit = partial(_with_longer_dwell, place=place, seconds=longer)
                    yield _anchored(today, train, edit, "retime", ("part", place), "")


def added_stops(today: Today) -> Iterator[Variants]:
    """At every pass of a station where some other train stops for passengers."""
    calls = today.network.calls
    served = set(calls.station[calls.boards | calls.alights].tolist())
    for train, place, station in _inner_calls(today, stopping=False):
        if station in served:
            action = f"stop {trains_named(today, train)} at {station_name(today, station)}"
            edit = partial(_with_stop, today, place=place)
            yield _anchored(today, train, edit, "add_stop", place, action)


def dropped_stops(today: Today) -> Iterator[Variants]:
    """Every stop but those at which the train reverses, or has a guaranteed transfer."""
    ids, transfers = today.network.stations.ids, today.network.tables[GuaranteedTransfer]
    needed = {
        row
        for column in ("from_train_id", "to_train_id")
        for row in transfers.select(column, "station_id").rows()
    }
    for train, place, station in _inner_calls(today, stopping=True):
        stations = today.runs[train].stations
        is_needed = any((one, ids[station]) in needed for one in today.series[train])
        if not is_needed and stations[place - 1] != stations[place + 1]:
            action = f"let {trains_named(today, train)} pass {station_name(today, station)}"
            edit = partial(_without_stop, today, place=place)
            yield _anchored(today, train, edit, "drop_stop", place, action + " without stopping")


def _moving_with(today: Today, train: str) -> frozenset[str]:
    portions = {portion for one in today.series[train] for portion in today.coupled.get(one, {one})}
    return frozenset(one for portion in portions for one in today.series[portion])


def _whole_runs(today: Today, trains: frozenset[str], shift: int) -> Variants:
    draft = Draft(today)
    for train in sorted(trains):
        draft.put_calls(train, shifted(draft[train].calls, shift))
    yield draft.candidate("retime", (tuple(sorted(trains)), shift > 0))


def _inner_calls(today: Today, *, stopping: bool) -> Iterator[tuple[str, int, int]]:
    """Those of trains that run alone, at which the whole series stops, or all of it passes."""
    for train in today.leaders:
        series = today.series[train]
        if today.coupled.keys().isdisjoint(series):
            alike = np.all([today.runs[one].calls["stops"] == stopping for one in series], axis=0)
            for place in (np.flatnonzero(alike[1:-1]) + 1).tolist():
                yield train, place, today.runs[train].stations[place]


def _anchored(
    today: Today, train: str, edit: Callable[[Calls], Calls], kind: str, what: object, action: str
) -> Variants:
    """The edit moves the end of the run. Its start may move instead, or each of them a part."""
    edited = {one: edit(today.runs[one].calls) for one in today.series[train]}
    growth = int(edited[train]["arrival"][-1]) - today.runs[train].ends_s
    between = range(0, growth, today.step_s if growth > 0 else -today.step_s)[1:]
    for earlier in dict.fromkeys([0, growth, *(between if kind != "retime" else ())]):
        draft = Draft(today)
        for one, calls in edited.items():
            draft.put_calls(one, shifted(calls, -earlier))
        yield draft.candidate(kind, (train, what), action)


def _with_longer_dwell(calls: Calls, place: int, seconds: int) -> Calls:
    edited = joined(calls[: place + 1], shifted(calls[place + 1 :], seconds))
    edited["departure"][place] += seconds
    return edited


def _with_stop(today: Today, calls: Calls, place: int) -> Calls:
    """The ride to the new stop takes all the time lost, so that whole minutes cost nothing more."""
    loss, dwell = today.options.stop_loss_s, today.usual_dwell_s[calls["station"][place]]
    passes = int(calls["arrival"][place])
    grid = MINUTE_S if today.step_s == MINUTE_S else today.events.resolution_s
    leaves = rounded_up(passes + loss + dwell, grid)
    later = rounded_up(leaves - int(calls["departure"][place]), today.step_s)
    edited = joined(calls[: place + 1], shifted(calls[place + 1 :], later))
    stop = edited[place]
    stop["arrival"], stop["departure"], stop["min_dwell_s"] = passes + loss, leaves, dwell
    stop["min_ride_s"] += loss
    stop["stops"] = stop["can_board"] = stop["can_alight"] = True
    return edited


def _without_stop(today: Today, calls: Calls, place: int) -> Calls:
    """The time saved comes off the ride to the stop, then off the next. Each keeps half or more."""
    loss, least = today.options.stop_loss_s, calls["min_ride_s"]
    before = min(loss, int(least[place]) // 2)
    after = min(loss - before, int(least[place + 1]) // 2)
    saved = before + after + int(calls["departure"][place] - calls["arrival"][place])
    edited = joined(
        calls[: place + 1], shifted(calls[place + 1 :], rounded_up(-saved, today.step_s))
    )
    passing = edited[place]
    passing["arrival"] = passing["departure"] = calls["arrival"][place] - before
    passing["stops"] = passing["min_dwell_s"] = 0
    passing["min_ride_s"] -= before
    edited["min_ride_s"][place + 1] -= after
    return edited
