"""What a reader says of its files, in words that belong to no format.

Ids are the source's own. Times are seconds from the midnight at which a trip's service day
begins, and may pass 24:00.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias, TypeVar, get_args, get_type_hints

import polars as pl

from pipelines.formats.importing.dated.calendar import Calendar

Record = TypeVar("Record")
Rows: TypeAlias = Iterable[Record] | pl.DataFrame
"""Records, or a frame with their columns. A column that has a default may be absent."""

_TYPES = {str: pl.String, int: pl.Int64, float: pl.Float64, bool: pl.Boolean}
_BATCH_ROWS = 100_000


class Stop(NamedTuple):
    """A station, timing point or quay. One without a parent is a station."""

    stop_id: str
    name: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    parent_id: str | None = None
    platform_id: str | None = None
    zone_id: str | None = None
    station_id: str | None = None  # only where the station is not to have its parent's id


class Trip(NamedTuple):
    """One train's run, or a piece of it, on each date of its service."""

    trip_id: str
    service_id: str = ""
    route_id: str | None = None  # --route and --without-route take this or the `route_name`
    route_name: str | None = None
    agency_id: str | None = None
    line_id: str | None = None  # default: the route's name, its id, or the train's
    category: str | None = None
    number: str | None = None  # the train number, which a train's pieces and portions share
    train_id: str | None = None  # default: the number, or else the trip's id
    block_id: str | None = None  # shared by the trips that one train set works in a day
    shape_id: str | None = None
    freight: bool = False
    min_turn_s: int | None = None
    length_m: float | None = None
    seats: int | None = None
    left_out: str | None = None  # why it is only counted, such as "by bus"; it needs no calls


class TripCall(NamedTuple):
    """A stop or pass. One time stands for both, and a call with neither is timed by distance."""

    trip_id: str
    sequence: int
    stop_id: str
    arrival_s: int | None = None
    departure_s: int | None = None
    can_board: bool = True
    can_alight: bool = True
    stops: bool | None = None  # default: it does where it dwells, or passengers may use it
    platform_id: str | None = None  # default: the stop's
    min_dwell_s: int | None = None
    min_ride_s: int | None = None  # of the ride that arrives here
    track: int | None = None  # of the section on which it arrives, from 1


class PlatformChange(NamedTuple):
    """On the dates of a service, a call is made at another stop of its station."""

    trip_id: str
    sequence: int
    service_id: str
    stop_id: str


class Frequency(NamedTuple):
    """A trip that starts again every `headway_s`, until before `end_s`."""

    trip_id: str
    start_s: int
    end_s: int
    headway_s: int
    exact: bool = True  # false where only the headway is promised


class Link(NamedTuple):
    """The train set of one trip goes on as another. Several may join, or one may split."""

    from_trip_id: str
    to_trip_id: str
    stay_seated: bool = True  # one through train; otherwise a turn


class Attachment(NamedTuple):
    """A trip runs coupled to another wherever they make the same rides at the same times."""

    trip_id: str
    leading_trip_id: str


class Transfer(NamedTuple):
    """The least time to change between two stops: of one station, or on foot between two."""

    from_stop_id: str
    to_stop_id: str
    min_transfer_s: int | None = None  # between stations, default: by distance


class Connection(NamedTuple):
    """A guaranteed transfer between two trips, at the station of a stop."""

    from_trip_id: str
    to_trip_id: str
    stop_id: str
    min_transfer_s: int | None = None  # default: the station's, or the published time if shorter
    max_transfer_s: int | None = None  # default: the published time


class Line(NamedTuple):
    """What the source knows of the section between two neighbouring stops."""

    from_stop_id: str
    to_stop_id: str
    length_km: float | None = None
    tracks: int | None = None
    headway_s: int | None = None


class ShapePoint(NamedTuple):
    shape_id: str
    sequence: int
    latitude: float
    longitude: float


@dataclass(frozen=True)
class Source:
    """A timetable as its publisher dates it. The reader has refused what breaks its format."""

    path: Path  # errors name it
    stops: Rows[Stop]
    trips: Rows[Trip]
    calls: Rows[TripCall]
    calendar: Calendar | None  # without one, every trip runs every day
    platform_changes: Rows[PlatformChange] = ()
    frequencies: Rows[Frequency] = ()
    links: Rows[Link] = ()
    attachments: Rows[Attachment] = ()
    transfers: Rows[Transfer] = ()
    connections: Rows[Connection] = ()
    lines: Rows[Line] = ()
    shapes: Callable[[Collection[str]], Rows[ShapePoint]] = lambda _shape_ids: ()
    lists_passes: bool = False  # trips name every point on their way, so none is inferred
    whole_trains: bool = False  # only links and attachments join trips; numbers and blocks do not
    lists_turns: bool = False  # only links and blocks make turns, so none is inferred
    repeats: tuple[int, int] | None = None  # start and length of the one period that the trips are
    publisher: Mapping[str, Any] = field(default_factory=dict)  # settings of `[gtfs]`, for exports


def frame_of(record: type[Any], rows: Rows[Any]) -> pl.DataFrame:
    """The rows as a frame with exactly the record's columns. A generator is read in batches."""
    schema = {
        name: _TYPES[(get_args(kind) or [kind])[0]] for name, kind in get_type_hints(record).items()
    }
    if isinstance(rows, pl.DataFrame):
        absent = {n: pl.lit(v) for n, v in record._field_defaults.items() if n not in rows.columns}
        return rows.with_columns(**absent).select(pl.col(n).cast(t) for n, t in schema.items())
    batches, rest = [pl.DataFrame(schema=schema)], map(tuple, rows)
    while batch := list(islice(rest, _BATCH_ROWS)):
        batches.append(pl.DataFrame(batch, schema, orient="row"))
    return pl.concat(batches)
