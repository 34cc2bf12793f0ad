from itertools import permutations
from math import exp

import numpy as np
import polars as pl
import pytest
from scipy.stats import gamma

from models.flows.objective import objective_of
from models.flows.simulation.delay_model import DelayModel
from models.flows.simulation.runs import Simulator
from models.flows.simulation.stage import simulate_timetables
from models.flows.simulation.trains import draw_primary_delays, spread_delays
from models.network.rules import broken_rules
from models.schema.controls import Coupling
from models.schema.delays import IncidentRate
from models.schema.evaluation import Punctuality, SimulatedTransfer, SimulationResult
from models.schema.railway import NetworkCall, PlannedCall, Walk
from models.schema.reports import Assumption, Measure
from models.schema.tables import Tables
from models.settings import Settings
from models.solving.runtime import Runtime
from tests.passengers import JUNCTION, JUNCTION_TRIPS, assigned, random_railway
from tests.railways import railway, railway_tables

SINGLE = {"A-B": {"tracks": 1}}


def spread(assignment, draws):
    """delays[period, event]."""
    days = Simulator.of(assignment.objective).train_days(assignment.timetable)
    graph, draws = days.graph, draws * days.model.everyday_s
    delays = np.zeros(draws.shape, np.float32)
    spread_delays(graph, draws.astype(np.float32)[::-1].copy()[::-1], delays)
    return delays[:, graph.node]


def after_a_delay(runs, call, seconds, profile="papers", **overrides):
    """The delays of both events of each call, over three periods, after one late ride."""
    assignment = assigned(runs, {}, Settings(profile=profile), **overrides)
    draws = np.zeros((3, 2 * len(assignment.timetable.arrival)))
    draws[0, 2 * call] = seconds / assignment.objective.primary.arrival[call]
    return spread(assignment, draws).sum(axis=0).round().reshape(-1, 2).tolist()


def simulated(runs, trips, planned=None, runtime=None, overrides=None, extra=None, **settings):
    tables = railway_tables(runs, trips=trips, **overrides or {})
    tables |= Tables({PlannedCall: railway_tables(planned or runs)[NetworkCall]} | (extra or {}))
    settings["simulation"] = {"runs": 400, "passengers_per_run": 50} | settings.get(
        "simulation", {}
    )
    return simulate_timetables(
        tables, Settings(**{"profile": "papers"} | settings), runtime or Runtime()
    )


def result(tables, kpi, timetable="published"):
    return tables[SimulationResult].filter(kpi=kpi, timetable=timetable).row(0, named=True)


def agrees(row, truth):
    """Within twice the confidence interval, which is itself narrow enough to mean something."""
    margin = row["high"] - row["value"]
    return abs(row["value"] - truth) <= 2 * margin <= 0.25 * abs(truth)


def test_a_supplement_absorbs_delay_along_the_run():
    assert after_a_delay({"T": "A 0, B 600-720, C 1320"}, 1, 100)[1:] == [[100, 40], [40, 0]]


def test_a_follower_keeps_its_headway_on_entering():
    runs = {"1": "Z 0, A 600, B 1200", "2": "A 840, B 2000"}
    assert after_a_delay(runs, 1, 100)[3] == [0, 40]


def test_a_follower_keeps_its_headway_on_leaving():
    assert after_a_delay({"1": "A 0, B 900", "2": "A 500, B 1100"}, 1, 100)[3] == [80, 0]


@pytest.mark.parametrize(("leaves", "held"), [(630, 70), (600, 100)])
def test_a_train_waits_for_the_single_track(leaves, held):
    runs = {"back": f"B {leaves}, A 1300", "out": "A 0, B 600"}
    assert after_a_delay(runs, 3, 100, sections=SINGLE)[0] == [0, held]


def test_a_delay_passes_through_a_turn_into_the_next_period():
    runs = {"1": "A 2900, B 3500", "2": "B 200, A 800"}
    assert after_a_delay(runs, 1, 100, trains={"1": {"turns_into": "2"}})[2:] == [[0, 40], [40, 0]]


def test_coupled_trains_wait_for_each_other_and_ride_as_one():
    runs = {"1": "A 0, B 600-660, C 1200", "2": "Z 0, B 540-660, C 1200"}
    ids = {"train_id": "2", "leading_train_id": "1", "from_station_id": "B", "to_station_id": "C"}
    late = after_a_delay(runs, 4, 100, extra={Coupling: [ids]})
    assert (late[1], late[2], late[5]) == ([0, 40], [40, 0], [40, 0])
    assert not np.any(after_a_delay(runs, 5, 100, extra={Coupling: [ids]}))


def test_trains_that_are_planned_at_one_time_follow_each_other():
    runs = dict.fromkeys("123", "A 0, B 600")
    delays = spread(assigned(runs, {}, Settings(profile="papers")), np.zeros((2, 12)))
    assert delays[1, [1, 5, 9]].tolist() == [0, 180, 360]


def plain_delays(network, timetable, primary, draws):
    """Real times of every run of every train, pushed later until all pairs keep every rule."""
    calls, period, planned = network.calls, network.period_s, np.column_stack(timetable).ravel()
    rules = []  # earlier event, later event, least time, mean delay
    for c in network.rides:
        rules.append((2 * c - 1, 2 * c, calls.min_ride_s[c], primary.arrival[c]))
        if not calls.is_last[c]:
            rules.append((2 * c, 2 * c + 1, calls.min_dwell_s[c], primary.departure[c]))
    for rides in network.rides_by_track.values():
        for a, b in permutations(rides, 2):
            if calls.station[a] == calls.station[b]:
                rules += [(2 * a - 1, 2 * b - 1, 180, 0), (2 * a, 2 * b, 180, 0)]
            else:
                rules.append((2 * a, 2 * b - 1, 0, 0))
    start = planned % period + period * np.arange(len(draws))[:, None]
    real, before = start.astype(float), None
    while not np.array_equal(real, before):
        before = real.copy()
        for first, second, least, mean in rules:
            gap = (planned[second] - planned[first]) % period
            for lap, time in enumerate(start[:, second] - gap):
                left = real[time // period, first] if time >= 0 else time
                real[lap, second] = max(real[lap, second], left + least + mean * draws[lap, second])
    return real - start


def test_delays_equal_those_of_a_plain_simulation_of_all_pairs():
    single = {f"{a}-{b}": {"tracks": 1} for a, b in ("AB", "BC", "CE", "DE", "BF")}
    compared = 0
    for seed in range(40):
        runs, _ = random_railway(seed, trains=4)
        assignment = assigned(
            runs, {}, Settings(profile="papers", delay_share=0.5), sections=single
        )
        network, timetable = assignment.network, assignment.timetable
        if not broken_rules(network, timetable):
            draws = np.random.default_rng(seed).exponential(size=(4, 2 * len(timetable.arrival)))
            plain = plain_delays(network, timetable, assignment.objective.primary, draws)
            np.testing.assert_allclose(spread(assignment, draws), plain, atol=0.05)
            compared += 1
    assert compared >= 10


def test_punctuality_follows_the_distribution_of_summed_delays():
    found = simulated({"T": "A 0, B 1200, C 2400"}, {("A", "C"): 1}, delay_share=0.1)
    stations = found[Punctuality].filter(timetable="published", level="station")
    for rides, row in enumerate(stations.iter_rows(named=True), 1):
        assert row["mean_delay_s"] == pytest.approx(120 * rides, rel=0.07)
        shares = row["within_3_minutes"], row["within_6_minutes"]
        assert shares == pytest.approx(gamma.cdf([180, 360], rides, scale=120), abs=0.035)
    line = found[Punctuality].filter(timetable="published", level="line").row(0, named=True)
    assert (line["subject_id"], line["arrivals"]) == ("T", 2)
    assert agrees(result(found, "passenger_delay_minutes"), 4)
    assert agrees(result(found, "journey_minutes"), 44)


@pytest.mark.parametrize(("replan", "loss_minutes"), [(True, 40), (False, 60)])
def test_who_misses_a_transfer_takes_the_next_train(replan, loss_minutes):
    runs = {"feeder": "A 0, B 600", "1": "B 840, D 900", "2": "B 3240, D 3300"}
    found = simulated(runs, {("A", "D"): 1}, delay_share=0.1, simulation={"replan": replan})
    missed = (60 * exp(-60 / 60) - 18 * exp(-60 / 18)) / (60 - 18)
    assert agrees(result(found, "missed_transfer_share"), missed)
    assert agrees(result(found, "passenger_delay_minutes"), missed * loss_minutes + 0.1)


def test_without_delays_the_runs_give_the_formula_s_figure():
    for seed in range(3):
        runs, trips = random_railway(seed)
        free = {f"{a}-{b}": {"headway_s": 0} for a, b in permutations("ABCDEF", 2)}
        found = simulated(
            runs, trips, overrides={"sections": free}, delay_share=0, simulation={"runs": 2}
        )
        row = result(found, "minutes_per_passenger")
        assert row["value"] == pytest.approx(row["formula_value"])


def test_a_real_gain_is_confirmed():
    slow = JUNCTION | {"L": "B 1500, D 2100"}
    found = simulated(slow, JUNCTION_TRIPS, planned=JUNCTION)
    gain = result(found, "gain_percent", "optimised")
    assert gain["low"] > 0 and gain["value"] == pytest.approx(gain["formula_value"], abs=0.1)
    assert found[Assumption].is_empty()
    assert found[Measure].filter(kpi="simulated_gain_percent")["value"].item() == gain["value"]


def test_a_gain_that_is_lost_in_a_tight_turn_is_reported():
    runs = {"out": "A 0, B 1500", "back": "B 2400, A 2700-2766, Z 2800"}
    tight = runs | {"back": "B 1740, A 2040-2100, Z 2134"}
    turning = {"trains": {"out": {"turns_into": "back"}}}
    found = simulated(runs, {("B", "Z"): 1}, planned=tight, overrides=turning)
    gain = result(found, "gain_percent", "optimised")
    assert gain["high"] < 0 < gain["formula_value"]
    assert "does not confirm" in found[Assumption]["message"].item()


def test_the_seed_alone_decides_the_result():
    class OneAtATime:
        def map(self, function, items, compiled):
            return [function(item) for item in reversed(items)][::-1]

    def figures(**options):
        return simulated(JUNCTION, JUNCTION_TRIPS, **options)[SimulationResult]

    assert figures().equals(figures(runtime=Runtime(executor=OneAtATime())))
    assert not figures().equals(figures(seed=1))


def test_trains_are_simulated_without_passengers_and_one_run_has_no_interval():
    found = simulated(JUNCTION, {}, simulation={"runs": 1})[SimulationResult]
    assert found.filter(pl.col("kpi").str.contains("passenger")).is_empty()
    assert found["low"].null_count() == len(found) == 6


def test_a_railway_of_freight_trains_is_simulated():
    freight = {"trains": {name: {"freight": True} for name in JUNCTION}}
    found = simulated(JUNCTION, JUNCTION_TRIPS, overrides=freight, simulation={"runs": 2})
    assert set(found[Punctuality].filter(level="line")["subject_id"]) == set(JUNCTION)


def test_no_runs_skip_the_simulation():
    assert simulated(JUNCTION, JUNCTION_TRIPS, simulation={"runs": 0})[Punctuality].is_empty()


def test_a_late_train_makes_up_its_reserve_but_is_never_early():
    runs = {"T": "A 0, B 600-660, C 1260-1320, D 3320"}
    assert after_a_delay(runs, 1, 100, "railway")[1:] == [[70, 70], [40, 40], [0, 0]]


@pytest.mark.parametrize(("late", "held"), [(390, 300), (391, 0)])
def test_a_train_is_sent_first_if_waiting_would_cost_it_too_much(late, held):
    runs = {"1": "Z 0, A 600, B 1200", "2": "A 840, B 2000"}
    assert after_a_delay(runs, 1, late, "railway")[3][1] == held


def test_a_train_waits_for_its_own_set_however_long():
    runs = {"1": "A 0, B 600", "2": "B 900, A 1500"}
    late = after_a_delay(runs, 1, 1030, "railway", trains={"1": {"turns_into": "2"}})
    assert late[2] == [0, 940]


def test_incidents_are_as_frequent_and_as_long_as_their_rates_say():
    lengths = {"minor_mean_s": 50, "major_mean_s": 600, "records": 1, "minor_per_train_hour": 0}
    rates = [
        {"level": level, "subject_id": subject, "major_per_train_hour": rate} | lengths
        for level, subject, rate in [
            ("railway", "all", 1),
            ("category", "IC", 2),
            ("station", "C", 3),
        ]
    ]
    network = railway(
        {"1": "A 0, B 1800, C 2700", "2": "A 0, B 1800"},
        trains={"1": {"category": "IC"}},
        extra={IncidentRate: rates},
    )
    model = DelayModel.of(network, Settings(profile="railway", delay_share=0))
    primary = draw_primary_delays(model, 20_000, [0])[:, [2, 4, 8]]
    expected = np.array([2 * 0.5, 2 * 3 * 0.25, 0.5])
    np.testing.assert_allclose(primary.mean(axis=0), 600 * expected, rtol=0.04)
    np.testing.assert_allclose((primary == 0).mean(axis=0), np.exp(-expected), atol=0.01)


def test_rough_weather_has_half_as_many_incidents_again_and_calm_none():
    quiet = {"delay_share": 0, "delays": {"reserve_share": 0}, "simulation": {"runs": 2000}}
    found = simulated({"T": "A 0, B 3000"}, {("A", "B"): 1}, profile="railway", **quiet)
    ordinary = (2.5 * 40 + 0.09 * 560) * 3000 / 3600 / 60
    assert agrees(result(found, "passenger_delay_minutes"), ordinary)
    assert agrees(result(found, "rough_passenger_delay_minutes"), 1.5 * ordinary)
    assert result(found, "calm_passenger_delay_minutes")["value"] == 0


def test_a_transfer_on_foot_is_missed_like_any_other_and_a_last_walk_adds_no_delay():
    runs = {"feeder": "A 0, B 600", "1": "X 840, D 900", "2": "X 3240, D 3300", "3": "E 0, F 60"}
    walks = [
        {"from_station_id": start, "to_station_id": end, "walk_s": 180}
        for start, end in ("BX", "DE")
    ]
    calm = {"minor_per_train_hour": 0, "major_per_train_hour": 0, "reserve_share": 0}
    options = {"profile": "railway", "delay_share": 0.1, "delays": calm}
    found = simulated(runs, {("A", "E"): 1}, extra={Walk: walks}, **options)
    assert agrees(result(found, "missed_transfer_share"), exp(-1))
    assert agrees(result(found, "passenger_delay_minutes"), exp(-1) * 40 + 0.1)
    [missed] = found[SimulatedTransfer].filter(timetable="published")["missed_share"]
    assert missed == pytest.approx(exp(-1), abs=0.04)


def test_a_larger_network_gets_fewer_runs_unless_the_settings_say(monkeypatch):
    tables = railway_tables({"T": "A 0, B 600"}, trips={("A", "B"): 5})
    monkeypatch.setattr("models.flows.simulation.runs._EVENTS_FOR_ALL_RUNS", 1)
    for given, runs, passengers in ({}, 250, 20), ({"runs": 7, "passengers_per_run": 99}, 7, 99):
        sized = Simulator.of(objective_of(tables, Settings(simulation=given))).sized()
        assert (sized.runs, sized.passengers_per_run) == (runs, passengers)
