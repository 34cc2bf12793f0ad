"""Plans from names and times, and what is refused."""

from datetime import datetime

import pytest

from models.possessions.checks.inputs import possession_problems
from models.possessions.problem.plans import plans_of
from models.schema.possessions import Possession, PossessionCandidate, PossessionWindow
from models.schema.railway import Platform
from models.schema.tables import Tables
from models.settings import Settings
from tests.models.possessions.cases import SHUTTLE, case, closing


def day(number):
    return number and datetime(2026, 5, number)


def dated(name, starts=None, ends=None, plan=None):
    return closing(name, plan=plan, starts=day(starts), ends=day(ends))


def plans(*rows):
    return {plan.name: plan.times for plan in plans_of(Tables({Possession: rows}))}


def test_overlapping_times_form_the_largest_plans():
    found = plans(dated("A", 1, 4), dated("B", 3, 7), dated("C", 6, 9), dated("D", 9, 10))
    assert found == {"A+B": (day(3), day(4)), "B+C": (day(6), day(7)), "D": (day(9), day(10))}


def test_a_row_without_times_is_always_in_force():
    assert list(plans(dated("A"), dated("B", 1, 2), dated("C", 5))) == ["A+B", "A+C"]
    assert plans(*map(dated, "ABCDE")) == {"A+B+C+2 more": (None, None)}


def test_named_plans_stay_apart_and_keep_their_names():
    found = plans(dated("X", 1, 9, plan="A"), dated("A", 1, 2), dated("A", 3, 4))
    assert list(found) == ["A", "A (2)", "A (3)"]


def problems(rows, extra=None):
    runs = SHUTTLE | {"round": "A 900, X 1200, C 1500", "branch": "D 0, E 600"}
    platforms = {Platform: [{"station_id": "B", "platform_id": "10a"}]}
    tables = case(runs, rows, platforms | (extra or {}), stations={"B": {"name": "Brugge"}})
    return list(map(str, possession_problems(tables, Settings())))


def test_sound_possessions_have_no_problems():
    assert problems([closing("B-A", 2), closing("B-D"), closing("B", 1, platform_id="10a")]) == []


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (closing("A-E"), "to_station_id: There is no section between 'A' and 'E'"),
        (closing("A-E"), "From 'A' a section leads to 'B' (Brugge) or 'X'. From 'E' a section"),
        (closing("A-A"), "There is no section"),
        (closing("A-C"), "trains take 2 ways"),
        (closing("A-B", 3), "closed_tracks: The section between 'A' and 'B' (Brugge) has only 2"),
        (closing("A", 5), "closed_tracks: 'A' has only 4"),
        (closing("B", platform_id="10"), "Did you mean '10a'?"),
        (closing("B", 2, platform_id="10a"), "one track"),
        (closing("A-B", platform_id="1"), "not on a line"),
        (dated("A", 2, 2), "not after it starts"),
    ],
)
def test_a_faulty_row_is_named_with_its_cure(row, words):
    (problem,) = problems([closing("A"), row])
    assert problem.startswith("possessions, row 2, column")
    assert words in problem


def test_windows_need_room_for_every_work_and_names_of_their_own():
    windows = [{"window_id": "May", "max_possessions": 1}, {"window_id": "P"}]
    only_may = [{"possession_id": work, "window_id": "May"} for work in "AB"]
    extra = {PossessionWindow: windows, PossessionCandidate: only_may}
    named_twice, no_room = problems([dated("A"), dated("B"), closing("C")], extra)
    assert "called 'P' too" in named_twice
    assert "no room" in no_room
