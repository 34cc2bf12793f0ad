"""A train as the importers hand it on."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import count, pairwise
from typing import NamedTuple

import polars as pl

from models.network.completion import MIN_TURN_S
from models.schema.railway import Call

DAY_S = 86400

Hop = tuple[str, str]
"""Two stations, of which a train leaves one and next reaches the other."""


class Visit(NamedTuple):
    """A stop or pass. First and last visits have both times, like any other."""

    station_id: str
    arrival_s: int
    departure_s: int
    stops: bool = True
    can_board: bool = True
    can_alight: bool = True
    platform_id: str | None = None
    min_dwell_s: int | None = None
    min_ride_s: int | None = None  # of the ride that arrives here, as is the track
    track: int | None = None


class Ride(NamedTuple):
    from_station_id: str
    to_station_id: str
    departure_s: int
    duration_s: int

    def within(self, period_s: int) -> "Ride":
        """The ride with its time in the period, which its repetitions share."""
        return self._replace(departure_s=self.departure_s % period_s)


@dataclass(frozen=True)
class Run:
    train_id: str
    visits: tuple[Visit, ...]
    line_id: str
    category: str | None = None
    number: str | None = None  # the train number, which its pieces and portions share
    block_id: str | None = None  # shared by the trains that one train set works
    shape_id: str | None = None
    min_turn_s: int = MIN_TURN_S
    freight: bool = False
    length_m: float | None = None
    seats: int | None = None
    trip_ids: tuple[str, ...] = ()  # the source's trips that it is made of, in running order
    last_block_id: str | None = None  # where it ends in another block than it starts in
    last_line_id: str | None = None  # where it runs through onto another line
    attached_to: frozenset[str] = frozenset()  # the trips that the source couples it to
    turns_into: frozenset[str] = frozenset()  # the trips that the source has its set work next

    @property
    def start_s(self) -> int:
        return self.visits[0].departure_s

    @property
    def end_s(self) -> int:
        return self.visits[-1].arrival_s

    @property
    def key(self) -> tuple[tuple[str, ...], int]:
        """What tells a dated train from all others, whatever it is named."""
        return self.trip_ids or (self.train_id,), self.start_s

    @property
    def numbers(self) -> set[str]:
        """Its number, and those within it: `Os 2021 /3023` runs as 2021 and as 3023."""
        return {self.number, *re.findall(r"[1-9]\d{2,}", self.number)} if self.number else set()

    @property
    def stations(self) -> tuple[str, ...]:
        return tuple(visit.station_id for visit in self.visits)

    @property
    def rides(self) -> list[Ride]:
        return [
            Ride(a.station_id, b.station_id, a.departure_s, b.arrival_s - a.departure_s)
            for a, b in pairwise(self.visits)
        ]

    def slot(self, period_s: int) -> tuple[tuple[str, ...], int]:
        """What a train has in common with its repetitions: its stops and its minute of start."""
        stops = tuple(visit.station_id for visit in self.visits if visit.stops)
        return stops, self.start_s % period_s

    def shifted(self, seconds: int) -> "Run":
        visits = (
            visit._replace(
                arrival_s=visit.arrival_s + seconds, departure_s=visit.departure_s + seconds
            )
            for visit in self.visits
        )
        return replace(self, visits=tuple(visits))


def ridden_hops(runs: Iterable[Run]) -> list[Hop]:
    """Each hop of the runs once, whichever way it is ridden."""
    patterns = {run.stations for run in runs}
    return sorted({(min(hop), max(hop)) for pattern in patterns for hop in pairwise(pattern)})


def distinct_ids(names: Iterable[str]) -> Iterator[str]:
    """The names in turn, with `.2`, `.3`... after those that are taken."""
    taken: set[str] = set()
    for name in names:
        repeats = (f"{name}.{repeat}" for repeat in count(2))
        free = next(r for r in repeats if r not in taken) if name in taken else name
        taken.add(free)
        yield free


def with_distinct_ids(runs: list[Run]) -> list[Run]:
    ids = distinct_ids(run.train_id for run in runs)
    return [replace(run, train_id=train_id) for run, train_id in zip(runs, ids, strict=True)]


def call_frame(runs: Iterable[Run]) -> pl.DataFrame:
    """The rows of `calls`."""
    names = ["train_id", "sequence", *Visit._fields]
    rows = [
        (run.train_id, sequence, *visit)
        for run in runs
        for sequence, visit in enumerate(run.visits, 1)
    ]
    calls = pl.DataFrame(rows, {name: Call.frame_schema()[name] for name in names}, orient="row")
    first, last = pl.col("train_id").is_first_distinct(), pl.col("train_id").is_last_distinct()
    return Call.frame(
        calls.with_columns(
            pl.when(~first).then(pl.col("arrival_s", "min_ride_s", "track")),
            pl.when(~last).then("departure_s"),
            pl.col("stops") | first | last,
            pl.col("can_board") | last,
            pl.col("can_alight") | first,
        )
    )
