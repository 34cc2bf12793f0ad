import polars as pl
import pytest

from models.demand.station_od import derive_station_od
from models.flows.conservation import lost_trips, unbalanced_events
from models.flows.stages import compare_with_published, optimised_flows, published_flows
from models.schema.demand import StationOd, TicketSale, UnmappedSale
from models.schema.evaluation import ExpectedTime, PairChange, StationChange
from models.schema.flows import (
    CallLoad,
    OdTime,
    SectionLoad,
    StationLoad,
    TransferLoad,
    TripAccount,
)
from models.schema.railway import NetworkCall, PlannedCall
from models.schema.reports import Assumption, Measure, Violation
from models.schema.tables import Tables
from models.settings import Settings
from tests.passengers import JUNCTION, JUNCTION_TRIPS, random_railway
from tests.railways import railway_tables
from tests.shared_data import needs_shared, reference_tables


def flows(runs=JUNCTION, trips=JUNCTION_TRIPS, settings=None, **overrides):
    tables = railway_tables(runs, trips=trips, **overrides)
    return tables | published_flows(tables, settings or Settings())


def figures(tables, timetable="published"):
    return dict(tables[Measure].filter(timetable=timetable).select("kpi", "value").iter_rows())


@pytest.fixture(scope="module")
def sold():
    """The junction with every fate of a trip."""
    sales = {("A", "D"): 50, ("A", "C"): 100, ("D", "A"): 7, ("B", "B"): 3, ("A", "Mars"): 2}
    rows = [
        {"origin_zone_id": a, "destination_zone_id": b, "trips": n} for (a, b), n in sales.items()
    ]
    tables = railway_tables(JUNCTION) | Tables({TicketSale: rows})
    tables |= derive_station_od(tables, Settings())
    return tables | published_flows(tables, Settings())


def test_loads_of_a_junction_worked_out_by_hand():
    found = flows()
    at_b = found[CallLoad].filter(train_id="IC", station_id="B").row(0, named=True)
    counts = "ride_passengers", "alightings", "transfers_off", "dwell_passengers", "boardings"
    assert [at_b[name] for name in counts] == pytest.approx([160, 10, 50, 100, 20])
    assert (at_b["dwell_s"], at_b["dwell_supplement_s"], at_b["mean_delay_s"]) == (120, 60, 12)
    sections = found[SectionLoad].select("from_station_id", "to_station_id", "passengers")
    assert sections.rows() == [("A", "B", 160), ("B", "C", 120), ("B", "D", 50)]
    assert found[TransferLoad].row(0)[1:-2] == ("B", "IC", 2, "L", 1, 50, 300, 120)
    station = found[StationLoad].filter(station_id="B").row(0)[2:-1]
    assert station == pytest.approx((20, 10, 160, 10, 100, 2, 50, 5))


def test_loads_are_set_against_seats_with_the_share_of_one_period():
    found = flows(settings=Settings(demand={"period_share": 0.5}), trains={"IC": {"seats": 64}})
    assert found[SectionLoad]["load_factor"].to_list() == [80 / 64, 60 / 64, None]
    assert (figures(found)["max_load_factor"], figures(found)["overloaded_rides"]) == (1.25, 1)
    assert found[Assumption].filter(subject="demand.period_share").is_empty()


def test_every_trip_is_accounted_for(sold):
    assert dict(sold[TripAccount].select("outcome", "trips").iter_rows()) == pytest.approx(
        {"assigned": 150, "unreachable": 7, "within one station": 3, "unknown zone": 2}
    )
    assert figures(sold)["unassigned_trips"] == 12
    assert sold[OdTime].filter(origin_station_id="D")["minutes"].to_list() == [None]
    assert "station_od.unreachable" in sold[Assumption]["subject"]
    assert not [*lost_trips(sold), *unbalanced_events(sold)]


@pytest.mark.parametrize(
    ("check", "table", "column", "words"),
    [
        (lost_trips, TicketSale, "trips", "were sold"),
        (lost_trips, StationOd, "trips", "were sold"),
        (lost_trips, UnmappedSale, "trips", "were sold"),
        (lost_trips, TripAccount, "trips", "accounted for"),
        (lost_trips, CallLoad, "boardings", "boardings are"),
        (lost_trips, CallLoad, "alightings", "alightings are"),
        (unbalanced_events, CallLoad, "alightings", "arrival of IC at C"),
        (unbalanced_events, CallLoad, "boardings", "departure of IC at A"),
        (unbalanced_events, CallLoad, "dwell_passengers", "arrival of IC at B"),
        (unbalanced_events, TransferLoad, "passengers", "departure of L at B"),
    ],
)
def test_the_checks_notice_passengers_who_go_missing(sold, check, table, column, words):
    damaged = {name: sold[name] for name in sold}
    damaged[table] = sold[table].with_columns(pl.col(column) * 0.99)
    assert any(words in fault for fault in check(Tables(damaged)))


@pytest.mark.parametrize("spread", [0, 0.2])
@pytest.mark.parametrize("seed", range(5))
def test_flow_is_conserved_on_random_railways_and_their_line_plans(seed, spread):
    settings = Settings(passengers={"route_spread": spread, "line_plan_flows": True})
    found = flows(*random_railway(seed), settings)
    assert set(found[CallLoad]["timetable"]) == {"published", "line plan"}
    assert not [*lost_trips(found), *unbalanced_events(found)]
    assert found[ExpectedTime]["supplement_minutes"].min() >= 0


def test_without_published_times_the_line_plan_is_routed():
    tables = railway_tables(JUNCTION, trips={("A", "D"): 5})
    tables |= Tables({NetworkCall: tables[NetworkCall].drop("arrival_s", "departure_s")})
    found = published_flows(tables, Settings())
    assert set(found[Measure]["timetable"]) == {"line plan"}
    assert figures(found, "line plan")["journey_minutes"] == pytest.approx(35)
    assert compare_with_published(found, Settings())[PairChange].is_empty()


@pytest.mark.parametrize(
    ("trips", "trains"),
    [({}, {}), (JUNCTION_TRIPS, {name: {"freight": True} for name in JUNCTION})],
    ids=["no demand", "only freight"],
)
def test_without_passengers_the_means_are_empty(trips, trains):
    found = flows(
        trips=trips, trains=trains, settings=Settings(passengers={"line_plan_flows": True})
    )
    assert figures(found)["minutes_per_passenger"] is None
    assert figures(found)["train_hours"] == pytest.approx(1920 / 3600)
    assert not [*lost_trips(found), *unbalanced_events(found)]


def test_the_final_timetable_is_evaluated_checked_and_compared():
    tables = flows(trains={"L": {"frozen": True}})
    later = railway_tables(JUNCTION | {"L": "B 1500, D 2100"})[NetworkCall]
    tables |= Tables({PlannedCall: later})
    tables |= optimised_flows(tables, Settings())
    tables |= compare_with_published(tables, Settings())
    assert set(tables[Violation].select("timetable", "rule").rows()) == {("optimised", "frozen")}
    (loser,) = tables[PairChange].iter_rows(named=True)
    assert loser["destination_station_id"] == "D"
    assert loser["change_minutes"] == pytest.approx(10, abs=0.01)
    before, after = figures(tables), figures(tables, "optimised")
    saved = before["passenger_hours"] - after["passenger_hours"]
    assert after["passenger_hours_saved"] == pytest.approx(saved)
    assert tables[StationChange]["change_hours"].sum() == pytest.approx(-saved)


@needs_shared
def test_belgium_has_the_referee_s_figures():
    tables = reference_tables() | derive_station_od(reference_tables(), Settings())
    tables |= published_flows(tables, Settings())
    found = [
        figures(tables)[kpi] for kpi in ("minutes_per_passenger", "journey_minutes", "train_sets")
    ]
    assert found == pytest.approx([60.2200, 45.8986, 319.45], rel=1e-4)
    assert not [*lost_trips(tables), *unbalanced_events(tables)]
