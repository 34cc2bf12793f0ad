"""Making room and screening, against the checker, brute force and the full price."""

from dataclasses import replace
from itertools import count, islice

import numpy as np
import pytest

from models.flows.objective import Objective, trip_matrix
from models.network.activities.event_network import EventNetwork
from models.network.rules import broken_rules
from models.proposals.candidates import joins, lengths, times
from models.proposals.checks.rules import RuleCheck
from models.proposals.pricing.realised import Pricing
from models.proposals.room import Room
from models.proposals.runs import merged, shifted
from models.proposals.search import screen_of
from models.proposals.today import Today
from models.schema.demand import StationOd
from models.solving.runtime import InProcessExecutor
from tests.controlled_railways import controlled_railway
from tests.models.proposals.cases import REGION, REGION_TRIPS, REGION_TURNS, Case, today_of

TIGHT = {
    "trains": REGION_TURNS,
    "sections": {"C-E": {"tracks": 1}, "E-F": {"tracks": 1}},
    "stations": {"C": {"tracks": 2}, "X": {"can_overtake": False}, "F": {"can_shunt": False}},
}
GENERATORS = (
    *(times.retimings, times.added_stops, times.dropped_stops),
    *(joins.through_runs, joins.swapped_ends),
    *(lengths.extensions, lengths.shortenings, lengths.withdrawals),
)


def moved(today, **shifts):
    runs = today.runs
    return {t: replace(runs[t], calls=shifted(runs[t].calls, s)) for t, s in shifts.items()}


def test_room_is_found_wherever_one_shift_of_another_train_makes_it():
    today = today_of(REGION, **TIGHT)
    network, room, needed = today.network, Room(today, {}), 0

    def is_valid(**shifts):
        by_call = np.array([shifts.get(train, 0) for train in network.trains.ids])[
            network.calls.train
        ]
        return not broken_rules(network, today.timetable._make(np.add(today.timetable, by_call)))

    for train, other in ("IC1", "L1"), ("R1", "R2"), ("L2", "IC2"):
        for shift in range(-1740, 1800, 120):
            found = list(room.made_for(moved(today, **{train: shift}), [train]))
            if is_valid(**{train: shift}):
                assert [list(changes) for changes in found] == [[train]]
            elif any(is_valid(**{train: shift, other: by}) for by in range(-300, 301, 60)):
                needed += 1
                assert found
    assert needed > 5


def test_a_frozen_train_makes_no_room():
    runs = {"IC": "A 0, B 600", "L": "A 600, B 1200"}
    for frozen, shifting in (False, {"IC", "L"}), (True, {"IC"}):
        today = today_of(runs, trains={"L": {"frozen": frozen}})
        found = Room(today, {}).made_for(moved(today, IC=480), ["IC"])
        assert {train for changes in found for train in changes} == shifting


def is_new_conflict(fault):
    """Shifts cannot mend the others."""
    return not any(words in fault for words in ("floor of service", "no longer"))


@pytest.mark.parametrize("generate", GENERATORS)
def test_what_has_room_passes_the_checker(generate):
    runs = REGION | {"Z": "H 600, C 1200-1260, K 1860"}
    today = today_of(runs, **TIGHT | {"stations": TIGHT["stations"] | {"C": {"tracks": 3}}})
    candidates = [candidate for variants in generate(today) for candidate in variants]
    check, checked = RuleCheck(today), 0
    for candidate in candidates[:: max(len(candidates) // 5, 1)]:
        for changes in list(
            Room(today, candidate.changes).made_for(candidate.changes, candidate.about)
        )[:1]:
            checked += 1
            assert not list(filter(is_new_conflict, check.faults(changes)))
    assert checked


def test_room_keeps_couplings_controls_and_habits_on_random_railways():
    railways, checked = (controlled_railway(seed) for seed in count()), 0
    valid = (
        Today(network, settings)
        for network, settings in railways
        if not EventNetwork.of(network, settings).broken(network.published)
    )
    for today in islice(valid, 5):
        room, check = Room(today, {}), RuleCheck(today)
        ways = [c for generate in GENERATORS[:3] for variants in generate(today) for c in variants]
        roomy = [changes for c in ways[::7] for changes in room.made_for(c.changes, c.about)]
        for changes in roomy[:: max(len(roomy) // 5, 1)]:
            checked += 1
            assert not list(filter(is_new_conflict, check.faults(changes)))
    assert checked > 15


@pytest.fixture(scope="module")
def pricing():
    today = today_of(REGION, trains=REGION_TURNS, trips=REGION_TRIPS)
    trips = trip_matrix(today.network, today.network.tables[StationOd])
    return Pricing.fitted(
        today, Objective(today.network, trips, today.settings), InProcessExecutor()
    )


def test_the_screen_ranks_changes_as_the_full_price_does(pricing):
    today, screen = pricing.today, screen_of(pricing)
    candidates = [next(variants) for generate in GENERATORS[1:3] for variants in generate(today)]
    changes = [c.changes for c in candidates] + [moved(today, R1=s) for s in (-600, 240, 600)]
    priced = [(one, pricing.price(one)) for one in changes]
    valid = [
        (screen.gain_s(one), -full.seconds) for one, full in priced if not pricing.faults(full)
    ]
    assert np.corrcoef(np.transpose(valid))[0, 1] > 0.85
    assert screen.gain_s(moved(today, IC1=0, R2=0)) == pytest.approx(0, abs=50)


def test_the_first_retiming_is_as_good_as_the_best_of_all_shifts_of_one_train(pricing):
    today, check = pricing.today, RuleCheck(pricing.today)
    others = {train: turn | {"frozen": train != "R1"} for train, turn in REGION_TURNS.items()}
    options = {"kinds": ["retime"], "most": 1, "max_shifted_trains": 0, "max_retime_s": 900}
    case = Case(REGION, REGION_TRIPS, railway={"trains": others}, **options)
    shifts = (moved(today, R1=shift) for shift in range(-900, 541, 60))  # later, its set misses R2
    least = min(pricing.price(one).seconds for one in shifts if not check.faults(one))
    best_hours = (pricing.published.seconds - least) / 3600
    assert case.rows[0]["estimated_hours_saved"] >= 0.98 * best_hours > 0


def test_changes_to_one_train_add_up_unless_one_reroutes_it():
    today = today_of(REGION, trains=REGION_TURNS)
    added, dropped, shortened = (
        next(
            c.changes
            for variants in generate(today)
            for c in variants
            if "IC1" in c.changes and word in c.action
        )
        for generate, word in (
            (times.added_stops, "X"),
            (times.dropped_stops, "Y"),
            (lengths.shortenings, "end train IC1"),
        )
    )
    both = merged(today.runs, added, dropped)["IC1"].calls
    assert both["stops"].tolist() == [1, 1, 1, 1, 0, 1]
    assert both["departure"].tolist() == [0, 660, 1080, 1440, 1680, 1980]
    assert merged(today.runs, added, added) is None
    assert merged(today.runs, added, shortened) is None
