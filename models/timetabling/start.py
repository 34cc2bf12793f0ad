"""The timetable that the optimiser starts from."""

import numpy as np

from models.arrays import Ints
from models.network.events import event_times, given_times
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
    published = given_times(network, network.tables[NetworkCall])
    known = np.full_like(published, np.nan) if settings.timetabling.from_scratch else published
    for table in [StartingCall, StrategicCall][: 1 + settings.strategic.starts_optimiser]:
        times = given_times(network, network.tables[table])
        known = np.where(np.isnan(times), known, times)
    if np.isnan(known).all():
        return None
    frozen = network.tables[NetworkTrain]["frozen"].fill_null(False).to_numpy()
    kept = np.repeat(frozen[network.calls.train], 2) & ~np.isnan(published)
    known = np.where(kept, published, known)
    starts = np.random.default_rng(settings.seed).integers(runs.period, size=len(known))
    wanted = np.where(np.isnan(known), starts[runs.first_event], known).astype(np.int64)
    return np.append(runs.on_grid(wanted, settings.resolution_s, kept), 0)


def published_times(network: Network, settings: Settings) -> Ints | None:
    """The published event times and the clock, where they may be the result as they stand."""
    if network.published is None or settings.timetabling.from_scratch:
        return None
    times = np.append(event_times(network.published), 0)
    return None if (times % settings.resolution_s).any() else times
