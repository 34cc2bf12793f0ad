"""The trains that a feed runs on a date."""

from collections.abc import Collection
from datetime import date

import polars as pl

from models.network.assumptions import Assumptions
from models.wording import listing
from pipelines.formats.gtfs import stops, trips
from pipelines.formats.gtfs.calendar import Calendar
from pipelines.formats.gtfs.feed import Feed
from pipelines.formats.gtfs.joining import joined_trains
from pipelines.formats.importing.portions import without_doubles
from pipelines.formats.importing.runs import Run, with_distinct_ids

_NAMED_IN_A_NOTE = 5


class RailService:
    """The wanted trips of a feed, with their stations."""

    def __init__(
        self,
        feed: Feed,
        notes: Assumptions,
        route_types: Collection[int] = (),
        agencies: Collection[str] = (),
        lines: Collection[str] = (),
    ) -> None:
        self.feed, self.calendar = feed, Calendar(feed)
        every = trips.read_trips(feed, route_types, agencies, lines)
        self.trips, self._others = every.filter("wanted"), every.filter(~pl.col("wanted"))
        if self.trips.is_empty():
            raise feed.error(
                f"The feed has no rail or metro trips to import. It has "
                f"{trips.count_by_mode(every) or 'no trips at all'}.",
                "Give a railway's feed, or choose other vehicles with --route-type.",
            )
        self._stop_times = trips.read_stop_times(feed, self.trips)
        self._overrides = trips.read_overrides(feed, self.trips)
        self._frequencies = trips.read_frequencies(feed, self.trips)
        self._transfers = stops.read_transfers(feed)
        used = pl.concat([self._stop_times["stop_id"], self._overrides["stop_id"]]).unique()
        self._stops = stops.read_stops(feed, used, notes)
        unknown = self._stop_times.join(self._stops, on="stop_id", how="anti")
        feed.refuse(
            "stop_times.txt", unknown, "stop_id", "{!r} is not in stops.txt.", "Add the stop."
        )
        transfer_s = stops.transfer_times(self._transfers, self._stops, notes)
        self.stations = stops.station_frame(self._stops, transfer_s)
        self.platforms = stops.platform_frame(self._stops)
        self.aliases = stops.alias_frame(self._stops)

    @property
    def latest_s(self) -> int:
        """The last time of any trip. Past 24:00 it runs into the next day."""
        times = [self._stop_times["departure_s"], self._frequencies["end_time"]]
        return max(pl.concat(times).drop_nulls().top_k(1), default=0)

    def runs_on(self, day: date, notes: Assumptions) -> list[Run]:
        """Every train of a service day, in order of departure, with times from its midnight."""
        running = pl.col("service_id").is_in(list(self.calendar.services(day)))
        others, today = self._others.filter(running), self.trips.filter(running)
        message = f"The day's other trips: {trips.count_by_mode(others)}."
        notes.note("other routes", others.height, message, "left out")
        calls = self._calls(today, self._overrides.filter(running))
        pieces = trips.trip_runs(today, trips.visits_by_trip(calls, self.stations, notes))
        unusable = [trip_id for trip_id in today["trip_id"] if trip_id not in pieces]
        named = listing(unusable, _NAMED_IN_A_NOTE)
        message = f"Trips with one call, no time at an end, or times that fall: {named}."
        notes.note("faulty trips", len(unusable), message, "left out")
        repeated = self._repeated(pieces, notes)
        single = {t: run for t, run in pieces.items() if t not in repeated}
        joined = joined_trains(single, self._transfers)
        message = (
            "Trips that continue another, by train number, block or in-seat transfer, join it."
        )
        notes.note("split trains", len(single) - len(joined), message)
        trains = without_doubles(joined)
        message = "A portion that never leaves a longer train of its number is part of that train."
        notes.note("portions", len(joined) - len(trains), message)
        trains += [run for runs in repeated.values() for run in runs]
        # Of trains with one number, the longest keeps it.
        return sorted(with_distinct_ids(trains), key=lambda run: (run.start_s, run.train_id))

    def _calls(self, today: pl.DataFrame, overrides: pl.DataFrame) -> pl.DataFrame:
        """The trips' stop times with their stations, and the day's platforms."""
        call = ["trip_id", "stop_sequence"]
        places = self._stops.select("stop_id", "station_id", platform_id="platform_code")
        moved = overrides.join(places, on="stop_id").unique(call, keep="last", maintain_order=True)
        return (
            self._stop_times.join(today, on="trip_id", how="semi", maintain_order="left")
            .join(places, on="stop_id", maintain_order="left")
            .join(moved, on=[*call, "station_id"], how="left", maintain_order="left")
            .with_columns(platform_id=pl.coalesce("platform_id_right", "platform_id"))
        )

    def _repeated(self, pieces: dict[str, Run], notes: Assumptions) -> dict[str, list[Run]]:
        rows = self._frequencies.filter(pl.col("trip_id").is_in(list(pieces)))
        inexact = rows.filter(pl.col("exact_times").ne_missing("1"))
        message = "Trips that only promise a headway leave at exactly that headway."
        notes.note("frequencies.txt", inexact.height, message)
        return {
            trip_id: list(trips.repetitions(pieces[trip_id], frequencies))
            for (trip_id,), frequencies in rows.group_by("trip_id", maintain_order=True)
        }
