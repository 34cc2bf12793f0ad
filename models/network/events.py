"""How events are numbered. Nothing else knows it.

Every call has two events, its arrival and its departure, numbered along the run. So the ride or
dwell that ends in an event begins in the one before it. At a train's first and last call the two
have the same time. The functions take a number or an array of them, in kernels too.
"""

from typing import Any, TypeVar

import numpy as np
import polars as pl

from models.arrays import Floats, Ints, subroutine
from models.network.network import Network, Timetable
from models.schema.railway import NetworkCall

Numbers = TypeVar("Numbers", bound=int | np.integer[Any] | Ints)

CLOCK = -1
"""In place of an event: time zero. It indexes an array of times that ends with a zero."""


@subroutine
def arrival(call: Numbers) -> Numbers:
    return 2 * call  # type: ignore[return-value]


@subroutine
def departure(call: Numbers) -> Numbers:
    return 2 * call + 1  # type: ignore[return-value]


@subroutine
def entry(ride: Numbers) -> Numbers:
    """The departure with which a ride begins. A ride has the number of the call that it reaches."""
    return 2 * ride - 1  # type: ignore[return-value]


@subroutine
def call_of(event: Numbers) -> Numbers:
    return event // 2  # type: ignore[return-value]


@subroutine
def is_departure(event: Any) -> Any:
    return event % 2 == 1


def event_count(network: Network) -> int:
    return 2 * len(network.calls.train)


def by_event(at_arrival: np.ndarray, at_departure: np.ndarray | None = None) -> np.ndarray:
    """One array by event from two by call. Given one, both events of a call get its value."""
    second = at_arrival if at_departure is None else at_departure
    return np.column_stack([at_arrival, second]).ravel()


def by_call(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The values of the arrivals and those of the departures, from an array by event."""
    return values[0::2].copy(), values[1::2].copy()


def event_times(timetable: Timetable) -> Ints:
    return by_event(*timetable)


def timetable_at(times: Ints) -> Timetable:
    return Timetable(*by_call(times))


def given_times(network: Network, source: pl.DataFrame) -> Floats:
    """Event times from a frame of calls; nan for a train that lacks any."""
    key = ["train_id", "sequence", "station_id"]
    calls = network.tables[NetworkCall].select(key)
    calls = calls.join(source, on=key, how="left", maintain_order="left")
    arrives = pl.coalesce("arrival_s", "departure_s")
    whole = arrives.is_not_null().all().over("train_id")
    times = calls.select(
        arrival=pl.when(whole).then(arrives),
        departure=pl.when(whole).then(pl.coalesce("departure_s", "arrival_s")),
    )
    return times.cast(pl.Float64).to_numpy().ravel()


def published_times(network: Network) -> Floats:
    """The published event times; nan for a train that has none."""
    return given_times(network, network.tables[NetworkCall])
