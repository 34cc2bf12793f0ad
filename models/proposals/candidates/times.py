"""Changes that keep every route: other times, a stop more, a stop less.

Each is made to a whole series of evenly spaced trains, which so stays even.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

import numpy as np

from models.flows.walks import walks_of
from models.network.patterns import MINUTE_S
from models.proposals.candidates.draft import Draft, Variants, rounded_up
from models.proposals.reports.names import station_name, trains_named
from models.proposals.runs import Calls, joined, shifted
from models.proposals.today import Today
from models.schema.controls import GuaranteedTransfer

_SMALL_STEPS = 6
_PAIRED_SHIFT_S = 600  # the most by which a train is moved together with its return


def retimings(today: Today) -> Iterator[Variants]:
    """A whole run earlier or later, alone or with its return; or its part up to or from a stop."""
    step, junctions = today.step_s, _junctions(today)
    for train in today.leaders:
        group = _moving_with(today, train)
        reach = min(today.max_retime_s, today.period_s // len(today.series[train]) // 2)
        following = today.runs[train].turns_into
        both = group | _moving_with(today, following) if following else group
        for shifts in _shifts(step, reach):
            yield _whole_runs(today, group, shifts)
            if both != group and abs(shifts[0]) <= _PAIRED_SHIFT_S:
                yield _whole_runs(today, both, shifts)
        calls = today.runs[train].calls
        for place in (np.flatnonzero(calls["stops"][1:-1]) + 1).tolist():
            spare = int(calls["departure"][place] - calls["arrival"][place])
            spare -= int(calls["min_dwell_s"][place])
            most = today.max_added_dwell_s * (calls["station"][place] in junctions)
            for longer in range(-(spare // step) * step, most + 1, step):
                if longer and abs(longer) <= today.max_retime_s:
                    edit = partial(_with_longer_dwell, seconds=longer)
                    for way in _anchored(today, {train: place}, edit, "retime", ""):
                        yield iter([way])


def added_stops(today: Today) -> Iterator[Variants]:
    """At every pass of a station where some other train stops for passengers."""
    calls = today.network.calls
    served = set(calls.station[calls.boards | calls.alights].tolist())
    for places, station in _inner_calls(today, stopping=False):
        if station in served:
            action = f"stop {trains_named(today, *places)} at {station_name(today, station)}"
            yield _anchored(today, places, partial(_with_stop, today), "add_stop", action)


def dropped_stops(today: Today) -> Iterator[Variants]:
    """Every stop but those at which the train reverses, or has a guaranteed transfer."""
    ids, transfers = today.network.stations.ids, today.network.tables[GuaranteedTransfer]
    needed = {
        row
        for column in ("from_train_id", "to_train_id")
        for row in transfers.select(column, "station_id").rows()
    }
    for places, station in _inner_calls(today, stopping=True):
        trains = [one for train in places for one in today.series[train]]
        stations, place = today.runs[trains[0]].stations, places[trains[0]]
        is_needed = any((train, ids[station]) in needed for train in trains)
        if not is_needed and stations[place - 1] != stations[place + 1]:
            name = station_name(today, station)
            action = f"let {trains_named(today, *places)} pass {name} without stopping"
            yield _anchored(today, places, partial(_without_stop, today), "drop_stop", action)


def _moving_with(today: Today, train: str) -> frozenset[str]:
    portions = {portion for one in today.series[train] for portion in today.coupled.get(one, {one})}
    return frozenset(one for portion in portions for one in today.series[portion])


def _junctions(today: Today) -> set[int]:
    """Where lines meet or end. Only there can a longer stand make a connection."""
    network, size = today.network, len(today.network.stations.ids)
    lines = np.bincount(
        np.r_[network.sections.from_station, network.sections.to_station], None, size
    )
    ends = network.calls.station[network.calls.is_first | network.calls.is_last]
    return {
        *np.flatnonzero(lines > 2).tolist(),
        *ends.tolist(),
        *walks_of(network).from_station.tolist(),
    }


def _shifts(step_s: int, reach_s: int) -> Iterator[list[int]]:
    """Small shifts one by one. Larger ones in threes, of which the middle one is tried first."""
    steps = range(1, reach_s // step_s + 1)
    groups = [[size] for size in steps[:_SMALL_STEPS]]
    groups += [[size + 1, size, size + 2] for size in steps[_SMALL_STEPS::3]]
    for group, sign in product(groups, (1, -1)):
        yield [sign * size * step_s for size in group if size in steps]


def _whole_runs(today: Today, trains: frozenset[str], shifts: list[int]) -> Variants:
    for shift in shifts:
        draft = Draft(today)
        for train in sorted(trains):
            draft.put_calls(train, shifted(draft[train].calls, shift))
        yield draft.candidate("retime", (tuple(sorted(trains)), shift > 0))


def _inner_calls(today: Today, *, stopping: bool) -> Iterator[tuple[dict[str, int], int]]:
    """Calls of uncoupled trains at which the whole series stops, or all of it passes.

    Each comes as its place in the run by train, and its station. Under symmetry, the opposite
    train's call comes with it.
    """
    alike = {
        train: np.all([today.runs[one].calls["stops"] == stopping for one in series], axis=0)
        for leader in today.leaders
        if today.coupled.keys().isdisjoint(series := today.series[leader])
        for train in series
    }
    for train in (train for train in today.leaders if train in alike):
        opposite, stations = today.mirrors.get(train), today.runs[train].stations
        for place in (np.flatnonzero(alike[train][1:-1]) + 1).tolist():
            if opposite is None:
                yield {train: place}, stations[place]
            elif opposite in alike and train < min(today.series[opposite]):
                back = len(stations) - 1 - place
                if today.runs[opposite].stations == stations[::-1] and alike[opposite][back]:
                    yield {train: place, opposite: back}, stations[place]


def _anchored(
    today: Today,
    places: dict[str, int],
    edit: Callable[[Calls, int], Calls],
    kind: str,
    action: str,
) -> Variants:
    """The edit moves the end of the run. Its start may move instead, or each of them a part."""
    edited = {
        one: (edit(today.runs[one].calls, place), is_opposite)
        for is_opposite, (train, place) in enumerate(places.items())
        for one in today.series[train]
    }
    train = next(iter(places))
    growth = int(edited[train][0]["arrival"][-1]) - today.runs[train].ends_s
    between = range(0, growth, today.step_s if growth > 0 else -today.step_s)[1:]
    for earlier in dict.fromkeys([0, growth, *(between if kind != "retime" else ())]):
        draft = Draft(today)
        for one, (calls, is_opposite) in edited.items():
            draft.put_calls(one, shifted(calls, earlier - growth if is_opposite else -earlier))
        yield draft.candidate(kind, (train, places[train]), action)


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
