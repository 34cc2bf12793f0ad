"""The model admits exactly the timetables that the rule checker admits."""

import numpy as np
import pytest

from models.network.controls import broken_controls
from models.network.events import event_times
from models.network.rules import broken_rules
from models.schema.controls import Coupling, EvenSpacing, GuaranteedTransfer, TimeWindow
from models.settings import Settings
from models.timetabling.milp import capacity, constraints
from models.timetabling.milp.solve import retime, whole_model
from tests.tiny_railways import (
    objective_of,
    random_runs,
    random_timetable,
    random_trips,
    tiny_settings,
)

PAIR = {"X": "A 0, B 600-660, C 1200", "Y": "A 600, B 1200-1260, C 1800"}
THERE_AND_BACK = {"X": "A 0, B 600", "Y": "B 720, A 1320"}
TOGETHER = {"from_station_id": "A", "to_station_id": "B"}
X_TO_Y = {"station_id": "B", "from_train_id": "X", "to_train_id": "Y"}

BREACHES = {
    "headways on entering": ("headway", {"X": "A 0, B 600", "Y": "A 120, B 900"}, {}),
    "headways on leaving": ("headway", {"X": "A 0, B 600", "Y": "A 300, B 720"}, {}),
    "order on the line": ("headway", {"X": "A 0, B 900", "Y": "A 300, B 600"}, {}),
    "single track": (
        "single_track",
        {"X": "A 0, B 600", "Y": "B 540, A 1140"},
        {"sections": {"A-B": {"tracks": 1}}},
    ),
    "overtaking": (
        "overtaking",
        {"X": "A 0, B 600-1200, C 1800", "Y": "A 300, B ~900, C 1500"},
        {"stations": {"B": {"can_overtake": False}}},
    ),
    "full station": (
        "station_capacity",
        {"X": "A 0, B 600-660, C 1200", "Y": "C 60, B 660-720, A 1320"},
        {"stations": {"B": {"tracks": 1}}},
    ),
    "standing train": (
        "station_capacity",
        {"X": "A 0, B 600", "Y": "B 1800, A 2400", "Z": "A 600, B ~1200, C 1800"},
        {
            "stations": {"B": {"tracks": 1, "can_shunt": False}},
            "trains": {"X": {"turns_into": "Y"}},
        },
    ),
    "turn": (
        "turn",
        THERE_AND_BACK,
        {"trains": {"X": {"turns_into": "Y"}}, "settings": {"max_extra_train_sets": 1}},
    ),
    "train sets": (
        "train_sets",
        THERE_AND_BACK,
        {"trains": {"Y": {"turns_into": "X"}}, "settings": {"max_extra_train_sets": -0.1}},
    ),
    "coupling": (
        "coupling",
        PAIR,
        {"extra": {Coupling: [{"train_id": "Y", "leading_train_id": "X"} | TOGETHER]}},
    ),
    "time window": (
        "time_window",
        PAIR,
        {"extra": {TimeWindow: [{"station_id": "B", "from_s": 0, "until_s": 900}]}},
    ),
    "guaranteed transfer": (
        "guaranteed_transfer",
        PAIR,
        {"extra": {GuaranteedTransfer: [X_TO_Y | {"max_transfer_s": 300}]}},
    ),
    "even spacing": (
        "even_spacing",
        PAIR,
        {
            "extra": {EvenSpacing: [{"line_id": "L"}]},
            "trains": {"X": {"line_id": "L"}, "Y": {"line_id": "L"}},
        },
    ),
}


def admits(objective, timetable):
    model = whole_model(objective, timetable, None, seed=0)
    times = event_times(timetable) // model.programme.events.resolution_s
    model.finish()
    for event, ticks in model.programme.ticks.items():
        model.programme.model.row("as_given", "", ticks == int(times[event]))
    return model.solve(20, seed=0)[1].solved


def faults(objective, timetable):
    network = objective.network
    return broken_rules(network, timetable) + broken_controls(
        network, timetable, objective.settings
    )


def leave_out(family, monkeypatch):
    keep = constraints.keep_family
    monkeypatch.setattr(
        constraints, "keep_family", lambda *given: given[1] == family or keep(*given)
    )
    for module in capacity, constraints:
        monkeypatch.setattr(module, family, lambda *_: None, raising=False)


def breach(name):
    family, runs, overrides = BREACHES[name]
    overrides = dict(overrides)
    settings = Settings(profile="papers", resolution_s=60, **overrides.pop("settings", {}))
    return family, objective_of(runs, settings, **overrides)


@pytest.mark.parametrize("name", BREACHES)
def test_one_family_alone_refuses_each_breach(name, monkeypatch):
    family, objective = breach(name)
    published = objective.network.published
    assert faults(objective, published)
    assert not admits(objective, published)
    leave_out(family, monkeypatch)
    assert admits(objective, published)


@pytest.mark.parametrize("name", BREACHES)
def test_the_whole_model_mends_each_breach(name):
    _, objective = breach(name)
    model = whole_model(objective, objective.network.published, None, seed=0)
    model.finish()
    assert faults(objective, model.solve(20, seed=0)[0]) == []


def test_minimum_times_alone_refuse_a_short_ride(monkeypatch):
    objective = objective_of(
        {"X": "A 0, B 600-660, C 1200"}, Settings(profile="papers", resolution_s=60)
    )
    hasty = objective.network.published._replace(departure=np.array([0, 720, 1200]))
    assert not admits(objective, hasty)
    leave_out("ride", monkeypatch)
    assert admits(objective, hasty)


def random_objective(random):
    runs = random_runs(random, trains=3)
    stations = {
        name: {
            "tracks": int(random.integers(1, 4)),
            "can_overtake": bool(random.random() < 0.3),
            "can_shunt": bool(random.random() < 0.3),
        }
        for name in "ABC"
    }
    sections = {
        name: {"tracks": int(random.integers(1, 3)), "headway_s": int(random.choice([0, 50, 60]))}
        for name in ("A-B", "B-C")
    }
    turn = {"turns_into": "T1", "min_turn_s": int(random.choice([0, 100, 240]))}
    return objective_of(
        runs,
        tiny_settings(profile="papers", max_extra_train_sets=0.5),
        stations=stations,
        sections=sections,
        trains={"T0": turn},
        trips=random_trips(random),
    )


def test_the_model_and_the_checker_agree_on_random_timetables():
    random, verdicts = np.random.default_rng(1), []
    for _ in range(14):
        objective = random_objective(random)
        timetables = [random_timetable(objective.network, random) for _ in range(40)]
        # The nearly valid ones are those that tell the rules apart.
        timetables.sort(key=lambda timetable: len(faults(objective, timetable)))
        for timetable in timetables[:12:3]:
            verdicts.append(not faults(objective, timetable))
            assert admits(objective, timetable) == verdicts[-1]
    assert 0.2 < np.mean(verdicts) < 0.8


def test_retiming_keeps_a_valid_timetable_valid():
    random, moved = np.random.default_rng(2), 0
    for _ in range(24):
        objective = random_objective(random)
        timetables = (random_timetable(objective.network, random) for _ in range(40))
        if valid := next((one for one in timetables if not faults(objective, one)), None):
            retimed, _ = retime(objective, valid, objective.evaluate(valid), 20, reach_s=180)
            assert faults(objective, retimed) == []
            moved += not np.array_equal(retimed, valid)
    assert moved > 4
