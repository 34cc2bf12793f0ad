"""The trains that a source runs on a date."""

from collections import defaultdict
from dataclasses import replace
from datetime import date
from typing import Any

import polars as pl

from models.network.assumptions import Assumptions
from models.problems import InputError, Problem
from models.wording import listing
from pipelines.formats.importing.dated import source as records
from pipelines.formats.importing.dated.joining import joined_trains
from pipelines.formats.importing.dated.options import ImportOptions
from pipelines.formats.importing.dated.routes import reasons, with_routes_chosen
from pipelines.formats.importing.dated.source import Source, frame_of
from pipelines.formats.importing.dated.stations import Places
from pipelines.formats.importing.dated.trips import all_day, repetitions, trip_runs, visits_by_trip
from pipelines.formats.importing.portions import with_shared_times, without_doubles
from pipelines.formats.importing.runs import Run, with_distinct_ids

_NAMED_IN_A_NOTE = 5


class RailService:
    """The wanted trips of a source, with their stations."""

    def __init__(self, source: Source, options: ImportOptions, notes: Assumptions) -> None:
        self.source = source
        every = with_routes_chosen(frame_of(records.Trip, source.trips), options, source.path)
        wanted = pl.col("left_out").is_null()
        self.trips, self._others = every.filter(wanted), every.filter(~wanted)
        if self.trips.is_empty():
            raise self.error(
                f"It has no rail or metro trips to import, but {reasons(every) or 'no others'}.",
                "Give a railway's timetable, or choose other routes.",
            )
        self._calls = self._own(records.TripCall, source.calls).sort(
            "trip_id", "sequence", maintain_order=True
        )
        self._changes = self._own(records.PlatformChange, source.platform_changes)
        self._frequencies = self._own(records.Frequency, source.frequencies)
        self._attachments = self._own(records.Attachment, source.attachments)
        self._links = list(map(records.Link._make, frame_of(records.Link, source.links).rows()))
        stops = frame_of(records.Stop, source.stops)
        if unknown := sorted(set(self._calls["stop_id"].unique()) - set(stops["stop_id"])):
            message = f"Its trips call at stops that it does not describe: {listing(unknown)}."
            raise self.error(message, "Add the stops, or the file that holds them.")
        used = pl.concat([self._calls["stop_id"], self._changes["stop_id"]]).unique()
        self.places = Places(stops, used, options.merged_stations, notes)
        self.transfers = frame_of(records.Transfer, source.transfers)
        self.stations = self.places.stations(self.transfers)
        self.platforms = self.places.platforms(self._calls)

    @property
    def latest_s(self) -> int:
        """The last time of any trip. Past 24:00 it runs into the next day."""
        times = [self._calls["departure_s"], self._frequencies["end_s"]]
        return max(pl.concat(times).drop_nulls().top_k(1), default=0)

    def error(self, message: str, cure: str) -> InputError:
        return InputError(Problem(message, cure, file=str(self.source.path)))

    def runs_on(self, day: date | None, notes: Assumptions) -> list[Run]:
        """Every train of a service day, in order of departure, with times from its midnight."""
        running = pl.lit(True)
        if self.source.calendar and day:
            running = pl.col("service_id").is_in(list(self.source.calendar.services(day)))
        others = self._others.filter(running)
        message = f"The day's other trips: {reasons(others)}."
        notes.note("other routes", others.height, message, "left out")
        pieces = self._pieces(self.trips.filter(running), self._changes.filter(running), notes)
        repeated = self._repeated(pieces, notes)
        single = {t: run for t, run in pieces.items() if t not in repeated}
        trains = joined_trains(single, self._links, self.source.whole_trains)
        message = (
            "Trips that continue another, by train number, block or in-seat transfer, join it."
        )
        notes.note("split trains", len(single) - len(trains), message)
        if not self.source.whole_trains:
            joined, trains = trains, without_doubles(with_shared_times(trains))
            message = "A portion that never leaves a longer train of its own is part of that train."
            notes.note("portions", len(joined) - len(trains), message)
        trains += [run for runs in repeated.values() for run in runs]
        # Of trains with one number, the longest keeps it.
        trains = with_distinct_ids(trains)
        if self.source.repeats:
            trains = [run for train in trains for run in all_day(train, *self.source.repeats)]
        return sorted(trains, key=lambda run: (run.start_s, run.train_id))

    def _own(self, record: type[Any], rows: records.Rows[Any]) -> pl.DataFrame:
        frame = frame_of(record, rows)
        return frame.join(self.trips, on="trip_id", how="semi", maintain_order="left")

    def _pieces(
        self, today: pl.DataFrame, changes: pl.DataFrame, notes: Assumptions
    ) -> dict[str, Run]:
        """A run for each of the day's trips that can be run."""
        visits = visits_by_trip(self._placed_calls(today, changes), self.stations, notes)
        pieces = trip_runs(today, visits)
        unusable = [trip_id for trip_id in today["trip_id"] if trip_id not in pieces]
        named = listing(unusable, _NAMED_IN_A_NOTE)
        message = f"Trips with one station, no time at an end, or times that fall: {named}."
        notes.note("faulty trips", len(unusable), message, "left out")
        for trip_id, leader in self._attachments.rows():
            if run := pieces.get(trip_id):
                pieces[trip_id] = replace(run, attached_to=run.attached_to | {leader})
        return pieces

    def _placed_calls(self, today: pl.DataFrame, changes: pl.DataFrame) -> pl.DataFrame:
        """The trips' calls with their stations, and the day's platforms."""
        call = ["trip_id", "sequence"]
        stops = self.places.stops.select("stop_id", "station_id", usual="platform_id")
        moved = changes.join(stops, on="stop_id", maintain_order="left")
        moved = moved.unique(call, keep="last").select(*call, "station_id", moved="usual")
        return (
            self._calls.join(today, on="trip_id", how="semi", maintain_order="left")
            .join(stops, on="stop_id", maintain_order="left")
            .join(moved, on=[*call, "station_id"], how="left", maintain_order="left")
            .with_columns(platform_id=pl.coalesce("moved", "platform_id", "usual"))
        )

    def _repeated(self, pieces: dict[str, Run], notes: Assumptions) -> dict[str, list[Run]]:
        rows = self._frequencies.filter(pl.col("trip_id").is_in(list(pieces)))
        message = "Trips that only promise a headway leave at exactly that headway."
        notes.note("frequencies.txt", rows.filter(~pl.col("exact")).height, message)
        repeated: dict[str, list[Run]] = defaultdict(list)
        for frequency in map(records.Frequency._make, rows.iter_rows()):
            repeated[frequency.trip_id] += repetitions(pieces[frequency.trip_id], frequency)
        return repeated
