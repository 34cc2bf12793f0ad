"""Fitting the incidents to delay records, which these tests draw without the simulation."""

import numpy as np
import polars as pl
import pytest

from models.flows.calibration.fit import FitParameters
from models.flows.calibration.stage import calibrate_delays
from models.flows.simulation.stage import simulate_timetables
from models.schema.delays import DelayRecord, IncidentRate, Lateness
from models.schema.evaluation import SimulationResult
from models.schema.railway import NetworkCall, PlannedCall
from models.schema.reports import Assumption
from models.schema.tables import Tables
from models.settings import Settings
from models.solving.runtime import Runtime
from models.verdict import verdict
from tests.railways import railway_tables
from tests.shared_data import DATA, needs_shared, reference_tables

QUICK = FitParameters(runs=(40, 40))
CATEGORIES = {f"T{n}": {"category": "IC" if n % 2 else "L"} for n in range(40)}
APART = {f"T{n}": f"A{n} 0, B{n} 1200-1260, C{n} 2460" for n in range(40)}
"""Trains that never meet, so that one category passes no delay to the other."""


def drawn(count, late_share, mean_s, seed=0, **columns):
    random = np.random.default_rng(seed)
    delays = random.exponential(45, count) - 15
    delays += (random.random(count) < late_share) * random.exponential(mean_s, count)
    return DelayRecord.frame([{"arrival_delay_s": delay} | columns for delay in delays.tolist()])


def calibrated(records, runs=APART, **settings):
    tables = railway_tables(runs, trains=CATEGORIES) | Tables({DelayRecord: records})
    return tables | calibrate_delays(tables, Settings(**settings), QUICK)


def said(tables, subject):
    return " ".join(tables[Assumption].filter(subject=subject)["message"])


def late(records, minutes):
    return (records["arrival_delay_s"] >= 60 * minutes).mean()


@pytest.mark.parametrize(("late_share", "mean_s"), [(0.05, 200), (0.25, 400), (0.5, 600)])
def test_the_published_timetable_is_simulated_as_late_as_the_records(late_share, mean_s):
    records = drawn(5000, late_share, mean_s)
    tables = calibrated(records)
    tables |= Tables({PlannedCall: PlannedCall.selected_from(tables[NetworkCall])})
    settings = Settings(seed=7, simulation={"runs": 100})
    simulated = simulate_timetables(tables, settings, Runtime())[SimulationResult]
    for minutes, tolerance in (3, 0.03), (6, 0.015):
        on_time = simulated.filter(kpi=f"punctuality_{minutes}_minutes")["value"][0]
        assert 1 - on_time == pytest.approx(late(records, minutes), abs=tolerance)
        shown = tables[Lateness].filter(level="railway", minutes=minutes).row(0, named=True)
        assert shown["measured_share"] == pytest.approx(late(records, minutes))
        assert shown["simulated_share"] == pytest.approx(1 - on_time, abs=0.015)
    assert "fitted to your 5,000 measured arrivals" in said(tables, "delays")
    assert "Belgian" not in said(tables, "delays")
    assert not said(tables, "delays.fit")


def test_a_category_with_records_enough_gets_its_own_rates():
    parts = {
        "IC": drawn(3000, 0.35, 400, category="IC"),
        "L": drawn(3000, 0.1, 400, 1, category="L"),
    }
    tables = calibrated(pl.concat([*parts.values(), drawn(30, 0.2, 400, category="TGV")]))
    assert tables[IncidentRate]["subject_id"].to_list() == ["all", "IC", "L"]
    for category, records in parts.items():
        shown = tables[Lateness].filter(subject_id=category, minutes=6)["simulated_share"].item()
        assert shown == pytest.approx(late(records, 6), abs=0.025)
    assert "30 of 6,030 measured arrivals name a category" in said(tables, "delay_records.category")


def test_a_station_with_records_enough_gets_its_own_rates():
    runs = {f"T{n}": f"A{n} 0, {'XY'[n % 2]} 1800" for n in range(40)}
    parts = {
        "X": drawn(2000, 0.4, 400, station_id="X"),
        "Y": drawn(2000, 0.1, 400, 1, station_id="Y"),
    }
    tables = calibrated(pl.concat([*parts.values(), drawn(50, 0.2, 400, station_id="A0")]), runs)
    assert tables[IncidentRate].filter(level="station")["subject_id"].to_list() == ["X", "Y"]
    for station, records in parts.items():
        shown = tables[Lateness].filter(subject_id=station, minutes=6)["simulated_share"].item()
        assert shown == pytest.approx(late(records, 6), abs=0.025)


def test_a_setting_wins_over_the_records_and_a_missed_tolerance_is_told():
    given = {"major_per_train_hour": 0, "minor_per_train_hour": 0.1}
    tables = calibrated(drawn(2000, 0.5, 600), delays=given)
    assert tables[IncidentRate].select(*given).row(0, named=True) == given
    assert "remove them to fit freely" in said(tables, "delays.fit")


def test_every_record_that_is_not_fitted_is_counted():
    others = DelayRecord.frame(
        [{"cancelled": True, "arrival_delay_s": 9000}] * 3 + [{"station_id": "A0"}]
    )
    tables = calibrated(pl.concat([drawn(100, 0.2, 400), others]))
    assert tables[IncidentRate]["records"].to_list() == [100]
    counts = dict(tables[Assumption].select("subject", "rows").rows())
    assert (counts["delay_records.cancelled"], counts["delay_records.arrival_delay_s"]) == (3, 1)
    assert "Give more records" in said(tables, "delays.records")


@pytest.mark.parametrize(
    ("count", "profile", "source", "reason"),
    [
        (0, "railway", "Belgian figures of 2025", ""),
        (5, "railway", "Belgian figures of 2025", "a fit needs 20"),
        (500, "papers", "far smaller than real ones", "ignores delay_records"),
    ],
)
def test_without_a_fit_the_source_of_the_delays_is_named(count, profile, source, reason):
    tables = calibrated(drawn(count, 0.2, 400), profile=profile)
    assert source in said(tables, "delays")
    assert reason in said(tables, "delay_records")
    assert tables[Lateness].is_empty()
    rates = tables[IncidentRate].select("minor_per_train_hour", "major_per_train_hour").rows()
    assert rates == [(2.5, 0.09) if profile == "railway" else (0, 0)]


@pytest.mark.parametrize(("gap_s", "is_warned"), [(180, True), (900, False)])
def test_the_verdict_warns_where_the_belgian_delays_break_a_railway_down(gap_s, is_warned):
    runs = {f"T{at}": f"A {at}, B {at + 3000}, C {at + 6000}" for at in range(0, 3600, gap_s)}
    tables, settings = railway_tables(runs), Settings(simulation={"runs": 20})
    tables |= Tables({PlannedCall: PlannedCall.selected_from(tables[NetworkCall])})
    told = str(verdict(simulate_timetables(tables, settings, Runtime()), settings))
    assert ("Warning: The assumed delays do not fit this railway" in told) == is_warned


@needs_shared
def test_a_country_is_fitted_to_records_of_another_mix_of_categories():
    raw = pl.read_parquet(DATA / "raw" / "punctuality" / "db-2024-10-sample.parquet")
    records = raw.select(
        planned_arrival="arrival_planned_time",
        actual_arrival="arrival_change_time",
        category="train_type",
        cancelled="is_canceled",
    )
    tables = calibrate_delays(reference_tables() | Tables({DelayRecord: records}), Settings())
    for minutes, tolerance in (3, 0.03), (6, 0.015):
        shown = tables[Lateness].filter(level="railway", minutes=minutes).row(0, named=True)
        assert shown["simulated_share"] == pytest.approx(shown["measured_share"], abs=tolerance)
