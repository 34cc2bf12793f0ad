from datetime import date

import polars as pl
import pytest

from models.network.network import Network
from models.platforming.assignment import assign_platforms
from models.platforming.stage import plan_platforms
from models.problems import InputError
from models.schema.layouts import DatedCall, PlatformPin
from models.schema.platforming import (
    PlatformAssignment,
    PlatformOccupation,
    PlatformOverview,
    StationPlatform,
)
from models.schema.railway import NetworkCall, OptimisedCall
from models.schema.reports import Assumption, Violation
from models.schema.tables import Tables
from models.settings import Settings
from models.solving.runtime import Runtime
from tests.shared_data import DATA, needs_shared, referee, reference_tables
from tests.stations import around_s, assigned_at_s, one_throat, planned

TOGETHER = {"A": "W 0, S 600-660, E 1200", "B": "V 0, S 610-670, F 1200"}
DAY = date(2026, 3, 17)


def dated(*trains, day=DAY):
    """Trains such as ("A6", "A", 21600, "1"): id, line, arrival at S and platform there."""
    return [
        {"date": day, "train_id": train, "line_id": line, "sequence": sequence}
        | {"station_id": station, "arrival_s": time, "departure_s": time + 60}
        | {"platform_id": platform if station == "S" else None}
        for train, line, arrival, platform in trains
        for sequence, (station, time) in enumerate(
            zip("WSE", (arrival - 600, arrival, arrival + 600), strict=True)
        )
    ]


def window_at_s(results):
    rows = results[PlatformOccupation].filter(timetable="window optimised", station_id="S")
    return dict(rows.select("trains", "platform_id").rows())


@needs_shared
def test_belgium_is_platformed_and_its_published_double_uses_are_reported():
    tables = reference_tables()
    results = planned(tables)
    judge = referee()
    inputs = judge.Inputs(DATA / "belgium-2019")
    rows = results[PlatformAssignment].fill_null("").to_dicts()
    verdict = judge.check_platforms(inputs, judge.runs_of(inputs.calls.values()), rows)
    assert (verdict["broken"], verdict["unplatformed"]) == ({}, 0)
    assert results[Violation]["rule"].to_list() == ["platform_conflict"] * 17
    moved = results[PlatformAssignment].filter(
        pl.col("platform_id") != pl.col("published_platform_id")
    )
    assert len(moved) == 16  # one train is in two of the double uses


def test_a_station_without_platforms_gets_assumed_ones_and_says_so():
    tables = around_s(TOGETHER, platforms={}, published={"A": "10"}, stations={"S": {"tracks": 3}})
    results = planned(tables)
    assumed = results[StationPlatform].filter("assumed", station_id="S")
    assert assumed["platform_id"].to_list() == ["1", "2", "10"]
    assert assigned_at_s(results)["A"] == "10"
    assert results[Assumption].filter(subject="platforms")["rows"].item() == 5


def test_results_say_where_routes_were_not_checked():
    results = planned(around_s(TOGETHER, routes={"W-1": "a", "E-1": "b"}))
    overview = results[PlatformOverview].filter(timetable="optimised")
    assert overview.filter(layout="none")["route_conflicts"].to_list() == [None] * 4
    notes = dict(results[Assumption].select("subject", "message").rows())
    assert "only platform conflicts" in notes["routes"]
    assert "S towards F" in notes["open_lines"]


def test_a_line_plan_is_platformed_without_a_published_plan():
    tables = around_s(TOGETHER)
    untimed = tables[NetworkCall].with_columns(arrival_s=None, departure_s=None)
    tables |= Tables({OptimisedCall: tables[NetworkCall], NetworkCall: untimed})
    results = plan_platforms(tables, Settings(platforming={"window_h": (6, 7)}), Runtime())
    assert set(results[PlatformOverview]["timetable"]) == {"optimised", "window optimised"}
    assert sorted(assigned_at_s(results).values()) == ["1", "2"]


def test_closed_platforms_stay_empty_and_preferred_ones_are_kept():
    pin = {PlatformPin: [{"train_id": "B", "station_id": "S", "platform_id": "1"}]}
    network = Network.from_tables(around_s(TOGETHER, platforms=3, extra=pin), 3600)
    preferred = pl.DataFrame({"train_id": ["A"], "sequence": [2], "platform_id": ["2"]})
    rows = assign_platforms(
        network, network.published, Settings(), closed_platforms={"S": ["1"]}, preferred=preferred
    )
    assert assigned_at_s(Tables({PlatformAssignment: rows})) == {"A": "2", "B": "3"}


def test_a_window_repeats_the_periodic_timetable():
    results = planned(around_s(TOGETHER, routes=one_throat()), window_h=(6, 9))
    row = results[PlatformOverview].filter(timetable="window optimised", station_id="S")
    assert row.select("occupations", "unplatformed").row(0) == (6, 3)


def test_a_window_takes_the_trains_of_its_date_and_does_not_wrap():
    calls = dated(("A6", "A", 21600, "1"), ("A7", "A", 25200, "1"), ("A12", "A", 43200, "1"))
    calls += dated(("other day", "A", 21600, "1"), day=date(2026, 3, 18))
    tables = around_s(TOGETHER, extra={DatedCall: calls})
    assert window_at_s(planned(tables, window_h=(6, 9))) == {"A6": "1", "A7": "1"}
    with pytest.raises(InputError, match="No train runs on 2026-01-01"):
        planned(tables, window_h=(6, 9), window_date=date(2026, 1, 1))


def test_a_line_may_be_held_to_one_platform_in_every_period():
    calls = dated(("A6", "A", 21600, "1"), ("A7", "A", 25200, "1"), ("B", "B", 25210, "1"))
    pin = {"train_id": "B", "station_id": "S", "platform_id": "1"}
    tables = around_s(TOGETHER, extra={DatedCall: calls, PlatformPin: [pin]})
    free, tied = (
        window_at_s(planned(tables, window_h=(6, 9), same_platform=mode))
        for mode in ("never", "as_published")
    )
    assert (free["A6"], free["A7"], tied["A6"], tied["A7"]) == ("1", "2", "2", "2")


def test_dated_trains_couple_and_turn():
    calls = dated(("A", "A", 21600, "1"), ("B", "B", 21600, "1"), ("C", "C", 23400, "1"))
    calls[2] |= {"departure_s": None, "turns_into": "back"}
    calls[4] |= {"attached_to": "A"}
    calls[5] |= {"attached_to": "A"}
    back = {"date": DAY, "train_id": "back"}
    calls += [
        back | {"sequence": 1, "station_id": "E", "departure_s": 22500},
        back | {"sequence": 2, "station_id": "S", "arrival_s": 23000},
    ]
    results = planned(around_s(TOGETHER, extra={DatedCall: calls}), window_h=(6, 9))
    labels = results[PlatformOccupation].filter(timetable="window optimised")["trains"]
    assert {"A + B", "A + B > back"} <= set(labels)
