"""The timetable that the optimiser starts from."""

import numpy as np
import polars as pl

from models.arrays import Ints
from models.network.controls import event_times
from models.network.network import Network
from models.schema.railway import NetworkCall, NetworkTrain
from models.schema.strategic import StrategicCall
from models.schema.timetabling import StartingCall
from models.settings import Settings
from models.timetabling.railway.runs import Runs


def starting_times(network: Network, runs: Runs, settings: Settings) -> Ints | None:
    """Event times and the clock, or None to start from scratch.

    Each train takes the first of these that has all its calls: the strategic timetable, that of
    `start_from`, the published one. A train in none of them starts at random.
    """
    sources = [network.tables[StartingCall]]
    if settings.strategic.starts_optimiser:
        sources.append(network.tables[StrategicCall])
    published = None if network.published is None else event_times(network.published)
    known = np.full(len(runs.minimum), np.nan)
    if published is not None and not settings.timetabling.from_scratch:
        known = published.astype(float)
    for source in sources:
        times = _times_of_whole_trains(network, source)
        known = np.where(np.isnan(times), known, times)
    if np.isnan(known).all():
        return None
    starts = np.random.default_rng(settings.seed).integers(runs.period, size=len(known))
    wanted = np.where(np.isnan(known), starts[runs.first_event], known).astype(np.int64)
    frozen = network.tables[NetworkTrain]["frozen"].fill_null(False).to_numpy()
    kept = np.repeat(frozen[network.calls.train], 2) & (published is not None)
    if published is not None:
        wanted[kept] = published[kept]
    return np.append(runs.on_grid(wanted, settings.resolution_s, kept), 0)


def published_times(network: Network, settings: Settings) -> Ints | None:
    """The published event times and the clock, where they may be the result as they stand."""
    if network.published is None or settings.timetabling.from_scratch:
        return None
    times = np.append(event_times(network.published), 0)
    return None if (times % settings.resolution_s).any() else times


def _times_of_whole_trains(network: Network, source: pl.DataFrame) -> np.ndarray:
    key = ["train_id", "sequence", "station_id"]
    calls = network.tables[NetworkCall].select(key)
    calls = calls.join(source, on=key, how="left", maintain_order="left")
    arrival = pl.coalesce("arrival_s", "departure_s")
    whole = arrival.is_not_null().all().over("train_id")
    times = calls.select(
        arrival=pl.when(whole).then(arrival),
        departure=pl.when(whole).then(pl.coalesce("departure_s", "arrival_s")),
    )
    return times.cast(pl.Float64).to_numpy().ravel()
