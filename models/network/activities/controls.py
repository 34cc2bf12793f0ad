"""The planner's controls. They bind the timetable, and yield under possessions."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import polars as pl

from models.arrays import Floats
from models.network.activities.family import Family, periodic
from models.network.events import CLOCK, arrival, departure, published_times
from models.network.network import Network
from models.network.patterns import resolution_s
from models.schema.controls import EvenSpacing, GuaranteedTransfer, TimeWindow
from models.schema.railway import NetworkTrain
from models.settings import Settings


def frozen(network: Network, settings: Settings) -> Family:
    """t = published t, for every event of a frozen train."""
    is_frozen = network.tables[NetworkTrain]["frozen"].fill_null(False).to_numpy()
    return _near_published(network, np.where(is_frozen, 0, np.nan))


def max_shift(network: Network, settings: Settings) -> Family:
    """|t - published t| <= the train's own cap, or else the setting."""
    cap = pl.col("max_shift_s").fill_null(pl.lit(settings.timetabling.max_shift_s, pl.Int64))
    caps = network.tables[NetworkTrain].select(
        pl.when(~pl.col("frozen").eq_missing(True)).then(cap)
    )
    return _near_published(network, caps.to_series().cast(pl.Float64).to_numpy())


def time_window(network: Network, settings: Settings) -> Family:
    """from <= t <= until or, for a closed window, until < t < from + T."""
    period, rows = network.period_s, []
    for window in network.tables[TimeWindow].iter_rows(named=True):
        if window["train_id"] is None:
            station = network.station_numbers[window["station_id"]]
            calls = np.flatnonzero(network.calls.station == station).tolist()
        else:
            calls = network.calls_at(window["train_id"], window["station_id"])
        lower, length = window["from_s"], window["until_s"] - window["from_s"]
        upper = lower + (min(length, period - 1) if length >= 0 else length % period)
        if window["closed"]:
            lower, upper = upper + 1, lower + period - 1
        events = [event for call in calls for event in _events(network, call, window["event"])]
        rows += [(CLOCK, event, lower, upper) for event in events]
    return periodic(rows, period)


def guaranteed_transfer(network: Network, settings: Settings) -> Family:
    """min transfer <= the connection's departure - the feeder's arrival <= max transfer."""
    calls, rows = network.calls, []
    for transfer in network.tables[GuaranteedTransfer].iter_rows(named=True):
        feeders = network.calls_at(transfer["from_train_id"], transfer["station_id"])
        onward = network.calls_at(transfer["to_train_id"], transfer["station_id"])
        feeder = next((call for call in feeders if not calls.is_first[call]), None)
        connection = next((call for call in onward if not calls.is_last[call]), None)
        if feeder is not None and connection is not None:
            least = transfer["min_transfer_s"]
            if least is None:
                least = int(network.stations.min_transfer_s[calls.station[feeder]])
            rows.append((arrival(feeder), departure(connection), least, transfer["max_transfer_s"]))
    return periodic(rows, network.period_s)


def even_spacing(network: Network, settings: Settings) -> Family:
    """d' - d = T / n within the tolerance, at each stop of a line's n trains with the same calls.

    They follow in their published order, or else by id. Where T / n is not on the grid, the
    multiples on both sides of it count as even.
    """
    period, published, rows = network.period_s, network.published, []
    for line_id, tolerance in network.tables[EvenSpacing].fill_null(0).iter_rows():
        patterns, step = defaultdict(list), resolution_s(network, settings)
        of_line = network.tables[NetworkTrain]["line_id"].eq_missing(line_id)
        for run in map(network.run, of_line.arg_true()):
            patterns[tuple(network.calls.station[run].tolist())].append(run)
        for runs in (runs for runs in patterns.values() if len(runs) > 1):
            if published is not None:
                runs.sort(key=lambda run: int(published.departure[run[0]]) % period)
            steps, rest = divmod(period, len(runs) * step)
            bounds = steps * step - tolerance, (steps + (rest > 0)) * step + tolerance
            for leader, follower in zip(runs, runs[1:] + runs[:1], strict=True):
                for one, other in zip(leader[:-1], follower, strict=False):
                    if network.calls.stops[one]:
                        rows.append((departure(one), departure(other), *bounds))
    return periodic(rows, period)


CONTROLS = [frozen, max_shift, time_window, guaranteed_transfer, even_spacing]


def _near_published(network: Network, cap_by_train: Floats) -> Family:
    """|t - published t| <= cap, for each train that has both a cap and published times."""
    published, cap = published_times(network), cap_by_train[network.calls.train]
    bound = np.flatnonzero(~np.isnan(cap + published[arrival(np.arange(len(cap)))])).tolist()
    rows = (
        (CLOCK, event, int(published[event] - cap[call]), int(published[event] + cap[call]))
        for call in bound
        for event in _events(network, call)
    )
    return periodic(rows, network.period_s)


def _events(network: Network, call: int, kind: str | None = None) -> Iterator[int]:
    if kind != "departure" and not network.calls.is_first[call]:
        yield arrival(call)
    if kind != "arrival" and not network.calls.is_last[call]:
        yield departure(call)
