"""One period of a source's dated trips, as a scenario."""

from datetime import date, timedelta
from typing import Any

import polars as pl

from models.network.assumptions import Assumptions
from models.schema.aliases import StationAlias
from models.schema.controls import GuaranteedTransfer
from models.schema.layouts import DatedCall
from models.schema.railway import Platform, Section, Station, Walk
from models.schema.tables import Tables
from models.settings import Settings
from models.wording import clock, listing
from pipelines.formats.importing.dated import coverage, periodicity
from pipelines.formats.importing.dated.capacity import REGULAR_SHARE, two_track_sections
from pipelines.formats.importing.dated.connections import guaranteed_transfers
from pipelines.formats.importing.dated.options import ImportOptions
from pipelines.formats.importing.dated.service import RailService
from pipelines.formats.importing.dated.shapes import Shapes
from pipelines.formats.importing.dated.source import Connection, Line, Source, frame_of
from pipelines.formats.importing.dated.wrapping import moved_apart, without_repetitions
from pipelines.formats.importing.expresses import Passes, find_passes, with_passes
from pipelines.formats.importing.infrastructure import Infrastructure, merged_sections
from pipelines.formats.importing.passing_times import cleared_passes
from pipelines.formats.importing.portions import (
    Stretch,
    equal_stretches,
    has_evidence,
    in_one_period,
)
from pipelines.formats.importing.runs import DAY_S, Run, call_frame, ridden_hops, with_distinct_ids
from pipelines.formats.importing.scenario import Imported, scenario_tables
from pipelines.formats.importing.turns import dated_turns, published_turns

LISTED_PASSES = 100
"""A source with this many passing points in a day, and a tenth of its calls, lists them all."""


def import_source(
    source: Source, options: ImportOptions, settings: Settings, notes: Assumptions
) -> Imported:
    """The trains that start in one period, timed from its start, and the whole day's calls.

    `notes` holds what the reader assumed or left out.
    """
    period_s = settings.period_s
    service = RailService(source, options, notes)
    day, today = _service_day(service, options, notes)
    start_s = _start_s(today, options, period_s, notes)
    neighbours = _from_other_days(service, day, start_s, period_s)
    _check_trains_start(service, today, neighbours, day, start_s, period_s)

    own = service.places.sections(frame_of(Line, source.lines))
    given = Infrastructure(
        options.infrastructure, options.single_lines, service.stations, settings, own
    )
    listed = periodicity.starting_in(today + neighbours, start_s, period_s)
    passes = _passes(source, listed + today, given)
    moves_s = cleared_passes(listed, passes, period_s)
    today, neighbours = (
        [with_passes(run, passes, lambda ride: moves_s.get(ride.within(period_s))) for run in runs]
        for runs in (today, neighbours)
    )
    nearby = today + neighbours
    chosen = with_distinct_ids(periodicity.starting_in(nearby, start_s, period_s))
    notes.note(
        "passes",
        sum(len(run.visits) for run in chosen) - sum(len(run.visits) for run in listed),
        "Expresses pass the stations on their way, at times estimated by distance and kept "
        "clear of other trains.",
        "estimated",
    )
    fit = periodicity.report(chosen, nearby, today, period_s, notes)
    if not options.exact_times and fit["repeating_share"] < REGULAR_SHARE:
        chosen = without_repetitions(chosen, nearby, period_s, notes)
    facts = {"trains": len(chosen), "date": day, "start": clock(start_s)}
    facts |= {"period_min": period_s // 60, **fit}

    coupled = _coupled(nearby, chosen, options, notes)
    station_ids = {station_id for run in chosen + today for station_id in run.stations}
    served = pl.col("station_id").is_in(station_ids)
    walks = service.places.walks(service.transfers)
    walks = walks.filter(pl.col(end).is_in(station_ids) for end in Walk.key)
    notes.note(Walk.table_name(), walks.height, "Passengers walk between the linked stations.")
    coverage.note_unlinked(chosen, given.stations, walks, notes)
    sections = _with_headway(given.sections(chosen, today, notes), chosen, options, notes)
    narrow = two_track_sections(chosen, nearby, coupled, sections, settings, notes)
    coverage.report(chosen, today, given.stations, notes)
    turns = published_turns(chosen, nearby, period_s)
    guaranteed = _guaranteed(service, chosen, nearby, settings, notes)
    pinned = {row[end] for row in guaranteed for end in GuaranteedTransfer.key[1:]}
    moved: dict[str, int] = {}
    if not options.exact_times:
        moved, narrow = moved_apart(
            chosen, nearby, coupled, sections, narrow, turns, pinned, settings, notes
        )
    places = Tables(
        {
            Station: given.stations.filter(served),
            Section: merged_sections([sections, narrow]),
            Platform: service.platforms.filter(served),
            Walk: walks,
            StationAlias: service.places.aliases(),
            DatedCall: _dated_calls(today, coupled, day) if day else [],
            GuaranteedTransfer: guaranteed,
        }
    )
    starts_s = (run.start_s + moved.get(run.train_id, 0) - start_s for run in chosen)
    tables = scenario_tables(
        [run.shifted(s % period_s - run.start_s) for run, s in zip(chosen, starts_s, strict=True)],
        places,
        settings,
        notes,
        turns,
        in_one_period(coupled, chosen, period_s),
        infer_turns=not source.lists_turns,
    )
    export = {**source.publisher, **({"start_date": day} if day else {}), "period_start_s": start_s}
    return Imported(tables, {"period_s": period_s, "gtfs": export}, facts)


def _service_day(
    service: RailService, options: ImportOptions, notes: Assumptions
) -> tuple[date | None, list[Run]]:
    """The day, which a source without a calendar need not have, and its trains."""
    calendar, day = service.source.calendar, options.day
    if calendar and (span := calendar.span(service.trips)) and day is None:
        day = calendar.typical_date(service.trips)
        message = (
            f"{day or span[0]:%A} {day} was taken as a typical day; choose another with --date."
        )
        notes.note("date", 1, message)
    if calendar and (span is None or day is None):
        raise service.error("Its calendars give the trains no date.", "Ask the publisher.")
    today = service.runs_on(day, notes)
    after_midnight = options.start_s is not None and options.start_s <= service.latest_s - DAY_S
    if today or (after_midnight and _yesterday(service, day)):
        return day, today
    if faulty := notes.frame().filter(subject="faulty trips")["message"].to_list():
        raise service.error(f"None of the day's trips can be run. {faulty[0]}", "Mend their calls.")
    assert calendar and span
    raise service.error(
        f"No train runs on {day}. The feed runs from {span[0]} to {span[1]}.",
        f"A typical day is --date {calendar.typical_date(service.trips)}.",
    )


def _start_s(today: list[Run], options: ImportOptions, period_s: int, notes: Assumptions) -> int:
    if options.start_s is not None:
        return options.start_s
    start_s = periodicity.typical_start_s(today, period_s)
    notes.note("hour", 1, f"{clock(start_s)} starts a typical period; choose another with --hour.")
    return start_s


def _from_other_days(
    service: RailService, day: date | None, start_s: int, period_s: int
) -> list[Run]:
    """Near midnight, a period also holds trains of the service day before or after."""
    runs = _yesterday(service, day) if start_s <= service.latest_s - DAY_S else []
    if start_s + period_s > DAY_S:
        tomorrow = service.runs_on(day and day + timedelta(days=1), Assumptions())
        runs += [run.shifted(DAY_S) for run in tomorrow]
    if repeats := service.source.repeats:  # its one day already reaches to the end of its period
        return [run for run in runs if run.start_s >= max(DAY_S, sum(repeats))]
    return runs


def _yesterday(service: RailService, day: date | None) -> list[Run]:
    runs = service.runs_on(day and day - timedelta(days=1), Assumptions())
    return [run.shifted(-DAY_S) for run in runs if run.start_s >= DAY_S]


def _check_trains_start(
    service: RailService,
    today: list[Run],
    neighbours: list[Run],
    day: date | None,
    start_s: int,
    period_s: int,
) -> None:
    if not periodicity.starting_in(today + neighbours, start_s, period_s):
        when = f"{clock(start_s)} and {clock(start_s + period_s)}" + (f" on {day}" if day else "")
        raise service.error(
            f"No train starts between {when}.",
            f"That day's trains start from {clock(today[0].start_s)} to {clock(today[-1].start_s)}"
            f"; a typical choice is --hour {clock(periodicity.typical_start_s(today, period_s))}."
            if today
            else "Choose another --date.",
        )


def _passes(source: Source, runs: list[Run], given: Infrastructure) -> Passes:
    stops = [visit.stops for run in runs for visit in run.visits]
    all_listed = source.lists_passes or stops.count(False) >= max(LISTED_PASSES, len(stops) / 10)
    shapes = Shapes(source.shapes, runs, given.stations)
    return find_passes(
        runs, given.stations, given.listed, lambda path: not all_listed and not shapes.avoid(path)
    )


def _coupled(
    day: list[Run], chosen: list[Run], options: ImportOptions, notes: Assumptions
) -> list[Stretch]:
    """The stretches on which dated trains run as one. Mere equal times are reported."""
    equal = list(equal_stretches(day))
    keys = {run.key for run in chosen}
    doubtful = [
        f"{stretch.portion.train_id} and {stretch.leader.train_id}"
        for stretch in equal
        if not has_evidence(stretch) and keys & {stretch.portion.key, stretch.leader.key}
    ]
    message = (
        f"These trains make the very same rides, but nothing relates them: {listing(doubtful)}."
    )
    if options.couple_equal_times:
        notes.note("equal times", len(doubtful), f"{message} They run coupled, as you chose.")
        return equal
    message += " They stay apart; if they run as one, import with --couple-equal-times."
    notes.note("equal times", len(doubtful), message)
    return list(filter(has_evidence, equal))


def _with_headway(
    sections: pl.DataFrame, chosen: list[Run], options: ImportOptions, notes: Assumptions
) -> pl.DataFrame:
    """The user's headway, on each section that has none of its own."""
    if options.headway_s is None:
        return sections
    ridden = [dict(zip(Section.key, hop, strict=True)) for hop in ridden_hops(chosen)]
    message = f"As you chose, a section without a headway of its own has {options.headway_s} s."
    sections = merged_sections([sections, Section.frame(ridden)])
    return notes.fill(sections, "sections.headway_s", pl.lit(options.headway_s), message)


def _guaranteed(
    service: RailService, chosen: list[Run], day: list[Run], settings: Settings, notes: Assumptions
) -> list[dict[str, Any]]:
    connections = frame_of(Connection, service.source.connections)
    connections = connections.with_columns(station_id=service.places.station_of("stop_id"))
    usual = pl.col("min_transfer_s").fill_null(settings.min_transfer_s)
    transfer_s = dict(service.stations.select("station_id", usual).rows())
    return guaranteed_transfers(connections, chosen, day, transfer_s, settings.period_s, notes)


def _dated_calls(today: list[Run], coupled: list[Stretch], day: date) -> pl.DataFrame:
    train_id, keys = pl.col("train_id"), {run.key for run in today}
    turns = {one.train_id: following.train_id for one, following in dated_turns(today)}
    attached = pl.DataFrame(
        [
            (portion.train_id, visit + 1, leader.train_id)
            for portion, leader, first, last, _ in coupled
            if keys >= {portion.key, leader.key}
            for visit in range(first + 1, last + 1)
        ],
        {"train_id": pl.String, "sequence": pl.Int64, "attached_to": pl.String},
        orient="row",
    )
    calls = call_frame(today).join(
        attached, ["train_id", "sequence"], "left", maintain_order="left"
    )
    calls = calls.with_columns(
        date=day,
        line_id=train_id.replace({run.train_id: run.line_id for run in today}),
        turns_into=pl.when(train_id.is_last_distinct()).then(
            train_id.replace_strict(turns, default=None, return_dtype=pl.String)
        ),
    )
    return DatedCall.selected_from(calls)
