"""Fill in what the input leaves out, and say so. A given value always wins.

Inferred infrastructure is the least on which the published timetable breaks no rule.
"""

import polars as pl

from models.arrays import Bools
from models.network.assumptions import Assumptions
from models.network.geography import crow_flies_km
from models.network.interpolation import interpolate_times
from models.network.network import Network, Timetable
from models.network.section_tracks import HEADWAY_S, SHORT_HEADWAY_S, infer_section_tracks
from models.network.station_tracks import overtaken_at, trains_at_once
from models.network.validation import IS_FIRST, IS_LAST
from models.problems import InputError, Problem
from models.schema.imports import ImportNote
from models.schema.railway import (
    Call,
    NetworkCall,
    NetworkSection,
    NetworkStation,
    NetworkTrain,
    Platform,
    Section,
    Station,
    Train,
)
from models.schema.reports import Assumption
from models.schema.tables import Tables
from models.settings import Settings
from models.wording import counted

MIN_TURN_S = 240
DWELL_S = 60
LARGE_STATION_DWELL_S = 120
REVERSING_DWELL_S = 300
TRACKS_TO_TURN = 3
TRACKS_TO_OVERTAKE = 4
TRACKS_TO_SHUNT = 5
LARGE_STATION_TRACKS = 6

_STATION = pl.col("station_id")


def complete_network(tables: Tables, settings: Settings) -> Tables:
    """The four `network_*` tables, and an assumption for each column that had empty cells."""
    notes = Assumptions()
    calls = _timed_calls(tables, settings, notes)
    done = Tables(
        {
            NetworkStation: _plain_stations(tables[Station], settings, notes),
            NetworkSection: _ridden_sections(tables, calls, notes),
            NetworkTrain: _trains(tables[Train], notes),
            NetworkCall: calls,
        }
    )
    for infer in _with_section_tracks, _with_station_tracks:
        done |= infer(_draft_network(tables | done, settings), notes)
    calls = _with_dwells(done[NetworkCall], done[NetworkStation], notes)
    imported = tables[ImportNote].with_columns(subject="import: " + pl.col("subject"))
    assumptions = pl.concat([Assumption.frame(imported), notes.frame()])
    return done | Tables({NetworkCall: calls, Assumption: assumptions})


def _timed_calls(tables: Tables, settings: Settings, notes: Assumptions) -> pl.DataFrame:
    """The calls in running order, with their times and minimum rides."""
    arrival, departure = pl.col("arrival_s"), pl.col("departure_s")
    given = tables[Call].with_row_index().sort("train_id", "sequence")
    given = given.with_columns(
        arrival_s=pl.when(~IS_FIRST | departure.is_null()).then(arrival),
        departure_s=pl.when(~IS_LAST | arrival.is_null()).then(departure),
    )
    calls = interpolate_times(given, tables[Station])
    notes.note(
        "calls.arrival_s",
        given.filter(arrival.is_null(), departure.is_null()).height
        - calls["arrival_s"].null_count(),
        "Calls without a time were timed between the calls before and after them.",
        "estimated",
    )
    calls = calls.with_columns(
        pl.when(~IS_FIRST).then(arrival),
        pl.when(~IS_LAST).then(departure),
        pl.col("can_board", "can_alight").fill_null(True),
    )
    calls = notes.fill(calls, "calls.stops", pl.lit(True), "A train stops at each of its calls.")
    # Without the 1e-9, a rounding error could take a second off a quotient that is whole.
    least = ((arrival - departure.shift()) / (1 + settings.ride_supplement) + 1e-9).floor()
    message = (
        f"Published rides hold a supplement of {settings.ride_supplement:.1%} (`ride_supplement`)."
        if settings.ride_supplement
        else "No train can run faster than published (`ride_supplement` is 0)."
    )
    calls = notes.fill(calls, "calls.min_ride_s", least, message)
    if unknown := calls.filter(~IS_FIRST, pl.col("min_ride_s").is_null())["index"].to_list():
        raise InputError(*map(_ride_without_time, unknown))
    return calls


def _ride_without_time(index: int) -> Problem:
    return Problem(
        "Nothing says how long the ride to this call takes.",
        "Give min_ride_s, or the train's arrival and departure times.",
        table=Call.table_name(),
        index=index,
        column="min_ride_s",
    )


def _plain_stations(stations: pl.DataFrame, settings: Settings, notes: Assumptions) -> pl.DataFrame:
    """The stations with the defaults that need no timetable: name, zone and transfer time."""
    stations = stations.with_columns(pl.col("name").fill_null(_STATION))
    stations = notes.fill(stations, "stations.zone_id", _STATION, "A station is its own fare zone.")
    message = f"Changing trains takes {settings.min_transfer_s} s (`min_transfer_s`)."
    return notes.fill(stations, "stations.min_transfer_s", pl.lit(settings.min_transfer_s), message)


def _trains(trains: pl.DataFrame, notes: Assumptions) -> pl.DataFrame:
    turns = pl.col("turns_into").is_not_null()
    notes.note(
        "trains.turns_into",
        trains.filter(~turns).height,
        "A train that names no next train makes no turn, and counts for no train set.",
    )
    trains = notes.fill(trains, "trains.line_id", pl.col("train_id"), "A train is its own line.")
    message = f"A turn takes at least {MIN_TURN_S} s."
    trains = notes.fill(trains, "trains.min_turn_s", pl.when(turns).then(MIN_TURN_S), message)
    return trains.with_columns(
        pl.col("min_turn_s").fill_null(MIN_TURN_S), pl.col("freight", "frozen").fill_null(False)
    )


def _ridden_sections(tables: Tables, calls: pl.DataFrame, notes: Assumptions) -> pl.DataFrame:
    """The given sections, then those that trains ride besides."""
    start, end = pl.col("from_station_id"), pl.col("to_station_id")
    ordered = {
        "from_station_id": pl.min_horizontal(start, end),
        "to_station_id": pl.max_horizontal(start, end),
    }
    rides = calls.with_columns(from_station_id=_STATION.shift(), to_station_id=_STATION)
    ridden = rides.filter(~IS_FIRST).select(**ordered).unique()
    added = ridden.join(tables[Section].select(**ordered), on=list(ordered), how="anti")
    message = "A section joins each two stations between which a train runs with no other call."
    notes.note("sections", added.height, message)
    sections = pl.concat([tables[Section], Section.frame(added.sort(*ordered))])
    length = crow_flies_km(tables[Station], start, end).round(3)
    return notes.fill(sections, "sections.length_km", length, "Lengths are as the crow flies.")


def _draft_network(tables: Tables, settings: Settings) -> Network:
    """The network as far as it is completed. A station not yet known to shunt is taken to."""
    stations = tables[NetworkStation]
    network = Network.from_tables(tables, settings.period_s)
    network.stations.can_shunt[stations["can_shunt"].is_null().to_numpy()] = True
    return network


def _known_times(network: Network) -> tuple[Timetable, Bools]:
    """The published times, and by call whether its train has them.

    A train without times gets arrivals at 0 and minimum dwells, so only its dwells mean anything.
    """
    arrival, departure = pl.col("arrival_s"), pl.col("departure_s")
    timed = (arrival.is_not_null() | departure.is_not_null()).all().over("train_id")
    dwell = pl.col("min_dwell_s").fill_null(DWELL_S) * (pl.col("stops") & ~IS_FIRST & ~IS_LAST)
    calls = network.tables[NetworkCall].with_columns(
        timed=timed,
        arrival_s=pl.when(timed).then(arrival).otherwise(0),
        departure_s=pl.when(timed).then(departure).otherwise(dwell),
    )
    return network.timetable_from(calls), calls["timed"].to_numpy()


def _with_section_tracks(network: Network, notes: Assumptions) -> Tables:
    sections, calls = network.tables[NetworkSection], network.tables[NetworkCall]
    unknown = sections["tracks"].is_null(), sections["headway_s"].is_null()
    if (
        not any(cells.any() for cells in unknown)
        and not calls.filter(~IS_FIRST)["track"].has_nulls()
    ):
        return Tables()
    found = infer_section_tracks(network, *_known_times(network))
    more = (unknown[0] & pl.Series(found.tracks > 2)).sum()
    short = int((unknown[1] & pl.Series(found.headway_s < HEADWAY_S)).sum())
    message = "Sections have one track a direction, and none is single track unless given so."
    message += f" The trains need more tracks on {more}." if more else ""
    sections = notes.fill(sections, "sections.tracks", pl.lit(pl.Series(found.tracks)), message)
    message = f"The headway is {HEADWAY_S} s."
    message += (
        f" The trains need {SHORT_HEADWAY_S} s on {counted(short, 'section')}." if short else ""
    )
    headway_s = pl.lit(pl.Series(found.headway_s))
    sections = notes.fill(sections, "sections.headway_s", headway_s, message)
    message = "A ride takes its direction's track, or a further one where it would collide."
    track = pl.when(~IS_FIRST).then(pl.Series(found.ride_track))
    calls = notes.fill(calls, "calls.track", track, message)
    return Tables({NetworkSection: sections, NetworkCall: calls})


def _with_station_tracks(network: Network, notes: Assumptions) -> Tables:
    stations, calls = network.tables[NetworkStation], network.tables[NetworkCall]
    times, tracks = _known_times(network), pl.col("tracks")
    if stations["tracks"].has_nulls():
        at_once = pl.Series(trains_at_once(network, *times))
        stations = notes.fill(
            stations,
            "stations.tracks",
            pl.max_horizontal(_built_tracks(network.tables), at_once, 1),
            "A station has as many tracks as the most of its platforms, the tracks of a section "
            "at it, and the trains that are there at once.",
        )
    if stations["can_overtake"].has_nulls():
        stations = notes.fill(
            stations,
            "stations.can_overtake",
            (tracks >= TRACKS_TO_OVERTAKE) | pl.lit(pl.Series(overtaken_at(network, *times))),
            f"Trains may overtake on {TRACKS_TO_OVERTAKE} or more tracks, and where the "
            "published timetable does.",
        )
    terminus = _STATION.is_in(calls.filter(IS_FIRST | IS_LAST)["station_id"].implode())
    for verb, least in ("turn", TRACKS_TO_TURN), ("shunt", TRACKS_TO_SHUNT):
        message = f"Trains may {verb} where one starts or ends, and on {least} or more tracks."
        stations = notes.fill(
            stations, f"stations.can_{verb}", terminus | (tracks >= least), message
        )
    return Tables({NetworkStation: stations})


def _built_tracks(tables: Tables) -> pl.Expr:
    """By station, the larger of its number of platforms and the tracks of its widest section."""
    named = [tables[table].select("station_id", "platform_id") for table in (Platform, NetworkCall)]
    counts = [pl.concat(named).drop_nulls().unique().group_by(_STATION).agg(tracks=pl.len())]
    for end in "from_station_id", "to_station_id":
        counts.append(tables[NetworkSection].select(pl.col(end).alias("station_id"), "tracks"))
    most = pl.concat(counts, how="vertical_relaxed").group_by(_STATION).max()
    return _STATION.replace_strict(most["station_id"], most["tracks"], default=0)


def _with_dwells(calls: pl.DataFrame, stations: pl.DataFrame, notes: Assumptions) -> pl.DataFrame:
    large = stations.filter(pl.col("tracks") >= LARGE_STATION_TRACKS)["station_id"]
    usual = (
        pl.when(_STATION.shift(1) == _STATION.shift(-1))
        .then(REVERSING_DWELL_S)
        .when(_STATION.is_in(large.implode()))
        .then(LARGE_STATION_DWELL_S)
        .otherwise(DWELL_S)
    )
    published = pl.col("departure_s") - pl.col("arrival_s")
    calls = notes.fill(
        calls,
        "calls.min_dwell_s",
        pl.when(pl.col("stops") & ~IS_FIRST & ~IS_LAST).then(pl.min_horizontal(published, usual)),
        f"A stop takes at least {DWELL_S} s ({LARGE_STATION_DWELL_S} s on {LARGE_STATION_TRACKS} "
        f"or more tracks, {REVERSING_DWELL_S} s to reverse), or its published dwell if shorter.",
    )
    return calls.with_columns(pl.col("min_dwell_s").fill_null(0))
