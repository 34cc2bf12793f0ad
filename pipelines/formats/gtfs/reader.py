"""A GTFS feed as a source of dated trips, and one period of it as a scenario."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl

from models.network.assumptions import Assumptions
from models.settings import Settings
from pipelines.formats.gtfs import stops, trips
from pipelines.formats.gtfs.feed import Feed
from pipelines.formats.gtfs.transfers import read_transfers
from pipelines.formats.importing.dated.calendar import WEEKDAYS, Calendar
from pipelines.formats.importing.dated.options import ImportOptions
from pipelines.formats.importing.dated.period import import_source
from pipelines.formats.importing.dated.routes import reasons
from pipelines.formats.importing.dated.source import Source
from pipelines.formats.importing.scenario import Imported


def read_gtfs(
    path: Path, options: ImportOptions, settings: Settings, route_types: Collection[int] = ()
) -> Imported:
    """The trains that start in one period. Without `route_types`, those of rail and metro."""
    notes = Assumptions()
    source = _source(Feed(path, settings.files, notes), options, route_types, notes)
    # The routes are chosen already, so that a fault in the others does not stop the import.
    options = replace(options, agencies=(), routes=(), without_routes=())
    return import_source(source, options, settings, notes)


def _source(
    feed: Feed, options: ImportOptions, route_types: Collection[int], notes: Assumptions
) -> Source:
    calendar = _calendar(feed)
    every = trips.read_trips(feed, options, route_types)
    wanted = every.filter(pl.col("left_out").is_null())
    if wanted.is_empty():
        raise feed.error(
            f"The feed has no rail or metro trips to import. It has "
            f"{reasons(every) or 'no trips at all'}.",
            "Give a railway's feed, or choose other vehicles with --route-type.",
        )
    calls, changes = trips.read_stop_times(feed, wanted), trips.read_overrides(feed, wanted)
    used = pl.concat([calls["stop_id"], changes["stop_id"]]).unique()
    places = stops.read_stops(feed, used, notes)
    unknown = calls.join(places, on="stop_id", how="anti")
    feed.refuse("stop_times.txt", unknown, "stop_id", "{!r} is not in stops.txt.", "Add the stop.")
    links, transfers = read_transfers(feed, places, used, notes)
    return Source(
        path=feed.path,
        stops=places,
        trips=every,
        calls=calls,
        calendar=calendar,
        platform_changes=changes,
        frequencies=trips.read_frequencies(feed, wanted),
        links=links,
        transfers=transfers,
        shapes=partial(_shape_points, feed),
        publisher=_publisher(feed, wanted),
    )


def _calendar(feed: Feed) -> Calendar:
    if "calendar.txt" not in feed and "calendar_dates.txt" not in feed:
        message = "The feed has neither calendar.txt nor calendar_dates.txt."
        raise feed.error(message, "GTFS requires one of them: ask the publisher.")
    weekly = dict.fromkeys(WEEKDAYS, "whole") | {"start_date": "date", "end_date": "date"}
    return Calendar(
        _dates(feed, "calendar.txt", weekly),
        _dates(feed, "calendar_dates.txt", {"date": "date", "exception_type": "whole"}),
    )


def _dates(feed: Feed, name: str, kinds: dict[str, str]) -> pl.DataFrame:
    frame = feed.read(name, ["service_id", *kinds])
    feed.require(name, frame, [c for c in ["service_id", *kinds] if c not in WEEKDAYS])
    return feed.typed(name, frame, **kinds)


def _shape_points(feed: Feed, shape_ids: Collection[str]) -> pl.DataFrame:
    kinds = {"shape_pt_lon": "number", "shape_pt_lat": "number", "shape_pt_sequence": "whole"}
    points = feed.read("shapes.txt", [], ["shape_id", *kinds])
    points = points.filter(pl.col("shape_id").is_in(list(shape_ids)))
    names = dict(zip(kinds, ("longitude", "latitude", "sequence"), strict=True))
    return feed.typed("shapes.txt", points, **kinds).drop_nulls().rename(names)


def _publisher(feed: Feed, wanted: pl.DataFrame) -> dict[str, Any]:
    """What `export --format gtfs` needs to give the feed back."""
    names = ["agency_name", "agency_url", "agency_timezone"]
    agencies = feed.read("agency.txt", [], ["agency_id", *names])
    busiest = wanted["agency_id"].mode().sort()[0]
    ranked = agencies.sort(pl.col("agency_id").ne_missing(busiest), maintain_order=True)
    agency = next(ranked.select(names).iter_rows(named=True), {})
    route_type = wanted["route_type"].mode().sort()[0]
    return {name: text for name, text in agency.items() if text} | {"route_type": route_type}
