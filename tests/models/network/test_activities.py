"""The activities and the checker state each rule apart. Here they are held against each other."""

from collections import Counter

import numpy as np
import pytest

from models.network import patterns
from models.network.activities.event_network import EventNetwork
from models.network.controls import broken_controls
from models.network.events import event_times
from models.network.habits import broken_habits
from models.network.network import Timetable
from models.network.rules import broken_rules, train_sets
from models.settings import Settings
from tests.controlled_railways import controlled_railway, disturbed
from tests.railways import railway


def found_by_checker(network, timetable, settings):
    broken = broken_rules(network, timetable) + broken_controls(network, timetable, settings)
    return {one.rule for one in broken + broken_habits(network, timetable, settings)}


def test_the_network_and_the_checker_find_the_same_rules_broken():
    broken, accepted, tried = Counter(), 0, 0
    for seed in range(60):
        network, settings = controlled_railway(seed)
        events, random = EventNetwork.of(network, settings), np.random.default_rng(seed)
        for _ in range(12):
            timetable = disturbed(network, random)
            found = found_by_checker(network, timetable, settings)
            if found & {"ride", "dwell"}:  # no other rule is defined where time runs backwards
                assert events.broken(timetable) & {"ride", "dwell"} == found & {"ride", "dwell"}
            else:
                assert events.broken(timetable) == found, f"seed {seed}"
                seconds = events.train_set_seconds(event_times(timetable))
                assert seconds == pytest.approx(network.period_s * train_sets(network, timetable))
            broken.update(found)
            accepted, tried = accepted + (not found), tried + 1
    assert set(broken) == {*events.families, "station_capacity", "train_sets"}
    assert accepted > 20 and max(broken.values()) < 0.7 * tried


@pytest.mark.parametrize(("tracks", "broken"), [(2, set()), (1, {"station_capacity"})])
def test_a_short_turn_where_nothing_can_shunt_needs_only_its_minimum(tracks, broken):
    network = railway(
        {"out": "A 0, B 600", "back": "B 780, A 1380"},
        stations={"B": {"can_shunt": False, "tracks": tracks}},
        trains={"out": {"turns_into": "back", "min_turn_s": 180}},
    )
    assert EventNetwork.of(network, Settings()).broken(network.published) == broken
    assert found_by_checker(network, network.published, Settings()) == broken


def intervals_of(*starts):
    runs = {f"T{number}": f"A {start}, B {start + 600}" for number, start in enumerate(starts)}
    return {tuple(interval) for interval in patterns.even_intervals(railway(runs), 60)}


def test_even_intervals_are_found_beside_an_extra_train():
    assert intervals_of(0, 1860, 900) == {(0, 1, 1800)}
    assert intervals_of(0, 1200, 2400, 500) == {(0, 1, 1200), (1, 2, 1200), (2, 0, 1200)}
    assert intervals_of(0, 1200) == intervals_of(0, 1861) == set()


def test_a_habit_that_a_timetable_has_given_up_no_longer_binds_it():
    network = railway({"T": "A 0, B 600-660, C 1200-1260, D 1800"})
    events = EventNetwork.of(network, Settings(profile="railway"))
    stands_at_b = Timetable(np.array([0, 600, 1440, 2040]), np.array([0, 900, 1500, 2040]))
    stands_at_c = Timetable(np.array([0, 600, 1200, 2040]), np.array([0, 660, 1500, 2040]))
    assert events.broken(stands_at_b) == {"long_stand"}
    assert events.with_habits_of(stands_at_b).broken(stands_at_b) == set()
    assert events.with_habits_of(stands_at_b).broken(stands_at_c) == {"long_stand"}


def test_a_setting_that_the_user_writes_wins_over_the_profile():
    papers = Settings(profile="papers", habits={"max_added_dwell_s": 90}).habits_kept
    assert (papers.max_added_dwell_s, papers.whole_minutes) == (90, False)
    default = Settings(profile="railway", habits={"no_long_stands": False}).habits_kept
    assert (default.max_added_dwell_s, default.max_added_run_s) == (None, 300)


@pytest.mark.parametrize(("written", "grid"), [(6, 1), (30, 30)])
def test_the_default_grid_gives_way_to_times_in_seconds(written, grid):
    network = railway({"T": "A 0, B 115-135, C 250"})
    assert patterns.resolution_s(network, Settings(resolution_s=written)) == grid
