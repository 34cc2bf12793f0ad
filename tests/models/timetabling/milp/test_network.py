"""The MILP keeps whatever the event-activity network holds, and names it."""

import highspy
import numpy as np
import pytest

from models.flows.objective import Objective, trip_matrix
from models.network.activities import event_network
from models.network.activities.family import periodic
from models.network.controls import broken_controls
from models.network.events import arrival, departure
from models.network.habits import broken_habits
from models.network.network import Timetable
from models.network.rules import broken_rules
from models.schema.controls import TimeWindow
from models.schema.demand import StationOd
from models.settings import Settings
from models.timetabling.milp.leeway import Leeway
from models.timetabling.milp.solve import Separation, reoptimise, retime, solve_whole, whole_model
from tests.controlled_railways import controlled_railway, disturbed
from tests.models.timetabling.milp.test_constraints import admits
from tests.tiny_railways import objective_of

FEEDER = {"X": "A 0, B 600", "Y": "B 1500, C 2100"}


def controlled(seed):
    network, settings = controlled_railway(seed)
    return Objective(network, trip_matrix(network, network.tables[StationOd]), settings)


def faults(objective, timetable):
    given = objective.network, timetable, objective.settings
    return broken_rules(*given[:2]) + broken_controls(*given) + broken_habits(*given)


def valid_as_published(seeds):
    objectives = map(controlled, seeds)
    return [one for one in objectives if not faults(one, one.network.published)]


@pytest.mark.parametrize("use", ["retime", "reoptimise", "whole"])
def test_a_new_function_in_the_network_is_kept_with_no_change_here(use, monkeypatch):
    def time_for_coffee(network):
        return periodic([(arrival(1), departure(2), 840, 1200)], network.period_s)

    def transfer_s():
        given = objective, published, objective.evaluate(published)
        found, _ = {
            "retime": lambda: retime(*given, 20, reach_s=180),
            "reoptimise": lambda: reoptimise(*given, [1], 20),
            "whole": lambda: solve_whole(*given, 20),
        }[use]()
        return (found.departure[2] - found.arrival[1]) % 3600

    objective = objective_of(FEEDER, Settings(), trips={("A", "C"): 1})
    published = objective.network.published
    assert transfer_s() < 840
    monkeypatch.setattr(event_network, "RULES", [*event_network.RULES, time_for_coffee])
    assert transfer_s() == 840


def test_the_model_and_the_checkers_agree_on_rules_controls_and_habits():
    random, verdicts = np.random.default_rng(0), []
    for objective in valid_as_published(range(60)):
        for _ in range(4):
            timetable = disturbed(objective.network, random)
            found = {fault.rule for fault in faults(objective, timetable)}
            # The model takes frozen trains as they are published, and has no times off its grid.
            if "frozen" not in found and not (np.array(timetable) % 6).any():
                verdicts.append(not found)
                assert admits(objective, timetable) == verdicts[-1], found
    assert 0.2 < np.mean(verdicts) < 0.8


def test_retiming_and_leeway_move_by_whole_minutes_and_break_no_habit():
    moved = 0
    for objective in valid_as_published(range(60)):
        published = objective.network.published
        given = objective, published, objective.evaluate(published)
        later = int(published.departure[3] - published.departure[0]) + 6
        apart = [Separation(departure(0), departure(3), later)]
        times = Leeway(*given, reach_s=120).times_with(apart)
        found, _ = retime(*given, 20, reach_s=120, separations=apart, least_harm=True)
        if times is not None:
            broken = {fault.rule for fault in faults(objective, Timetable(*times.T.copy()))}
            assert broken <= {"train_sets"}
            assert found is not None or broken
            moved += 1
        if found is not None:
            assert faults(objective, found) == []
            assert (found.departure[3] - found.departure[0] - later) % 1800 >= 54
    assert moved > 2


def test_habits_yield_before_a_network_is_called_infeasible():
    window = {"train_id": "X", "station_id": "A", "from_s": 12, "until_s": 24}
    objective = objective_of(FEEDER, Settings(profile="railway"), extra={TimeWindow: [window]})
    found, _ = solve_whole(objective, None, None, 20)
    assert 12 <= found.departure[0] % 3600 <= 24


def test_a_written_lp_file_names_its_rules_trains_and_stations(tmp_path):
    runs = {"X": "A 0, B 600-660, C 1200", "Y": "A 600, B 1200-1260, C 1800", "Z": "C 0, B 600"}
    objective = objective_of(
        runs,
        Settings(profile="railway", resolution_s=30),
        sections={"B-C": {"tracks": 1}},
        stations={"B": {"tracks": 1}},
        trips={("A", "C"): 1},
    )
    model = whole_model(objective, None, None, seed=0).finish()
    model.write(str(tmp_path / "model.lp"), io_options={"symbolic_solver_labels": True})
    reader = highspy.Highs()
    reader.silent()
    assert reader.readModel(str(tmp_path / "model.lp")) == highspy.HighsStatus.kOk
    rows = reader.getLp().row_names_
    families = {row[4:].partition("(")[0] for row in rows}
    expected = {"ride", "dwell", "headway", "single_track", "station_capacity", "whole_minutes"}
    assert families >= expected | {"long_stand", "origin_wait", "carried_delay", "cycle"}
    assert any("headway" in row and "X_A_dep_to_Y_A_dep" in row for row in rows)
