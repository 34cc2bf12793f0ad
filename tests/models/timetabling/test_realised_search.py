"""The default profile: realised minutes, the habits, and the last test."""

from dataclasses import replace

import numpy as np
import pytest

from models.flows.objective import objective_of
from models.flows.realised.estimator import Estimator
from models.flows.simulation.figures import figures_of
from models.flows.simulation.runs import Simulator
from models.network.activities.event_network import EventNetwork
from models.network.habits import broken_habits
from models.network.network import Timetable
from models.network.rules import broken_rules
from models.schema.controls import GuaranteedTransfer
from models.schema.railway import OptimisedCall
from models.schema.reports import Assumption
from models.schema.timetabling import StartingCall
from models.settings import Settings
from models.solving.runtime import InProcessExecutor, Runtime
from models.timetabling.last_test import objection_under_delays
from models.timetabling.optimise import optimise_timetable
from models.timetabling.railway.flows import reflow
from models.timetabling.railway.formula import FormulaPricing
from models.timetabling.railway.model import model_of
from models.timetabling.railway.realised import Guards, RealisedPricing
from models.timetabling.search.loop import TimetableSearch
from models.timetabling.search.parameters import GENTLE
from tests.models.timetabling.test_optimise import POOR_TRANSFER, THROUGH, line_plan, transfer_s
from tests.railways import railway

FROZEN = {"frozen": True}


def settings_of(timetabling=None, runs=100, **given):
    timetabling = {"iterations": 80} | (timetabling or {})
    return Settings(timetabling=timetabling, simulation={"runs": runs}, **given)


def planned(network, settings=None):
    """The timetable, and what the result says of it."""
    result = optimise_timetable(network.tables, settings or settings_of(), Runtime())
    timetable = network.timetable_from(result[OptimisedCall])
    assert broken_rules(network, timetable) == []
    return timetable, " ".join(result[Assumption]["message"])


def shifted(network, *shifts):
    shift = np.array(shifts)[network.calls.train]
    return Timetable(*(times + shift for times in network.published))


def test_a_transfer_gets_the_buffer_that_simulating_every_one_finds_best():
    network = railway(POOR_TRANSFER, trains={"a": FROZEN}, trips=THROUGH)
    objective = objective_of(network.tables, Settings())
    simulator = replace(Simulator.of(objective), runs=400, passengers_per_run=20)

    def realised(timetable):
        simulation = simulator.simulate(timetable, InProcessExecutor())
        return figures_of(objective, simulation)["minutes_per_passenger"].mean

    by_buffer = [realised(shifted(network, 0, buffer - 2220)) for buffer in range(0, 600, 60)]
    guarded, _ = planned(network)
    timetable, _ = planned(network, settings_of({"reliability_price_percent": 0}, runs=400))
    assert transfer_s(guarded) > transfer_s(timetable)  # the published transfer is never missed
    assert realised(timetable) < min(by_buffer) + 0.5 < by_buffer[0]
    assert not (timetable.departure[[0, 2]] % 60).any()


def test_a_guard_that_is_far_exceeded_has_its_full_price_within_a_short_annealing():
    network = railway(POOR_TRANSFER, trips=THROUGH)
    objective, tight = objective_of(network.tables, Settings()), shifted(network, 0, -2220)
    estimator = Estimator.of(Simulator.of(objective))
    pricing, memory = RealisedPricing(estimator, Guards(0, 1, price_percent=3)), None
    for _ in range(20):
        evaluated = reflow(objective, None, tight, pricing.delay_scales)
        memory = pricing.price(tight, *evaluated, memory).memory
    of_misses, of_lateness = memory.multipliers
    assert of_misses == 1 and of_lateness < 0.01


@pytest.mark.parametrize("period", [600, 3600])
def test_a_train_does_not_stand_or_crawl_to_make_two_connections(period):
    """Serving both frozen trains well would take a stand of nearly half the period."""
    late = 1440 + period * 4 // 10
    runs = {"in": "D 0, A 300", "on": "A 540, B 840-900, C 1200", "out": f"C {late}, E {late + 60}"}
    settings, trips = settings_of(period_s=period), {("D", "B"): 90, ("B", "E"): 99, ("D", "E"): 1}
    network = railway(runs, trains={"in": FROZEN, "out": FROZEN}, trips=trips, settings=settings)
    habits = {"max_added_dwell_s": 60, "max_added_run_s": 120}
    timetable, _ = planned(network, settings_of(period_s=period, habits=habits))
    assert timetable.departure[3] - timetable.arrival[3] <= 120
    assert timetable.arrival[4] - timetable.departure[2] <= 780
    unbound, _ = planned(network, settings_of(period_s=period, profile="papers"))
    assert unbound.arrival[4] - unbound.departure[2] > 780


def test_half_hourly_trains_move_as_a_pair():
    runs = {"a": "A 0, B 600", "b1": "B 1800, C 2400", "b2": "B 3600, C 4200"}
    network = railway(runs, trains={"a": FROZEN}, trips=THROUGH)
    timetable, _ = planned(network)
    first, second = timetable.departure[[2, 4]]
    assert abs((second - first) % 3600 - 1800) <= 60
    assert (first - 600) % 1800 < 700


def test_a_train_whose_change_gains_nothing_keeps_its_times():
    network = railway(POOR_TRANSFER | {"far": "D 420, E 900"}, trips=THROUGH | {("D", "E"): 50})
    timetable, _ = planned(network)
    assert transfer_s(timetable) < 700
    assert timetable.departure[4:].tolist() == [420, 900]


def test_a_timetable_that_has_drifted_as_a_whole_is_turned_back():
    runs = {"a": "A 0, B 600", "b": "B 1020, C 1620", "c": "C 2040, D 2640", "d": "D 900, E 1500"}
    published = railway(runs)
    start = {StartingCall: published.timetable_frame(shifted(published, 420, 420, 420, 2640))}
    timetable, _ = planned(railway(runs, trips={("A", "E"): 100}, extra=start))
    assert timetable.departure[2] % 3600 == pytest.approx(1020, abs=120)
    assert timetable.departure[6] % 3600 > 2820


@pytest.mark.parametrize("is_earlier", [False, True])
def test_only_an_earlier_result_is_mended_gently_where_it_breaks_a_rule(is_earlier, monkeypatch):
    runs, tuned, tune = POOR_TRANSFER | {"c": "A 60, B 660"}, [], TimetableSearch.tune
    monkeypatch.setattr(TimetableSearch, "tune", lambda *args: tuned.append(args[1]) or tune(*args))
    too_close = railway(runs)
    start = {StartingCall: too_close.timetable_frame(too_close.published)} if is_earlier else None
    planned(railway(runs, trips=THROUGH, extra=start))
    assert (tuned[0] == GENTLE) == is_earlier


def test_symmetry_is_kept_on_request():
    runs = POOR_TRANSFER | {"back": "C 600, B 1200"}
    lines = {"b": {"line_id": "L"}, "back": {"line_id": "L"}}
    settings = settings_of(habits={"symmetry_minute": 0, "symmetry_tolerance_s": 60})
    timetable, _ = planned(railway(runs, trains=lines, trips=THROUGH), settings)
    assert (timetable.departure[2] + timetable.arrival[5] + 60) % 3600 <= 120
    assert transfer_s(timetable) < 700


def test_a_habit_yields_where_no_valid_timetable_has_it():
    runs = {"in": "D 0, A 300", "on": "A 540, B 840-900, C 1200", "out": "C 2400, E 2700"}
    transfers = [
        {"station_id": "A", "from_train_id": "in", "to_train_id": "on", "max_transfer_s": 240},
        {"station_id": "C", "from_train_id": "on", "to_train_id": "out", "max_transfer_s": 240},
    ]
    network = railway(
        runs,
        trains={"in": FROZEN, "out": FROZEN},
        trips={("D", "E"): 9},
        extra={GuaranteedTransfer: transfers},
    )
    timetable, _ = planned(network)
    given_up = {one.rule for one in broken_habits(network, timetable, Settings())}
    assert "slow_train" in given_up and "whole_minutes" not in given_up


def test_a_line_plan_gets_whole_minutes():
    network = line_plan(railway({"a": "A 7, B 611", "b": "B 1700, C 2290"}, trips=THROUGH))
    timetable, _ = planned(network)
    assert not (timetable.departure[[0, 2]] % 60).any()
    assert transfer_s(timetable) < 700


@pytest.mark.parametrize("profile", ["railway", "papers"])
def test_a_timetable_to_the_second_that_cannot_be_bettered_is_not_rounded(profile):
    network = railway({"a": "A 7, B 611-632, C 1199"}, trips=THROUGH)
    timetable, _ = planned(network, settings_of(profile=profile, delay_share=0))
    assert timetable.arrival[2] - timetable.departure[0] == 1192


def test_the_result_says_that_the_published_timetable_is_kept():
    network = railway({"a": "A 0, B 600"}, trips={("A", "B"): 9})
    timetable, said = planned(network)
    assert np.array_equal(timetable, network.published)
    assert "The published timetable is kept" in said


@pytest.mark.parametrize(
    ("shift", "objection"),
    [(-1800, None), (60, "no gain beyond chance"), (-2220, "too little to pay for its missed")],
)
def test_the_last_test_asks_for_a_gain_that_pays_for_its_missed_transfers(shift, objection):
    network = railway(POOR_TRANSFER, trips=THROUGH)
    settings = Settings(simulation={"runs": 200})
    objective = objective_of(network.tables, settings)
    model = model_of(objective, EventNetwork.of(network, settings), FormulaPricing(objective))
    new, simulator = shifted(network, 0, shift), Simulator.of(objective)
    found = objection_under_delays(model, simulator, network.published, new, InProcessExecutor())
    assert objection in found if objection else found is None


def replanned(price_s, **railway_options):
    """The last plan left a slow transfer for a few. The many on `busy` make each change dear."""
    runs = POOR_TRANSFER | {"busy": "D 0, E 600", "late": "B 1560, C 2160"}
    runs |= {"b": "B 3000, F 3600"}
    published = railway(runs)
    last = shifted(published, 0, -1440, 0, 1200)
    start = {StartingCall: published.timetable_frame(last)}
    trips = {("A", "F"): 20, ("D", "E"): 400}
    network = railway(runs, trips=trips, extra=start, **railway_options)
    timetable, _ = planned(network, settings_of({"replanning_price_s": price_s}, from_last=True))
    moved = (timetable.departure - last.departure) % 3600 != 0
    return timetable, {network.trains.ids[train] for train in network.calls.train[moved]}


def test_replanning_moves_a_train_only_for_more_than_its_price():
    assert replanned(price_s=300)[1] == set()
    assert transfer_s(replanned(price_s=30)[0]) < 700


def test_replanning_after_a_new_control_moves_only_the_trains_that_it_concerns():
    timetable, moved = replanned(price_s=300, trains={"late": FROZEN})
    assert moved == {"late"}
    assert timetable.departure[6] % 3600 == 1560
