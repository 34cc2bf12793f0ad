"""Put the tracks that the map shows into `sections`, in place of empty cells and guesses."""

from typing import Any

import polars as pl

from models.network.assumptions import Assumptions
from models.schema.imports import ImportNote
from models.schema.layouts import DatedCall, OpenLine
from models.schema.railway import Call, Section
from models.schema.table import Table
from models.schema.tables import Tables
from models.wording import listing
from pipelines.formats.osm.notes import SOURCE
from pipelines.formats.osm.railway_map import RailwayMap
from pipelines.formats.osm.track_count import count_tracks

_RUNS: dict[type[Table], list[str]] = {Call: ["train_id"], DatedCall: ["date", "train_id"]}


def ridden_pairs(tables: Tables) -> list[tuple[str, str]]:
    """The ends of each section, given or only ridden. Those of `sections` come first."""
    ends = [tables[Section].select(Section.key)]
    for table, run in _RUNS.items():
        ends.append(tables[table].select(_before(run), "station_id").drop_nulls())
    ends.append(tables[OpenLine].select("station_id", "neighbour_station_id").drop_nulls())
    pairs = {frozenset(pair): pair for pair in tables[Section].select(Section.key).rows()}
    for frame in ends[1:]:
        for pair in frame.unique(maintain_order=True).rows():
            # The order that completion gives a section, so that its tracks keep their numbers.
            pairs.setdefault(frozenset(pair), tuple(sorted(pair)))
    return [(one, other) for one, other in pairs.values()]


def with_mapped_tracks(
    chart: RailwayMap, tables: Tables, force: bool
) -> tuple[Tables, list[dict[str, Any]], Assumptions]:
    """The tables that change, a row for each section that was counted, and what to bear in mind."""
    guessed = "sections.tracks" in tables[ImportNote].filter(kind="assumed")["subject"]
    rows = {(r["from_station_id"], r["to_station_id"]): r for r in tables[Section].to_dicts()}
    places = {station: chart.place(station) for pair in ridden_pairs(tables) for station in pair}
    stops = {node for place in places.values() if place for node in place.stops}
    found, doubts = [], {subject: list[str]() for subject in _DOUBTS}
    for pair in ridden_pairs(tables):
        name = " - ".join(chart.rows[station]["name"] or station for station in pair)
        starts, ends = (place.stops if (place := places[station]) else () for station in pair)
        count = count_tracks(chart.graph, starts, ends, stops) if starts and ends else None
        if count is None or count.doubtful:
            doubts["doubtful" if count else "off the map"].append(name)
            continue
        row = rows.setdefault(pair, dict(zip(Section.key, pair, strict=True)))
        before = row.get("tracks")
        is_open = force or before is None or (guessed and not row["tracks_source"])
        if not is_open and before != count.fewest:
            doubts["kept"].append(f"{name} ({before}, mapped {count.fewest})")
            continue
        if count.fewest == 1 < count.most:
            doubts["partly double"].append(name)
        if is_open:
            row |= {"tracks": count.fewest, "tracks_source": SOURCE}
        found.append({key: row[key] for key in (*Section.key, "tracks")} | {"before": before})
    notes = Assumptions()
    for subject, (kind, message) in _DOUBTS.items():
        names = doubts[subject]
        notes.note(f"sections {subject}", len(names), message.format(listing(names, 4)), kind)
    narrowed = {
        table: _on_existing_tracks(tables[table], run, found) for table, run in _RUNS.items()
    }
    freed = tables[Call]["track"].count() - narrowed[Call]["track"].count()
    message = "Rides over sections that have fewer tracks than they named are given tracks anew."
    notes.note("calls.track", freed, message)
    return Tables({Section: list(rows.values()), **narrowed}), found, notes


_DOUBTS = {
    "off the map": (
        "left out",
        "The map does not show the whole of {}: their tracks are as before.",
    ),
    "doubtful": (
        "left out",
        "One track joins the platforms of {}, but a second runs beside it: no count is made.",
    ),
    "kept": ("left out", "The given tracks of {} are kept. --force takes the map's."),
    "partly double": (
        "assumed",
        "Part of {} has a second track. Trains can meet there only if you add a timing point.",
    ),
}


def _before(run: list[str]) -> pl.Expr:
    return pl.col("station_id").shift().over(run, order_by="sequence").alias("before")


def _on_existing_tracks(
    calls: pl.DataFrame, run: list[str], sections: list[dict[str, Any]]
) -> pl.DataFrame:
    """Empty `track` for all rides of each section on which one names a track that is not there."""
    if calls.is_empty() or not sections:
        return calls
    tracks = {"\n".join(sorted(row[end] for end in Section.key)): row["tracks"] for row in sections}
    ends = pl.col("before"), pl.col("station_id")
    section = pl.min_horizontal(ends) + "\n" + pl.max_horizontal(ends)
    rides = calls.with_columns(_before(run)).with_columns(section=section)
    beyond = pl.col("track") > pl.col("section").replace_strict(tracks, default=None)
    fitted = rides.with_columns(track=pl.when(~beyond.any().over("section")).then("track"))
    return fitted.select(calls.columns)
