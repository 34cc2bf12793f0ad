"""One period of a GTFS feed, as a scenario."""

from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import polars as pl

from models.network.assumptions import Assumptions
from models.schema.aliases import StationAlias
from models.schema.layouts import DatedCall
from models.schema.railway import Platform, Section, Station
from models.schema.tables import Tables
from models.settings import Settings
from models.wording import clock
from pipelines.formats.gtfs import periodicity
from pipelines.formats.gtfs.feed import Feed
from pipelines.formats.gtfs.service import RailService
from pipelines.formats.gtfs.shapes import Shapes
from pipelines.formats.importing.expresses import find_passes, with_passes
from pipelines.formats.importing.infrastructure import Infrastructure
from pipelines.formats.importing.portions import coupled_stretches
from pipelines.formats.importing.runs import DAY_S, Hop, Run, call_frame, with_distinct_ids
from pipelines.formats.importing.scenario import Imported, scenario_tables
from pipelines.formats.importing.turns import block_turns, published_turns

PERIODIC_SHARE = 0.5
"""A service of which less than this repeats is reported as not periodic."""
LISTED_PASSES = 100
"""A feed with this many passing points in a day, and a tenth of its calls, lists them all."""


@dataclass(frozen=True)
class Selection:
    """What to take from a feed. A typical date and period stand in for those not given."""

    day: date | None = None
    start_s: int | None = None
    route_types: tuple[int, ...] = ()
    agencies: tuple[str, ...] = ()
    lines: tuple[str, ...] = ()


def read_gtfs(
    path: Path,
    selection: Selection,
    settings: Settings,
    infrastructure: tuple[Path, ...] = (),
    single_lines: tuple[Hop, ...] = (),
) -> Imported:
    """The trains that start in one period, timed from its start, and the whole day's calls."""
    notes, period_s = Assumptions(), settings.period_s
    feed = Feed(path, settings.files, notes)
    service = RailService(feed, notes, selection.route_types, selection.agencies, selection.lines)
    day, today = _service_day(service, selection, notes)
    start_s = _start_s(today, selection, period_s, notes)
    nearby = today + _from_other_days(service, day, start_s, period_s)
    if not (chosen := with_distinct_ids(periodicity.starting_in(nearby, start_s, period_s))):
        raise feed.error(
            f"No train starts between {clock(start_s)} and {clock(start_s + period_s)} on {day}.",
            f"That day's trains start from {clock(today[0].start_s)} to {clock(today[-1].start_s)}"
            f"; a typical choice is --hour {clock(periodicity.typical_start_s(today, period_s))}."
            if today
            else "Choose another --date.",
        )
    facts = {
        "trains": len(chosen),
        "date": day,
        "start": clock(start_s),
        "period_min": period_s // 60,
    }
    facts |= _periodicity(chosen, nearby, today, period_s, notes)
    turns = published_turns(chosen, nearby, period_s)

    given = Infrastructure(infrastructure, single_lines, service.stations, settings)
    chosen, today = _with_passes(feed, chosen, today, given, notes)
    served = {station_id for run in chosen + today for station_id in run.stations}
    places = Tables(
        {
            Station: given.stations.filter(pl.col("station_id").is_in(served)),
            Section: given.sections(chosen, today, notes),
            Platform: service.platforms.filter(pl.col("station_id").is_in(served)),
            StationAlias: service.aliases,
            DatedCall: DatedCall.selected_from(_dated_calls(today, day)),
        }
    )
    runs = [run.shifted(-start_s) for run in chosen]
    tables = scenario_tables(runs, places, settings, notes, turns)
    written = {"period_s": period_s, "gtfs": _export_settings(service, day, start_s)}
    return Imported(tables, written, facts)


def _service_day(
    service: RailService, selection: Selection, notes: Assumptions
) -> tuple[date, list[Run]]:
    day = selection.day or service.calendar.typical_date(service.trips)
    span = service.calendar.span(service.trips)
    if day is None or span is None:
        raise service.feed.error("Its calendars give the trains no date.", "Ask the publisher.")
    if selection.day is None:
        message = f"{day:%A} {day} was taken as a typical day; choose another with --date."
        notes.note("date", 1, message)
    today = service.runs_on(day, notes)
    after_midnight = selection.start_s is not None and selection.start_s <= service.latest_s - DAY_S
    if not today and not (after_midnight and _yesterday(service, day)):
        raise service.feed.error(
            f"No train runs on {day}. The feed runs from {span[0]} to {span[1]}.",
            f"A typical day is --date {service.calendar.typical_date(service.trips)}.",
        )
    return day, today


def _start_s(today: list[Run], selection: Selection, period_s: int, notes: Assumptions) -> int:
    if selection.start_s is not None:
        return selection.start_s
    start_s = periodicity.typical_start_s(today, period_s)
    notes.note("hour", 1, f"{clock(start_s)} starts a typical period; choose another with --hour.")
    return start_s


def _from_other_days(service: RailService, day: date, start_s: int, period_s: int) -> list[Run]:
    """Near midnight, a period also holds trains of the service day before or after."""
    runs = _yesterday(service, day) if start_s <= service.latest_s - DAY_S else []
    if start_s + period_s > DAY_S:
        tomorrow = service.runs_on(day + timedelta(days=1), Assumptions())
        runs += [run.shifted(DAY_S) for run in tomorrow]
    return runs


def _yesterday(service: RailService, day: date) -> list[Run]:
    runs = service.runs_on(day - timedelta(days=1), Assumptions())
    return [run.shifted(-DAY_S) for run in runs if run.start_s >= DAY_S]


def _periodicity(
    chosen: list[Run], nearby: list[Run], today: list[Run], period_s: int, notes: Assumptions
) -> dict[str, Any]:
    repeating = periodicity.repeating_share(chosen, nearby, period_s)
    covered = periodicity.covered_share(chosen, today, period_s)
    verdict = "periodic" if repeating >= PERIODIC_SHARE else "not periodic"
    message = (
        f"The service is {verdict}: {repeating:.0%} of these trains run alike {period_s // 60} "
        f"minutes earlier or later, and they stand for {covered:.0%} of the day's {len(today):,}. "
        "The plan repeats all of them every period."
    )
    if periodicity.repeating_share(chosen, nearby, 2 * period_s) > repeating + 0.1:
        message += f" More repeat with --period {period_s // 30}."
    notes.note("periodicity", len(chosen), message)
    return {"trains_that_day": len(today), "repeating_share": repeating, "covered_share": covered}


def _with_passes(
    feed: Feed, chosen: list[Run], today: list[Run], given: Infrastructure, notes: Assumptions
) -> tuple[list[Run], list[Run]]:
    stops = [visit.stops for run in today for visit in run.visits]
    all_listed = stops.count(False) >= max(LISTED_PASSES, len(stops) / 10)
    shapes = Shapes(feed, chosen + today, given.stations)
    passes = find_passes(
        chosen + today,
        given.stations,
        given.listed,
        lambda path: not all_listed and not shapes.avoid(path),
    )
    routed, day = ([with_passes(run, passes) for run in runs] for runs in (chosen, today))
    notes.note(
        "passes",
        sum(len(run.visits) for run in routed) - sum(len(run.visits) for run in chosen),
        "Expresses pass the stations on their way, at times estimated by distance.",
        "estimated",
    )
    return routed, day


def _dated_calls(today: list[Run], day: date) -> pl.DataFrame:
    train_id = pl.col("train_id")
    turns = {one.train_id: following.train_id for one, following in block_turns(today)}
    attached = pl.DataFrame(
        [
            (portion.train_id, visit + 1, leader.train_id)
            for portion, leader, first, last in coupled_stretches(today)
            for visit in range(first + 1, last + 1)
        ],
        {"train_id": pl.String, "sequence": pl.Int64, "attached_to": pl.String},
        orient="row",
    )
    calls = call_frame(today).join(
        attached, ["train_id", "sequence"], "left", maintain_order="left"
    )
    return calls.with_columns(
        date=day,
        line_id=train_id.replace({run.train_id: run.line_id for run in today}),
        turns_into=pl.when(train_id.is_last_distinct()).then(
            train_id.replace_strict(turns, default=None, return_dtype=pl.String)
        ),
    )


def _export_settings(service: RailService, day: date, start_s: int) -> dict[str, Any]:
    """What `export --format gtfs` needs to give the feed back."""
    names = ["agency_name", "agency_url", "agency_timezone"]
    agencies = service.feed.read("agency.txt", [], ["agency_id", *names])
    busiest = service.trips["agency_id"].mode().sort()[0]
    ranked = agencies.sort(pl.col("agency_id").ne_missing(busiest), maintain_order=True)
    agency = next(ranked.select(names).iter_rows(named=True), {})
    return {name: text for name, text in agency.items() if text} | {
        "route_type": service.trips["route_type"].mode().sort()[0],
        "start_date": day,
        "period_start_s": start_s,
    }
