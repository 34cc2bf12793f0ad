import json

import pytest

from pipelines.workspace.layout import Workspace
from tests.shared_data import DATA, needs_shared
from tests.workspaces import railtakt

TRIANGLE = "# three events\n1; 1; 2; 10; 20; 3\n2; 2; 3; 15; 30; 1\n3; 3; 1; 25; 28; 2\n"


@pytest.fixture
def solve(tmp_path):
    return lambda *arguments: railtakt(Workspace(tmp_path), "solve", *arguments)


@pytest.fixture
def instance(tmp_path):
    path = tmp_path / "triangle.txt"
    path.write_text(TRIANGLE)
    return path


def test_a_solved_timetable_is_written_and_evaluates_to_the_same(solve, instance, tmp_path):
    out = tmp_path / "new" / "times.txt"
    solved = solve(instance, "--iterations", 20, "--out", out, "--json")
    assert json.loads(solved.stdout)["objective"] == 10
    assert [line.split("; ")[0] for line in out.read_text().splitlines()] == ["1", "2", "3"]
    assert "Objective: 10 " in solve(instance, "--evaluate", out).stdout


def test_a_timetable_that_breaks_a_bound_exits_with_1_and_names_it(solve, instance, tmp_path):
    (tmp_path / "times.txt").write_text("1; 0\n2; 10\n3; 25\n")
    result = solve(instance, "--evaluate", tmp_path / "times.txt")
    assert result.exit_code == 1
    assert "from event 3 to 1: not within 25 to 28" in result.stdout


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("15; 30", "15; x", "row 3, column upper_bound: 'x' is no usable number"),
        ("15; 30", "15; 3", "row 3, column upper_bound: It lies below"),
        ("; 30; 1", "; 30", "row 3, column weight: The value is missing"),
    ],
)
def test_a_faulty_instance_is_refused_with_its_row(solve, instance, tmp_path, old, new, message):
    instance.write_text(TRIANGLE.replace(old, new))
    result = solve(instance, "--out", tmp_path / "times.txt")
    assert result.exit_code == 2
    assert message in " ".join(result.output.split())


@needs_shared
@pytest.mark.parametrize(
    ("name", "timetable", "value", "bound"),
    [
        ("Hamburg", "LBRTimetable", 141_629_305, 139_892_927),
        ("Schweiz_Fernverkehr", "LBRTimetable", 63_273_307, 60_084_289),
        ("Schweiz_Fernverkehr", "Timetable", 65_015_877, 60_084_289),
        ("Schweiz_Fernverkehr", "Timetable1", 62_622_935, 60_084_289),
        ("grid", "Timetable", 50_182, 47_824),
        ("toy_2", "Timetable", 19_127, 19_114),
        ("toy_2", "TimetabletrueOPT", 19_114, 19_114),
    ],
)
def test_timpasslib_timetables_have_their_known_values(solve, name, timetable, value, bound):
    folder = DATA / "bench" / "timpasslib" / name
    figures = json.loads(solve(folder, "--evaluate", folder / f"{timetable}.csv", "--json").stdout)
    assert (figures["objective"], figures["lower_bound"], figures["feasible"]) == (
        value,
        bound,
        True,
    )


@needs_shared
def test_lintims_toy_reaches_the_optimum_that_lintim_expects(solve, tmp_path):
    toy = DATA / "bench" / "lintim" / "toy"
    figures = json.loads(solve(toy, "--iterations", 1000, "--out", tmp_path / "t", "--json").stdout)
    assert figures["weighted_duration"] == 19_154


@needs_shared
def test_the_period_of_a_lintim_folder_follows_from_its_changes(solve):
    athens = DATA / "bench" / "lintim" / "athens"
    timetable = athens / "timetabling" / "Timetable-periodic.tim"
    figures = json.loads(solve(athens, "--evaluate", timetable, "--json").stdout)
    assert (figures["period"], figures["feasible"]) == (600, True)


def test_a_first_line_of_counts_gives_the_period(solve, instance, tmp_path):
    instance.write_text("# with counts\n3 3 50\n" + TRIANGLE)
    (tmp_path / "times.txt").write_text("1; 0\n2; 10\n3; 25\n")
    figures = json.loads(solve(instance, "--evaluate", tmp_path / "times.txt", "--json").stdout)
    assert (figures["period"], figures["objective"], figures["feasible"]) == (50, 0, True)


@pytest.mark.parametrize(
    ("counts", "message"),
    [
        ("4 3 60", "row 1, column activities: It announces 4 activities, but 3 follow"),
        ("3 2 60", "row 1, column events: It announces 2 events, but 3 are used"),
        ("3 3 0", "row 1, column period: The period is not positive"),
    ],
)
def test_counts_that_do_not_fit_the_file_are_refused(solve, instance, tmp_path, counts, message):
    instance.write_text(f"{counts}\n{TRIANGLE}")
    result = solve(instance, "--out", tmp_path / "times.txt")
    assert result.exit_code == 2
    assert message in " ".join(result.output.split())
