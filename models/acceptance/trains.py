"""How far each train has moved, and how much supplement it has."""

import numpy as np
import polars as pl

from models.network.events import by_call, published_times
from models.network.network import Network, Timetable
from models.schema.acceptance import TrainShift
from models.schema.railway import NetworkTrain


def train_shifts(network: Network, timetable: Timetable) -> pl.DataFrame:
    """The rows of `train_shifts`. A shift by whole periods is none."""
    calls, period = network.calls, network.period_s
    first, last = network.trains.first_call, network.trains.last_call
    arrived, left = by_call(published_times(network))
    later = timetable.departure[first] - left[first]
    shift = (later + period / 2) % period - period / 2
    periods = (later - shift)[calls.train]
    moved = np.maximum(
        np.abs(timetable.arrival - arrived - periods), np.abs(timetable.departure - left - periods)
    )
    added_dwell = (timetable.departure - timetable.arrival) - (left - arrived)
    minimum = np.add.reduceat(calls.min_ride_s + calls.min_dwell_s, first)
    columns = {
        "shift_s": shift,
        "largest_shift_s": np.maximum.reduceat(moved, first),
        "longest_added_dwell_s": np.maximum.reduceat(added_dwell, first),
        "minimum_run_s": minimum,
        "published_supplement_s": arrived[last] - left[first] - minimum,
        "supplement_s": timetable.arrival[last] - timetable.departure[first] - minimum,
    }
    figures = pl.DataFrame(columns, nan_to_null=True)
    least = pl.col("minimum_run_s").replace(0, None)
    rows = figures.with_columns(
        *network.tables[NetworkTrain].select("train_id", "line_id"),
        published_supplement_share=pl.col("published_supplement_s") / least,
        supplement_share=pl.col("supplement_s") / least,
    )
    return TrainShift.frame(rows)
