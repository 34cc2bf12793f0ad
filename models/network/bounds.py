"""The planner's controls as plain bounds on events, and the check of them and of rule 7.

The arrival of call c is event 2c and its departure event 2c + 1.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from models.network.events import CLOCK, given_times
from models.network.network import Network
from models.network.rules import train_sets
from models.schema.controls import EvenSpacing, GuaranteedTransfer, TimeWindow
from models.schema.railway import NetworkCall, NetworkTrain
from models.settings import Settings


class Bound(NamedTuple):
    """(time of to_event - time of from_event - lower_s) mod period <= span_s."""

    rule: str
    from_event: int
    to_event: int
    lower_s: int
    span_s: int


def planner_bounds(network: Network, settings: Settings) -> list[Bound]:
    """Every control that can bind."""
    bounds = [
        *_shift_caps(network, settings),
        *_time_windows(network),
        *_guaranteed_transfers(network),
        *_even_spacing(network, settings.resolution_s),
    ]
    return [bound for bound in bounds if bound.span_s < network.period_s - 1]


def train_set_cap(network: Network, settings: Settings) -> float:
    """Rule 7: the most train sets that a timetable may need."""
    if network.published is None:
        return float("inf")
    return train_sets(network, network.published) + settings.max_extra_train_sets


def _events(network: Network, call: int, kind: str | None = None) -> list[int]:
    arrives = kind != "departure" and not network.calls.is_first[call]
    leaves = kind != "arrival" and not network.calls.is_last[call]
    return [2 * call] * arrives + [2 * call + 1] * leaves


def _shift_caps(network: Network, settings: Settings) -> Iterator[Bound]:
    """They bind every train that has times, even where others have none."""
    published = given_times(network, network.tables[NetworkCall])
    controls = network.tables[NetworkTrain].select("frozen", "max_shift_s")
    for train, (frozen, own_cap) in enumerate(controls.iter_rows()):
        cap = settings.timetabling.max_shift_s if own_cap is None else own_cap
        rule, cap = ("frozen", 0) if frozen else ("max_shift", cap)
        if cap is not None and not np.isnan(published[2 * network.trains.first_call[train]]):
            for call in network.run(train):
                for event in _events(network, call):
                    yield Bound(rule, CLOCK, event, int(published[event]) - cap, 2 * cap)


def _time_windows(network: Network) -> Iterator[Bound]:
    period = network.period_s
    for window in network.tables[TimeWindow].iter_rows(named=True):
        if window["train_id"] is None:
            station = network.station_numbers[window["station_id"]]
            calls = np.flatnonzero(network.calls.station == station).tolist()
        else:
            calls = network.calls_at(window["train_id"], window["station_id"])
        lower, length = window["from_s"], window["until_s"] - window["from_s"]
        span = min(length, period - 1) if length >= 0 else length % period
        if window["closed"]:
            lower, span = lower + span + 1, period - span - 2
        for call in calls:
            for event in _events(network, call, window["event"]):
                yield Bound("time_window", CLOCK, event, lower, span)


def _guaranteed_transfers(network: Network) -> Iterator[Bound]:
    calls = network.calls
    for transfer in network.tables[GuaranteedTransfer].iter_rows(named=True):
        feeders = network.calls_at(transfer["from_train_id"], transfer["station_id"])
        onward = network.calls_at(transfer["to_train_id"], transfer["station_id"])
        feeder = next((call for call in feeders if not calls.is_first[call]), None)
        connection = next((call for call in onward if not calls.is_last[call]), None)
        if feeder is not None and connection is not None:
            least = transfer["min_transfer_s"]
            if least is None:
                least = int(network.stations.min_transfer_s[calls.station[feeder]])
            span = transfer["max_transfer_s"] - least
            yield Bound("guaranteed_transfer", 2 * feeder, 2 * connection + 1, least, span)


def _even_spacing(network: Network, resolution_s: int) -> Iterator[Bound]:
    """Trains of a line with the same calls follow in their published order, else by id."""
    period, published = network.period_s, network.published
    for line_id, tolerance in network.tables[EvenSpacing].iter_rows():
        patterns = defaultdict(list)
        of_line = network.tables[NetworkTrain].select(pl.col("line_id").eq_missing(line_id))
        for train in np.flatnonzero(of_line.to_series().to_numpy()).tolist():
            run = network.run(train)
            patterns[tuple(network.calls.station[run].tolist())].append(run)
        for runs in patterns.values():
            if len(runs) < 2:
                continue
            if published is not None:
                runs.sort(key=lambda run: int(published.departure[run[0]]) % period)
            # An even gap need not be a multiple of the resolution: both neighbours count as even.
            steps, rest = divmod(period, len(runs) * resolution_s)
            lower = steps * resolution_s - (tolerance or 0)
            span = 2 * (tolerance or 0) + resolution_s * (rest > 0)
            for leader, follower in zip(runs, runs[1:] + runs[:1], strict=True):
                for one, other in zip(leader[:-1], follower, strict=False):
                    if network.calls.stops[one]:
                        yield Bound("even_spacing", 2 * one + 1, 2 * other + 1, lower, span)
