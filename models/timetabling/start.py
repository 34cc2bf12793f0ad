"""The timetable that the optimiser starts from."""

import numpy as np

from models.arrays import Ints
from models.network.activities.event_network import EventNetwork
from models.network.events import by_event, event_times, given_times, published_times
from models.schema.railway import NetworkTrain
from models.schema.strategic import StrategicCall
from models.schema.timetabling import StartingCall
from models.settings import Settings
from models.timetabling.railway.habits import search_resolution
from models.timetabling.railway.runs import Runs


def starting_times(events: EventNetwork, settings: Settings) -> Ints | None:
    """Event times and the clock, or None to start from scratch.

    Each train takes the first of these that has all its calls: the strategic timetable, that of
    `start_from`, the published one. A train in none of them starts at random.
    """
    network, runs, published = (
        events.network,
        Runs.of(events.network),
        published_times(events.network),
    )
    known = np.full_like(published, np.nan) if settings.timetabling.from_scratch else published
    for table in [StartingCall, StrategicCall][: 1 + settings.strategic.starts_optimiser]:
        times = given_times(network, network.tables[table])
        known = np.where(np.isnan(times), known, times)
    if np.isnan(known).all():
        return None
    frozen = network.tables[NetworkTrain]["frozen"].fill_null(False).to_numpy()
    kept = by_event(frozen[network.calls.train]) & ~np.isnan(published)
    known = np.where(kept, published, known)
    starts = np.random.default_rng(settings.seed).integers(runs.period, size=len(known))
    wanted = np.where(np.isnan(known), starts[runs.first_event], known).astype(np.int64)
    grid, minutes = np.full(len(wanted), search_resolution(events)), events.habits["whole_minutes"]
    grid[minutes.activities.head] = minutes.modulus_s
    return np.append(runs.on_grid(wanted, grid, kept), 0)


def published_start(events: EventNetwork, settings: Settings) -> Ints | None:
    """The published event times and the clock, where they lie on the grid of new times."""
    if events.network.published is None or settings.timetabling.from_scratch:
        return None
    times = np.append(event_times(events.network.published), 0)
    return None if (times % events.resolution_s).any() else times
