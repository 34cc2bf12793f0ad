import pytest

from models.faults import LISTED
from models.schema.controls import Coupling, EvenSpacing, GuaranteedTransfer, TimeWindow
from models.schema.layouts import OpenLine
from models.schema.railway import Call, Section, Station, Train
from models.schema.tables import Tables
from models.settings import Settings
from models.validation import input_problems
from tests.railways import railway_tables

SOUND = railway_tables({"T": "A 0, B 600-660, C 1200", "U": "A 0, B ~600, C 1200, D 1800"})
UNTIMED = {"arrival_s": None, "departure_s": None}


def attached(*cells):
    return dict(zip(Coupling.frame_schema(), cells, strict=True))


def changed(table, changes):
    """The sound railway with cells changed by row; a row number past the end adds one."""
    rows = dict(enumerate(SOUND[table].to_dicts()))
    rows |= {index: rows.get(index, {}) | cells for index, cells in changes.items()}
    return SOUND | Tables({table: rows.values()})


def added(table, *values, **cells):
    required = [column.name for column in table.columns() if column.required]
    return changed(table, {99: dict(zip(required, values, strict=True)) | cells})


LINE_PLAN = changed(Call, dict.fromkeys(range(3), UNTIMED))
FROZEN = Tables({Train: changed(Train, {0: {"frozen": True}})[Train]})
ONE_CALL = Tables({Call: SOUND[Call].slice(2)})
TURNS = {"turns_into": "T"}

FAULTS = {
    "empty cell": (changed(Call, {1: {"station_id": None}}), "calls", 1, "station_id"),
    "too small": (changed(Station, {2: {"tracks": 0}}), "stations", 2, "tracks"),
    "too large": (changed(Station, {0: {"latitude": 91}}), "stations", 0, "latitude"),
    "not finite": (changed(Train, {0: {"length_m": float("nan")}}), "trains", 0, "length_m"),
    "a date for a time": (changed(Call, {2: {"arrival_s": 10**9}}), "calls", 2, "arrival_s"),
    "no choice": (added(TimeWindow, "A", 0, 9, event="x"), "time_windows", 0, "event"),
    "doubled key": (changed(Call, {2: {"sequence": 1}}), "calls", 2, "sequence"),
    "unknown station": (changed(Call, {1: {"station_id": "X"}}), "calls", 1, "station_id"),
    "missing table": (SOUND | Tables({Train: []}), "trains", None, None),
    "no calls": (added(Train, "V"), "trains", 2, "train_id"),
    "one call": (SOUND | ONE_CALL, "calls", 0, "train_id"),
    "no section": (changed(Call, {1: {"station_id": "A"}}), "calls", 1, "station_id"),
    "falling ride": (changed(Call, {2: {"arrival_s": 659}}), "calls", 2, "arrival_s"),
    "falling dwell": (changed(Call, {1: {"departure_s": 599}}), "calls", 1, "departure_s"),
    "falling past a blank": (
        changed(Call, {4: UNTIMED, 5: {"arrival_s": -1}}),
        "calls",
        5,
        "arrival_s",
    ),
    "falling departure": (
        changed(Call, {1: UNTIMED | {"departure_s": -1}}),
        "calls",
        1,
        "departure_s",
    ),
    "no first time": (changed(Call, {0: UNTIMED}), "calls", 0, "departure_s"),
    "no last time": (changed(Call, {2: UNTIMED}), "calls", 2, "arrival_s"),
    "no minimum": (
        changed(Call, {0: UNTIMED, 1: UNTIMED, 2: UNTIMED | {"min_ride_s": None}}),
        *("calls", 2, "min_ride_s"),
    ),
    "frozen without times": (LINE_PLAN | FROZEN, "trains", 0, "frozen"),
    "section to itself": (added(Section, "A", "A"), "sections", 3, "to_station_id"),
    "section both ways": (added(Section, "B", "A"), "sections", 3, "to_station_id"),
    "no such track": (changed(Call, {1: {"track": 3}}), "calls", 1, "track"),
    "absurd tracks": (changed(Station, {0: {"tracks": 10**9}}), "stations", 0, "tracks"),
    "two into one": (changed(Train, {0: TURNS, 1: TURNS}), "trains", 1, "turns_into"),
    "coupled to itself": (added(Coupling, "T", "T", "A", "B"), "couplings", 0, "train_id"),
    "coupled off the run": (added(Coupling, "T", "U", "A", "D"), "couplings", 0, "train_id"),
    "coupled in a circle": (
        SOUND | Tables({Coupling: [attached("T", "U", "A", "C"), attached("U", "T", "B", "C")]}),
        *("couplings", 1, "train_id"),
    ),
    "window without event": (
        added(TimeWindow, "A", 0, 9, train_id="T", event="arrival"),
        *("time_windows", 0, "station_id"),
    ),
    "transfer to a pass": (
        added(GuaranteedTransfer, "B", "T", "U", 300),
        *("guaranteed_transfers", 0, "to_train_id"),
    ),
    "empty transfer range": (
        added(GuaranteedTransfer, "C", "T", "U", 300, min_transfer_s=301),
        *("guaranteed_transfers", 0, "max_transfer_s"),
    ),
    "unknown line": (added(EvenSpacing, "IC"), "even_spacing", 0, "line_id"),
    "line without a route": (added(OpenLine, "A", "yard"), "open_lines", 0, "open_line_id"),
}

ALLOWED = {
    "a published timetable that breaks rules": SOUND,
    "a line plan": LINE_PLAN,
    "a blank time between the ends": changed(Call, {4: UNTIMED}),
    "a ride of 0 s": changed(Call, {1: {"arrival_s": 0}}),
    "a section that is not listed": SOUND | Tables({Section: SOUND[Section].head(1)}),
    "a coupling": added(Coupling, "T", "U", "A", "C"),
    "a change of leader": SOUND
    | Tables({Coupling: [attached("T", "U", "A", "B"), attached("U", "T", "B", "C")]}),
    "a window": added(TimeWindow, "A", 0, 9, train_id="T"),
    "a train as its own line": added(EvenSpacing, "T"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_one_problem_at_its_cell(fault):
    tables, *place = FAULTS[fault]
    problems = input_problems(tables, Settings())
    assert [[problem.table, problem.index, problem.column] for problem in problems] == [place]


@pytest.mark.parametrize("case", ALLOWED)
def test_what_can_be_planned_is_no_problem(case):
    assert input_problems(ALLOWED[case], Settings()) == []


def test_a_line_plan_has_no_timetable_to_keep():
    (problem,) = input_problems(LINE_PLAN, Settings(keep_timetable=True))
    assert "no timetable to keep" in problem.message


def test_a_fault_in_many_rows_is_counted():
    idle = {99 + number: {"train_id": f"V{number}"} for number in range(LISTED + 7)}
    problems = input_problems(changed(Train, idle), Settings())
    assert (len(problems), "7 more rows" in problems[-1].cure) == (LISTED, True)
