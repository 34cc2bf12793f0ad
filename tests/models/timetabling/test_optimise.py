"""The optimiser under the papers' objective. `test_realised_search.py` has the default profile."""

from itertools import product

import numpy as np
import polars as pl
import pytest

from models.flows.objective import Objective, trip_matrix
from models.network.controls import broken_controls
from models.network.network import Network, Timetable
from models.network.rules import broken_rules, train_sets
from models.problems import InputError
from models.schema.controls import Coupling, EvenSpacing, GuaranteedTransfer, TimeWindow
from models.schema.demand import StationOd
from models.schema.railway import NetworkCall, OptimisedCall
from models.schema.reports import Assumption, SolverRun
from models.schema.tables import Tables
from models.schema.timetabling import SearchStep, StartingCall
from models.settings import Settings
from models.solving.runtime import Runtime
from models.timetabling.optimise import optimise_timetable
from tests.railways import railway
from tests.random_railways import random_railway

# Those from A to C wait 40 minutes at B, so the optimiser wants to bring the trains together.
POOR_TRANSFER = {"a": "A 0, B 600", "b": "B 3000, C 3600"}
THROUGH = {("A", "C"): 100}
# Nobody minds waiting, and two feeders compete for one connection.
RIVALS = {"a": "A 0, B 600", "b": "D 1200, A 1500-1560, B 2160", "c": "B 3000, C 3600"}


in_both_profiles = pytest.mark.parametrize("profile", ["papers", "railway"])


def rounds(iterations=30, timetabling=None, profile="papers", **settings):
    timetabling = {"iterations": iterations} | (timetabling or {})
    return Settings(profile=profile, timetabling=timetabling, simulation={"runs": 60}, **settings)


def optimised(network, settings=None):
    """The timetable, which must keep every rule and control."""
    settings = settings or rounds()
    result = optimise_timetable(network.tables, settings, Runtime())
    assert result[Assumption].is_empty()  # it did not fall back on the published times
    timetable = network.timetable_from(result[OptimisedCall])
    assert broken_rules(network, timetable) + broken_controls(network, timetable, settings) == []
    return timetable


def minutes(network, timetable, settings=None):
    trips = trip_matrix(network, network.tables[StationOd])
    return (
        Objective(network, trips, settings or Settings()).evaluate(timetable).minutes_per_passenger
    )


def transfer_s(timetable):
    return (timetable.departure[2] - timetable.arrival[1]) % 3600


def line_plan(network, but=()):
    times = pl.when(pl.col("train_id").is_in(list(but))).then(pl.col("arrival_s", "departure_s"))
    untimed = network.tables[NetworkCall].with_columns(times)
    return Network.from_tables(network.tables | Tables({NetworkCall: untimed}), network.period_s)


def test_a_tiny_network_reaches_the_optimum_of_brute_force():
    runs = POOR_TRANSFER | {"c": "A 300, B 900"}
    network = railway(runs, trips=THROUGH | {("A", "B"): 60})
    settings = rounds(600, resolution_s=60, delay_share=0)
    objective = Objective(network, trip_matrix(network, network.tables[StationOd]), settings)
    best = np.inf
    for b, c in product(range(0, 3600, 60), range(180, 3480, 60)):
        shift = np.array([0, b - 3000, c - 300])[network.calls.train]
        timetable = Timetable(*(times + shift for times in network.published))
        best = min(best, objective.evaluate(timetable, threaded=False).minutes_per_passenger)
    assert minutes(network, optimised(network, settings), settings) == pytest.approx(best)


def test_a_transfer_keeps_a_buffer_against_delay():
    assert 180 < transfer_s(optimised(railway(POOR_TRANSFER, trips=THROUGH))) < 300


@pytest.mark.parametrize("seed", range(10))
def test_crowded_timetables_that_break_rules_are_repaired(seed):
    network = random_railway(seed, trains=8)
    assert broken_rules(network, network.published)
    optimised(network, rounds(60, profile="railway" if seed % 2 else "papers"))


def test_a_line_plan_is_timetabled_from_scratch():
    network = random_railway(3, trains=6)
    assert minutes(network, optimised(line_plan(network), rounds(60))) < minutes(
        network, network.published
    )


def test_rivals_for_a_connection_keep_their_headway():
    network = railway(RIVALS, trips={("A", "C"): 1, ("D", "C"): 100})
    settings = rounds(wait_weight=0)
    assert minutes(network, optimised(network, settings), settings) < minutes(
        network, network.published, settings
    )


def test_an_overtaking_where_there_is_no_track_for_it_is_undone():
    runs = {"slow": "A 0, B 600-1200, C 1800", "fast": "A 300, B ~900, C 1500"}
    network = railway(
        runs, stations={"B": {"can_overtake": False}}, trains={"slow": {"frozen": True}}
    )
    assert not 600 < optimised(network).arrival[1] % 3600 < 1200


def test_a_short_turn_time_is_lengthened_to_its_minimum():
    network = railway({"a": "A 0, B 600", "b": "B 800, C 1400"}, trains={"a": {"turns_into": "b"}})
    assert transfer_s(optimised(network, rounds(max_extra_train_sets=1))) == 240


def test_two_feeders_do_not_overfill_a_station():
    runs = {"a": "A 0, B 600", "b": "D 1200, B 1800", "c": "B 3000, C 3600"}
    network = railway(runs, stations={"B": {"tracks": 1}}, trips=THROUGH | {("D", "C"): 100})
    arrivals = optimised(network).arrival
    assert 120 <= min((arrivals[1] - arrivals[3]) % 3600, (arrivals[3] - arrivals[1]) % 3600) < 300


@in_both_profiles
def test_a_turning_train_that_cannot_shunt_blocks_its_track(profile):
    runs = {"a": "A 0, B 600", "b": "B 3000, C 3600", "c": "D 2600, B 3200-3260, E 3900"}
    network = railway(
        runs,
        stations={"B": {"tracks": 1, "can_shunt": False}},
        trains={"a": {"turns_into": "b", "min_turn_s": 1200}},
        trips={("A", "E"): 100, ("A", "C"): 1},
    )
    assert transfer_s(optimised(network, rounds(profile=profile))) >= 1200


def test_frozen_trains_stay_even_off_the_grid():
    runs = {"a": "A 7, B 611", "b": "B 3000, C 3600"}
    timetable = optimised(railway(runs, trains={"a": {"frozen": True}}, trips=THROUGH))
    assert timetable.arrival[:2].tolist() == [7, 611]
    assert transfer_s(timetable) < 300


def test_an_untimed_train_is_fitted_to_frozen_ones():
    network = railway(POOR_TRANSFER, trains={"b": {"frozen": True}}, trips=THROUGH)
    timetable = optimised(line_plan(network, but="b"))
    assert timetable.departure[2:].tolist() == [3000, 3600]
    assert transfer_s(timetable) < 300


@in_both_profiles
def test_trains_move_as_far_as_their_cap_lets_them(profile):
    settings = rounds(timetabling={"max_shift_s": 120}, profile=profile)
    assert transfer_s(optimised(railway(POOR_TRANSFER, trips=THROUGH), settings)) == 2400 - 240


def test_time_windows_hold():
    windows = [
        {"station_id": "A", "from_s": 1200, "until_s": 1260},
        {"station_id": "C", "from_s": 2400, "until_s": 3000, "closed": True},
    ]
    timetable = optimised(railway(POOR_TRANSFER, trips=THROUGH, extra={TimeWindow: windows}))
    assert (timetable.departure[0], timetable.arrival[3] % 3600) == (1260, 3006)


def test_a_guaranteed_transfer_holds_although_nobody_takes_it():
    transfer = {"station_id": "B", "from_train_id": "a", "to_train_id": "b", "max_transfer_s": 240}
    network = railway(POOR_TRANSFER, trips={("A", "B"): 1}, extra={GuaranteedTransfer: [transfer]})
    assert 180 <= transfer_s(optimised(network)) <= 240


@pytest.mark.parametrize("tolerance", [0, 60])
def test_a_line_is_spaced_evenly(tolerance):
    network = railway(
        {
            name: f"A {at}, B {at + 600}-{at + 660}, C {at + 900}"
            for name, at in zip("abc", (0, 300, 900), strict=True)
        },
        trains={name: {"line_id": "L"} for name in "abc"},
        trips=THROUGH,
        extra={EvenSpacing: [{"line_id": "L", "tolerance_s": tolerance}]},
    )
    gaps = np.diff(optimised(network, rounds(wait_weight=0)).departure[[1, 4, 7]]) % 3600
    assert abs(gaps - 1200).max() <= tolerance


@in_both_profiles
def test_coupled_trains_move_together(profile):
    runs = {"a": "A 0, B 600-660, C 1200", "b": "A 0, B 600-780, D 1200", "c": "D 3000, E 3300"}
    coupling = {
        "train_id": "b",
        "leading_train_id": "a",
        "from_station_id": "A",
        "to_station_id": "B",
    }
    network = railway(
        runs,
        trains={"c": {"frozen": True}},
        trips={("A", "E"): 9, ("A", "B"): 9},
        extra={Coupling: [coupling]},
    )
    timetable = optimised(network, rounds(profile=profile))
    assert timetable.departure[0] % 3600 == timetable.departure[3] % 3600 > 1200


def test_a_freight_train_makes_way():
    runs = POOR_TRANSFER | {"goods": "B 840, C 1500"}
    network = railway(
        runs, trains={"a": {"frozen": True}, "goods": {"freight": True}}, trips=THROUGH
    )
    assert transfer_s(optimised(network)) < 300


def test_train_sets_are_capped_and_priced():
    runs = POOR_TRANSFER | {"c": "C 300, D 900"}
    options = {"trains": {"a": {"frozen": True}, "c": {"frozen": True}, "b": {"turns_into": "c"}}}
    network = railway(runs, trips=THROUGH, **options)
    assert train_sets(network, optimised(network)) <= 0.25
    assert transfer_s(optimised(network, rounds(max_extra_train_sets=1))) < 300
    dear = rounds(max_extra_train_sets=1, timetabling={"train_set_price_s": 9000})
    assert train_sets(network, optimised(network, dear)) < 0.25


@pytest.mark.parametrize("period", [1800, 7200])
def test_other_periods_and_whole_minutes(period):
    settings = rounds(period_s=period, resolution_s=60)
    network = railway({"a": "A 7, B 611", "b": "B 1700, C 2290"}, trips=THROUGH, settings=settings)
    timetable = optimised(network, settings)
    assert not (np.concatenate(timetable) % 60).any()
    assert (timetable.departure[2] - timetable.arrival[1]) % period in (180, 240)


@in_both_profiles
def test_where_nothing_is_valid_the_collisions_are_named(profile):
    runs = {"up": "A 0, B 2000", "down": "B 2000, A 4000"}
    network = railway(runs, sections={"A-B": {"tracks": 1}}, trips={("A", "B"): 1})
    with pytest.raises(InputError, match="down and up meet on one track between B and A"):
        optimise_timetable(network.tables, rounds(profile=profile), Runtime())


@in_both_profiles
def test_with_time_to_spare_a_small_network_is_proven_infeasible(profile):
    runs = {"up": "A 0, B 2000", "down": "B 2000, A 4000"}
    network = railway(runs, sections={"A-B": {"tracks": 1}}, trips={("A", "B"): 1})
    with pytest.raises(InputError, match="No timetable keeps all rules"):
        optimise_timetable(network.tables, Settings(time_limit_s=600, profile=profile), Runtime())


def test_the_history_leads_from_the_start_to_the_result():
    network = railway(POOR_TRANSFER, trips=THROUGH)
    result = optimise_timetable(network.tables, rounds(), Runtime())
    history, best = (
        result[SearchStep],
        minutes(network, network.timetable_from(result[OptimisedCall])),
    )
    assert history["minutes_per_passenger"][0] == pytest.approx(minutes(network, network.published))
    assert history["best_minutes_per_passenger"][-1] == pytest.approx(best)
    assert {"start", "search", "retiming"} <= set(history["method"])
    assert result[SolverRun].filter(pl.col("problem") == "timetable")["status"].item() == "feasible"


@in_both_profiles
def test_with_a_count_of_rounds_one_seed_gives_one_result(profile):
    network, settings = random_railway(1), rounds(profile=profile)
    first, again = (optimise_timetable(network.tables, settings, Runtime()) for _ in range(2))
    assert first[OptimisedCall].equals(again[OptimisedCall])


def test_the_search_starts_from_the_last_season():
    good = railway({"a": "A 0, B 600", "b": "B 840, C 1440"}, trips=THROUGH)
    network = railway(POOR_TRANSFER, trips=THROUGH, extra={StartingCall: good.tables[NetworkCall]})
    history = optimise_timetable(network.tables, rounds(1), Runtime())[SearchStep]
    assert history["minutes_per_passenger"][0] == pytest.approx(minutes(good, good.published))


def test_a_poor_start_never_ends_worse_than_what_is_published():
    poor = railway({"a": "A 0, B 2400", "b": "B 2400, C 5400"}).tables[NetworkCall]
    runs = {"a": "A 0, B 600", "b": "B 840, C 1440", "c": "A 1800, B 2400"}
    network = railway(runs, trips=THROUGH, extra={StartingCall: poor})
    assert minutes(network, optimised(network, rounds(1))) <= minutes(network, network.published)


def test_without_demand_a_valid_timetable_stands_and_a_broken_one_is_mended_a_little():
    valid = railway(POOR_TRANSFER)
    result = optimise_timetable(valid.tables, rounds(), Runtime())
    assert result[OptimisedCall].equals(valid.timetable_frame(valid.published))
    assert "no demand" in result[Assumption]["message"].item()
    broken = railway({"a": "A 600, B 1200", "b": "A 660, B 1260", "c": "B 3000, C 3300"})
    assert abs(optimised(broken).departure - broken.published.departure).sum() == 240


def test_a_line_plan_has_no_timetable_to_keep():
    with pytest.raises(InputError, match="no timetable to keep"):
        optimise_timetable(
            line_plan(railway(POOR_TRANSFER)).tables, Settings(keep_timetable=True), Runtime()
        )
