import pytest
from pydantic import ValidationError

from models.flows.days import DemandDays
from models.flows.seats import crowding_of
from models.flows.stages import compare_with_published, optimised_flows, published_flows
from models.schema.controls import Coupling
from models.schema.demand import TrainCount
from models.schema.evaluation import StationChange
from models.schema.flows import CallLoad, OdTime, SectionLoad
from models.schema.railway import NetworkCall, PlannedCall
from models.schema.reports import Assumption
from models.schema.tables import Tables
from models.settings import Settings
from models.settings.demand import DemandSettings
from models.validation import input_problems
from tests.models.flows.test_stages import figures
from tests.passengers import JUNCTION, JUNCTION_TRIPS, assigned
from tests.railways import railway_tables

# A twentieth of all trips travel in the period: IC carries 160 to B and 120 on, and L 50.
TRIPS = {pair: 20 * trips for pair, trips in JUNCTION_TRIPS.items()}
TWO_DAYS = Settings(demand={"days": 2, "period_share_of_day": 0.1})
SEATS = {"IC": {"seats": 90, "standing_places": 50}, "L": {"seats": 50}}


def counts(*rows):
    return Tables(
        {TrainCount: [dict(zip([*TrainCount.key, "passengers"], row, strict=True)) for row in rows]}
    )


def flows(settings=TWO_DAYS, counted=(), trains=SEATS):
    tables = railway_tables(JUNCTION, trips=TRIPS, trains=trains) | counts(*counted)
    return tables | published_flows(tables, settings)


def test_standing_is_worked_out_by_hand():
    found = flows()
    rides = found[CallLoad].drop_nulls("from_station_id")
    assert rides["passengers_per_train"].to_list() == [160, 120, 50]
    assert rides["standing_passengers"].to_list() == [70, 30, 0]
    # 70 stand for 10 minutes, 10 of those who stay through a dwell of 2, and 30 for 10.
    assert found[SectionLoad]["standing_minutes"].to_list() == [720, 300, 0]
    kpis = figures(found)
    assert kpis["standing_minutes"] == 1020
    assert kpis["standing_minutes_per_passenger"] == pytest.approx(1020 / 180)
    assert (kpis["overloaded_rides"], kpis["overfilled_trains"]) == (2, 1)


def test_a_train_without_standing_places_is_overfilled_beyond_its_seats():
    assignment = assigned(JUNCTION, TRIPS, TWO_DAYS, trains=SEATS | {"L": {"seats": 45}})
    crowding = crowding_of(assignment.objective, assignment.timetable, assignment.evaluation)
    assert crowding.overfilled_trains(assignment.network) == {"IC": 20, "L": 5}


def test_coupled_portions_share_their_passengers_by_their_seats():
    coupling = {"train_id": "rear", "leading_train_id": "front"}
    assignment = assigned(
        {"front": "A 0, B 600", "rear": "A 0, B 600"},
        {("A", "B"): 3000},
        TWO_DAYS,
        {Coupling: [coupling | {"from_station_id": "A", "to_station_id": "B"}]},
        trains={"front": {"seats": 120}, "rear": {"seats": 60}},
    )
    crowding = crowding_of(assignment.objective, assignment.timetable, assignment.evaluation)
    assert crowding.passengers.tolist() == [0, 100, 0, 50]
    assert crowding.standing_minutes == 0


def test_nothing_is_guessed_without_the_share_of_the_period():
    found = flows(Settings(demand={"days": 2}), [("IC", "A", None, 150)])
    for column in "passengers_per_train", "load_factor", "standing_minutes":
        assert found[CallLoad][column].count() == found[SectionLoad][column].count() == 0
    assert figures(found)["max_load_factor"] is None
    assert {"standing_minutes", "count_ratio"}.isdisjoint(figures(found))
    assert found[Assumption].filter(subject="demand.period_share")["kind"].item() == "missing"
    assert "max_load_factor" not in figures(flows(trains={}))


def test_a_share_of_a_day_needs_the_days_and_yields_to_a_share_of_all_trips():
    with pytest.raises(ValidationError, match="needs days"):
        DemandSettings(period_share_of_day=0.1)
    found = flows(Settings(demand={"days": 2, "period_share_of_day": 0.1, "period_share": 0.5}))
    assert found[CallLoad]["passengers_per_train"].max() == 1600
    assert "demand.period_share_of_day" in found[Assumption]["subject"]


def test_counts_stand_beside_the_published_loads_only():
    found = flows(counted=[("IC", "B", None, 100), ("L", "B", 1, 60)])
    assert found[CallLoad]["counted_passengers"].to_list() == [None, None, 100, None, 60]
    kpis = figures(found)
    assert (kpis["count_ratio"], kpis["count_error_share"]) == (170 / 160, 30 / 160)
    planned = found | Tables({PlannedCall: found[NetworkCall]})
    assert optimised_flows(planned, TWO_DAYS)[CallLoad]["counted_passengers"].count() == 0


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (("loop", "D", None, 5), "does not leave 'D'."),
        (("loop", "B", 1, 5), "does not leave 'B' at call 1."),
        (("loop", "A", None, 5), "more than once"),
        (("loop", "C", 3, 5), "An earlier row also counts"),
    ],
)
def test_a_count_must_name_one_ride(row, said):
    tables = railway_tables({"loop": "A 0, B 600, C 1200, A 1800, D 2400"})
    sound = ("loop", "C", None, 5), ("loop", "A", 4, 5)
    (problem,) = input_problems(tables | counts(*sound, row), Settings())
    assert (problem.table, problem.index) == ("train_counts", 2)
    assert said in problem.message


def test_savings_are_per_day_and_per_year_only_where_the_days_are_given():
    pair = {"origin_station_id": "A", "destination_station_id": "B", "trips": 600}
    rows = [
        pair | {"timetable": "published", "minutes": 31},
        pair | {"timetable": "optimised", "minutes": 30},
    ]
    times, settings = Tables({OdTime: rows}), Settings(demand={"days": 4, "days_per_year": 250})
    found = compare_with_published(times, settings)
    kpis = figures(found, "optimised")
    assert [kpis[f"passenger_hours_saved{end}"] for end in ("", "_per_day", "_per_year")] == [
        10,
        2.5,
        625,
    ]
    assert found[StationChange]["change_hours_per_year"].sum() == -625
    assert DemandDays.of(settings.demand).saving(10) == (
        "That saves 2.5 passenger hours a day, 625 in a year of 250 such days."
    )
    unknown = compare_with_published(times, Settings())
    assert "passenger_hours_saved_per_day" not in figures(unknown, "optimised")
    assert DemandDays.of(settings.demand, DemandSettings()).saving(-1200) == (
        "That costs 1,200 passenger hours over the whole demand."
    )
