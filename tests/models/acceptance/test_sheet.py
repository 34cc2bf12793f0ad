"""The acceptance sheet, on railways small enough to work out by hand."""

from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog

from models.acceptance.compression import compressed_s
from models.acceptance.stage import acceptance_sheet
from models.acceptance.summary import sheet_summary
from models.schema.acceptance import HabitCheck, HabitException, SectionOccupation, TrainShift
from models.schema.evaluation import SimulationResult
from models.schema.railway import NetworkCall, PlannedCall
from models.schema.reports import Measure
from models.schema.tables import Tables
from models.settings import Settings
from tests.railways import railway_tables

HALF_HOURLY = {"T1": "A 0, B 600-660, C 1260", "T2": "A 1800, B 2400-2460, C 3060"}


def sheet(changed, runs=HALF_HOURLY, settings=None, minutes=(), **overrides):
    planned = PlannedCall.selected_from(railway_tables(runs | changed)[NetworkCall])
    simulated = [
        {"timetable": name, "kpi": "minutes_per_passenger", "value": value, "unit": "minutes"}
        for name, value in zip(("published", "optimised"), minutes, strict=False)
    ]
    tables = railway_tables(runs, **overrides)
    tables |= Tables({PlannedCall: planned, SimulationResult: simulated})
    return tables | acceptance_sheet(tables, settings or Settings())


def states(tables):
    return dict(tables[HabitCheck].select("habit", "state").rows())


def test_the_published_timetable_keeps_every_habit():
    tables = sheet({})
    assert list(states(tables).values()) == ["kept"] * 5 + ["switched off"]
    assert tables[HabitException].is_empty()
    assert "Trains moved: 0 of 2." in " ".join(sheet_summary(tables, Settings()))


@pytest.mark.parametrize(
    ("run", "habit", "excess_s"),
    [
        ("A 1830, B 2430-2460, C 3060", "whole_minutes", 30),
        ("A 1800, B 2400-2700, C 3300", "no_long_stands", 60),
        ("A 1800, B 2400-2460, C 3400", "no_slow_trains", 40),
        ("A 1980, B 2580-2640, C 3240", "even_intervals", 120),
    ],
)
def test_a_habit_given_up_is_named_with_its_train(run, habit, excess_s):
    tables = sheet({"T2": run})
    assert states(tables)[habit] == "given up"
    found = tables[HabitException].filter(habit=habit).row(0, named=True)
    assert "T2" in (found["train_id"], found["other_train_id"])
    assert found["excess_s"] == excess_s
    assert f"Habit not kept, {habit.replace('_', ' ')}" in " ".join(
        sheet_summary(tables, Settings())
    )


def test_a_habit_that_the_published_timetable_lacks_does_not_apply():
    found = states(sheet({}, {"T1": "A 10, B 600", "T2": "A 500, B 1090"}))
    assert found["whole_minutes"] == found["even_intervals"] == "not applicable"


def test_the_papers_profile_has_no_habits():
    tables = sheet({"T2": "A 1830, B 2430-3000, C 3600"}, settings=Settings(profile="papers"))
    assert set(states(tables).values()) == {"switched off"}


@pytest.mark.parametrize(
    ("minutes", "state"), [((30, 29.9), "kept"), ((30, 29.99), "given up"), ((), "not checked")]
)
def test_a_change_must_gain_more_than_its_price(minutes, state):
    tables = sheet({"T2": "A 1860, B 2460-2520, C 3120"}, minutes=minutes)
    assert states(tables)["change_must_pay"] == state


def test_a_train_is_shifted_the_short_way_round_and_its_supplement_counted():
    rows = sheet({"T1": "A 3480, B 4080-4260, C 4860"})[TrainShift]
    columns = "shift_s", "largest_shift_s", "longest_added_dwell_s", "supplement_s"
    assert rows.select(columns).rows() == [(-120, 120, 120, 120), (0, 0, 0, 0)]
    assert rows["supplement_share"][0] == pytest.approx(120 / 1260)


def test_a_track_over_its_limit_is_counted_and_a_suburban_one_has_its_own():
    runs, single = {"T1": "A 0, B 1440", "T2": "B 1800, A 3240"}, {"A-B": {"tracks": 1}}
    metro = {train: {"category": "M"} for train in runs}
    for categories, over in ((), 1), (("M",), 0):
        settings = Settings(acceptance={"suburban_categories": categories})
        tables = sheet({}, runs, settings, sections=single, trains=metro)
        assert tables[SectionOccupation]["occupation_share"].to_list() == [0.8, 0.8]
        assert tables[Measure].filter(kpi="tracks_over_limit")["value"].to_list() == [over, over]


@pytest.mark.parametrize("seed", range(12))
def test_compression_finds_the_shortest_period_of_a_linear_programme(seed):
    random, count, headway = np.random.default_rng(seed), 1 + seed % 6, 120
    ride, forward = random.integers(30, 900, count), random.random(count) < 0.7
    rows, least = [], []

    def behind(one, other, periods):
        """Both ends of the section, for `other` after `one`. The last variable is the period."""
        row = np.eye(count + 1)[other] - np.eye(count + 1)[one] + periods * np.eye(count + 1)[-1]
        same_way = headway, headway + ride[one] - ride[other]
        for gap in same_way if forward[one] == forward[other] else [ride[one]]:
            rows.append(-row)
            least.append(-gap)

    for one, other in combinations(range(count), 2):
        behind(one, other, 0)
        behind(other, one, 1)
    for train in range(count):
        behind(train, train, 1)
    shortest = linprog(np.eye(count + 1)[-1], rows, least).fun
    assert compressed_s(ride, forward, headway) == pytest.approx(shortest)
