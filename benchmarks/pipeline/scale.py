"""Ten joined copies of Belgium beside one, with a time limit of 60 s.

The copies form a ring: in each, one train runs on to the largest station of the next. Each has
its own demand, and its 2,000 busiest pairs send 1% as many trips to the next copy. The
possessions lie in the first copy.
"""

from pathlib import Path

import polars as pl

from benchmarks.pipeline.commands import Rows, railtakt
from pipelines.results import current_snapshot, run_history
from pipelines.workspace.creation import new_scenario
from pipelines.workspace.layout import Workspace

Frames = dict[str, pl.DataFrame]

_IDS = "^(.*station_id|.*zone_id|train_id|line_id|turns_into)$"
_LINK_S = 1800


def measure(data: Path, scratch: Path, quick: bool) -> Rows:
    files = (data / "belgium-2019").glob("*.csv")
    belgium = {file.stem: pl.read_csv(file, infer_schema=False) for file in files}
    counts = (2,) if quick else (1, 10)
    columns = [_figures(belgium, Workspace(scratch), count, quick) for count in counts]
    return [("Copies", *counts), *((key, *(each[key] for each in columns)) for key in columns[0])]


def _figures(belgium: Frames, workspace: Workspace, count: int, quick: bool) -> dict[str, object]:
    name, tables = f"copies-{count}", joined_copies(belgium, count)
    with new_scenario(workspace, name) as folder:
        for table, frame in tables.items():
            frame.write_csv(folder / f"{table}.csv")
    time_limit_s = 3 if quick else 60
    run = railtakt(workspace, "run", "--scenario", name, "--time-limit", time_limit_s)
    snapshot, record = current_snapshot(workspace, name), next(run_history(workspace, name))
    kpis = {(kpi.timetable, kpi.kpi): kpi.value for kpi in record.kpis}
    change = snapshot.table("kpi_changes").filter(kpi="minutes_per_passenger")["change_percent"]
    return {
        "Trains": tables["trains"].height,
        "Zone pairs": f"{tables['ticket_sales'].height:,}",
        "Unassigned trips": f"{kpis['optimised', 'unassigned_trips']:,.0f}",
        "Realised gain, %": f"{kpis['optimised', 'simulated_gain_percent']:.2f}",
        "Gain by the formula, %": f"{-change.item():.2f}",
        **{f"{asset.name}, s": f"{asset.seconds:.1f}" for asset in record.assets},
        "Whole run, s": f"{run.seconds:.0f}",
        "All but the search, s": f"{run.seconds - time_limit_s:.0f}",
        "Peak memory, GB": f"{run.gigabytes:.2f}",
    }


def joined_copies(belgium: Frames, count: int) -> Frames:
    if count == 1:
        return belgium
    copies = [_linked_copy(belgium, f"{n}:", f"{(n + 1) % count}:") for n in range(count)]
    tables = {name: pl.concat(copy[name] for copy in copies) for name in belgium}
    return tables | {"possessions": copies[0]["possessions"]}


def _linked_copy(belgium: Frames, own: str, following: str) -> Frames:
    hub = belgium["stations"].sort(pl.col("tracks").cast(int), "station_id")["station_id"][-1]
    copy = {name: f.with_columns(_prefixed(own, f)) for name, f in belgium.items()}
    # The hub gains a track for the train from the previous copy.
    tracks = pl.col("tracks").cast(int) + (pl.col("station_id") == own + hub)
    copy["stations"] = copy["stations"].with_columns(tracks.cast(str))
    copy["platforms"] = _with_row(copy["platforms"], station_id=own + hub, platform_id="link")
    _extend_a_train(copy, following + hub)
    busiest = belgium["ticket_sales"].top_k(2000, by=pl.col("trips").cast(float))
    between = busiest.with_columns(
        origin_zone_id=own + pl.col("origin_zone_id"),
        destination_zone_id=following + pl.col("destination_zone_id"),
        trips=(pl.col("trips").cast(float) / 100).cast(str),
    )
    return copy | {"ticket_sales": pl.concat([copy["ticket_sales"], between])}


def _prefixed(prefix: str, frame: pl.DataFrame) -> list[pl.Expr]:
    return [(prefix + pl.col(name)).alias(name) for name in frame.select(pl.col(_IDS)).columns]


def _extend_a_train(copy: Frames, hub: str) -> None:
    """The longest train without a turn. A minute's dwell holds its track as long as ending did."""
    unturned = copy["trains"].filter(pl.col("turns_into").is_null())["train_id"].to_list()
    ends = copy["calls"].filter(pl.col("departure_s").is_null(), pl.col("train_id").is_in(unturned))
    end = ends.sort(pl.col("sequence").cast(int), "train_id").row(-1, named=True)
    leaves_s = int(end["arrival_s"]) + 60
    others = copy["calls"].remove(train_id=end["train_id"], sequence=end["sequence"])
    copy["calls"] = _with_row(
        _with_row(others, **end | {"departure_s": leaves_s, "min_dwell_s": 60}),
        train_id=end["train_id"],
        sequence=int(end["sequence"]) + 1,
        station_id=hub,
        arrival_s=leaves_s + _LINK_S,
        platform_id="link",
    )
    copy["sections"] = _with_row(
        copy["sections"], from_station_id=end["station_id"], to_station_id=hub, length_km=50
    )


def _with_row(frame: pl.DataFrame, **row: object) -> pl.DataFrame:
    return pl.concat([frame, pl.DataFrame([row]).cast(pl.String)], how="diagonal")
