import numpy as np
import pytest

from models.network.events import event_times, timetable_at
from models.network.rules import broken_rules
from models.problems import InputError
from models.schema.railway import Walk
from models.schema.reports import Assumption, Measure, SolverRun
from models.schema.strategic import StrategicCall, StrategicLowerBound, StrategicTransfer
from models.settings import Settings
from models.solving.runtime import Runtime
from models.timetabling.strategic.annealing import sampled
from models.timetabling.strategic.local_search import local_search
from models.timetabling.strategic.polinder import SpotMilp, solve_polinder
from models.timetabling.strategic.route_table import priced, route_table
from models.timetabling.strategic.search import search
from models.timetabling.strategic.shifts import anneal_steps, shifts_of
from models.timetabling.strategic.spot import duration_bounds, spot_objective
from models.timetabling.strategic.stage import plan_strategically
from tests.railways import railway, railway_tables
from tests.tiny_railways import all_timetables, random_runs, random_trips, tiny_settings
from tests.tiny_railways import timetable_of as started_at

# Section 2.4 of den Dulk's thesis: a fast line and a stopping line, in both directions.
THESIS_RUNS = {
    "fast": "S1 0, S3 1260",
    "fast back": "S3 0, S1 1260",
    "slow": "S1 0, S2 660-720, S3 1560",
    "slow back": "S3 0, S2 840-900, S1 1560",
}
THESIS_TRIPS = {(a, b): 60 for a in ("S1", "S2", "S3") for b in ("S1", "S2", "S3") if a != b}
CONNECTING = {"X": "A 0, B 600-660, C 1200", "Y": "B 0, D 600", "Z": "A 0, C 900"}
FOUR_IN_A_ROW = {"W": "A 0, B 600", "X": "B 0, C 600", "Y": "C 0, D 600", "Z": "D 0, E 600"}
CONNECTING_TRIPS = {("A", "C"): 50, ("A", "D"): 30, ("B", "C"): 1}


def settings_for(iterations=40, **strategic):
    return Settings(
        resolution_s=60,
        timetabling={"iterations": iterations},
        strategic={"enabled": True} | strategic,
    )


def planned(runs=CONNECTING, trips=CONNECTING_TRIPS, trains=None, **strategic):
    tables = railway_tables(runs, trips=trips, trains=trains)
    return plan_strategically(tables, settings_for(**strategic), Runtime())


def figures(result):
    return dict(result[Measure].select("kpi", "value").iter_rows())


def minutes(objective, timetable):
    return objective.evaluate(timetable, threaded=False).minutes_per_passenger


def tiny_objective(seed):
    random = np.random.default_rng(seed)
    spot = {"transfer_penalty_s": 60, "max_ride_supplement": 0, "max_dwell_supplement_s": 60}
    settings = tiny_settings(strategic=spot, timetabling={"iterations": 40})
    tables = railway_tables(random_runs(random, 3), trips=random_trips(random), settings=settings)
    return spot_objective(tables, settings)


@pytest.mark.parametrize("preselect_routes", [True, False])
@pytest.mark.parametrize("method", ["annealing", "local_search"])
def test_in_the_thesis_example_the_slow_train_leaves_27_or_28_minutes_after_the_fast(
    method, preselect_routes
):
    options = {"method": method, "preselect_routes": preselect_routes}
    result = planned(THESIS_RUNS, THESIS_TRIPS, transfer_penalty_s=1e5, **options)
    starts = dict(result[StrategicCall].filter(sequence=1)["train_id", "departure_s"].rows())
    for fast, slow in ("fast", "slow"), ("fast back", "slow back"):
        assert (starts[slow] - starts[fast]) % 3600 / 60 in (27, 28)
    end_to_end = (33 * (21 + 33 / 2) + 27 * (26 + 27 / 2)) / 60
    assert figures(result)["perceived_minutes"] == pytest.approx((41 + 44 + end_to_end) / 3)


def test_in_the_thesis_example_a_small_transfer_penalty_makes_a_detour_worth_while():
    direct = planned(THESIS_RUNS, THESIS_TRIPS, transfer_penalty_s=1e5)
    detours = planned(THESIS_RUNS, THESIS_TRIPS, transfer_penalty_s=300)
    assert figures(detours)["perceived_minutes"] < figures(direct)["perceived_minutes"]
    assert direct[StrategicTransfer].is_empty()
    assert not detours[StrategicTransfer].is_empty()


@pytest.mark.parametrize("seed", [0, 2, 3])
def test_polinders_milp_and_the_search_reach_the_optimum_of_brute_force(seed):
    objective = tiny_objective(seed)
    best = min(minutes(objective, one) for one in all_timetables(objective.network, 60))
    exact, outcome = solve_polinder(objective, 60)
    assert outcome.status == "optimal"
    assert outcome.objective == pytest.approx(best)
    assert minutes(objective, exact) == pytest.approx(best)
    assert search(objective, Runtime())[1].objective == pytest.approx(best)


def test_polinders_milp_holds_a_connection_no_longer_than_a_dwell_may_last():
    runs = {"X": "A 0, B 120, C 240", "Y": "D 0, B 120, E 240"}
    settings = tiny_settings(strategic={"max_dwell_supplement_s": 0})
    tables = railway_tables(runs, trips={("A", "E"): 1, ("D", "C"): 1}, settings=settings)
    objective = spot_objective(tables, settings)
    best = min(minutes(objective, one) for one in all_timetables(objective.network, 0))
    assert solve_polinder(objective, 60)[1].objective == pytest.approx(best)


@pytest.mark.parametrize("wait_weight", [0.5, 1])
def test_annealing_steps_keep_the_bounds_and_the_true_cost_of_every_pair(wait_weight):
    trains = {name: {"line_id": "L"} for name in ("X", "X2")}
    tables = railway_tables(
        CONNECTING | {"X2": CONNECTING["X"]}, trips=CONNECTING_TRIPS, trains=trains
    )
    objective = spot_objective(tables, Settings(strategic={"wait_weight": wait_weight}))
    table, (shortest, longest) = route_table(objective, objective.trips), duration_bounds(objective)
    state = priced(table, event_times(objective.network.published))
    for seed in range(10):
        anneal_steps(table, shifts_of(objective, table), state, 50, 100.0, seed)
        timetable = timetable_at(state.times)
        true = objective.evaluate(timetable).loads.pair_cost.ravel()[table.pair]
        assert state.cost == pytest.approx(true)
        durations = np.diff(state.times, prepend=0)
        assert ((shortest <= durations) & (durations <= longest))[longest > 0].all()
        assert broken_rules(objective.network, timetable) == []


def test_the_local_search_stretches_a_dwell_to_hold_a_connection_both_ways():
    runs = {"X": "A 0, B 600-660, C 1200", "Y": "D 120, B 720-780, E 1320"}
    tables = railway_tables(runs, trips={("A", "E"): 1, ("D", "C"): 1})
    objective = spot_objective(tables, settings_for())
    found = local_search(objective, objective.network.published, lambda: False, seed=0)
    assert minutes(objective, found) == pytest.approx(30 + 10 + 3 + 20 + 9)


def test_a_sample_keeps_the_large_pairs_and_the_total():
    trips = np.random.default_rng(0).pareto(1.0, (60, 60))
    sample = sampled(trips, 200, np.random.default_rng(1))
    large = trips > trips.sum() / 200
    assert np.count_nonzero(sample) <= 200
    assert (sample[large] == trips[large]).all()
    assert sample.sum() == pytest.approx(trips.sum(), rel=1 / 200)


def test_the_stage_lists_the_transfers_and_calls_only_the_combinations_an_estimate():
    result = planned()
    assert result[StrategicTransfer].rows() == [(1, "B", "X", "Y", pytest.approx(30), 1, 180, 180)]
    bounds = result[StrategicLowerBound]
    assert bounds.filter(proven=False)["bound"].to_list() == ["route_combinations"]
    assert bounds["gap"].min() == pytest.approx(0, abs=1e-3)
    assert figures(result)["preselection_error_minutes"] == pytest.approx(0, abs=1e-6)
    assert result[SolverRun]["status"].to_list() == ["feasible"]


def test_od_reduction_reports_its_error_and_the_result_is_judged_on_all_trips():
    reduced = figures(planned(kept_trip_share=0.6))
    largest_alone = (32.5 * (15 + 32.5 / 2) + 27.5 * (20 + 27.5 / 2)) / 60
    searched = reduced["perceived_minutes"] + reduced["od_reduction_error_minutes"]
    assert searched == pytest.approx(largest_alone, abs=0.01)
    assert reduced["assigned_trips"] == pytest.approx(81)


def test_one_seed_and_a_count_of_iterations_give_one_timetable():
    assert planned()[StrategicCall].equals(planned()[StrategicCall])


def test_categories_choose_the_trains_and_an_unknown_one_is_refused():
    trains = {"X": {"category": "IC"}, "Y": {"category": "L"}}
    result = planned(trains=trains, categories=["IC"])
    assert set(result[StrategicCall]["train_id"]) == {"X"}
    with pytest.raises(InputError, match="Choose from: IC, L"):
        planned(trains=trains, categories=["ICE"])


def test_the_milp_refuses_a_network_that_is_too_large():
    long_run = ", ".join(f"S{stop} {100 * stop}" for stop in range(20))
    with pytest.raises(InputError, match="too large"):
        planned({"X": long_run}, {("S0", "S9"): 1}, method="milp")


def test_the_milp_refuses_a_pair_that_needs_three_transfers():
    with pytest.raises(InputError, match="from A to E needs more than two transfers"):
        planned(FOUR_IN_A_ROW, {("A", "E"): 1}, method="milp")


def test_a_pair_that_needs_three_transfers_is_still_planned_for():
    result = planned(FOUR_IN_A_ROW, {("A", "E"): 1})
    assert figures(result)["perceived_minutes"] == pytest.approx(30 + 40 + 3 * 23)


def walking(**strategic):
    """X ends at B, and Y starts five minutes' walk away."""
    runs = {"X": "A 0, B 600", "Y": "C 0, D 600", "Z": "A 0, D 9000"}
    walks = {Walk: [{"from_station_id": "B", "to_station_id": "C", "walk_s": 300}]}
    tables = railway(runs, trips={("A", "D"): 1}, extra=walks).tables
    return plan_strategically(tables, settings_for(**strategic), Runtime())


@pytest.mark.parametrize("method", ["annealing", "local_search"])
def test_a_transfer_on_foot_is_planned_for_and_no_bound_overlooks_it(method):
    result = walking(method=method)
    assert figures(result)["perceived_minutes"] == pytest.approx(30 + 10 + 5 + 20 + 10)
    assert result[StrategicLowerBound]["gap"].min() == pytest.approx(0, abs=1e-6)


def test_listed_routes_walk_before_between_and_after_trains_as_the_routing_does():
    runs = {"X": "A 0, B 600", "Y": "C 0, D 600", "Z": "P 0, B 500"}
    links = ("P", "A", 200), ("B", "C", 300), ("D", "Q", 100)
    walks = [dict(zip((*Walk.key, "walk_s"), link, strict=True)) for link in links]
    trips = dict.fromkeys([("P", "B"), ("A", "D"), ("P", "Q"), ("B", "Q"), ("A", "C")], 1)
    tables = railway(runs | {"far": "Q 0, R 600"}, trips=trips, extra={Walk: walks}).tables
    objective, random = spot_objective(tables, Settings()), np.random.default_rng(0)
    table = route_table(objective, objective.trips)
    assert len(table.pair) == len(trips)
    for _ in range(10):
        timetable = started_at(objective.network, random.integers(3600, size=4))
        true = objective.evaluate(timetable).loads.pair_cost.ravel()[table.pair]
        assert priced(table, event_times(timetable)).cost == pytest.approx(true)


def test_the_milp_refuses_walks():
    with pytest.raises(InputError, match="Walks between stations"):
        walking(method="milp")


def test_polinders_rows_are_named_by_their_family():
    model = SpotMilp(tiny_objective(0)).model.pyomo
    assert len(model.slices_fill_period) > 1
    assert len(model.ride_or_dwell) == len(model.ticks) - 3
    assert len(model.route_choice) == len(model.takes_route)


def test_without_demand_or_without_the_setting_nothing_is_planned():
    assert planned(trips={})[Assumption]["kind"].to_list() == ["missing"]
    assert planned(trips={})[StrategicCall].is_empty()
    assert list(planned(enabled=False)) == []
