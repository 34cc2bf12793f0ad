from datetime import datetime

import pytest

from models.schema.demand import StationCount
from models.schema.possessions import PossessionWindow
from models.schema.railway import Call, Section, Station, Train
from pipelines.formats.tables.times import parse_seconds
from tests.input_files import read_file


def read_column(folder, table, column, cells, **options):
    """The values and problems of one column, in a file whose other required cells are fine."""
    others = [c.name for c in table.columns() if c.required and c.name != column]
    lines = [[*others, column], *([*["1"] * len(others), cell] for cell in cells)]
    frame, source = read_file(folder, table, "\n".join(map(";".join, lines)), **options)
    return frame[column].to_list(), source.problems


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["5.827", "1.5"], [5.827, 1.5]),
        (["5.827", "0.125"], [5.827, 0.125]),
        (["5.827", "1,5"], [5827, 1.5]),
        (["5.827", "1.234.567"], [5827, 1234567]),
        (["5,827", "1,234.5"], [5827, 1234.5]),
        (["5.827", "5.240", "20"], [5827, 5240, 20]),
        (["5 827,5", "5\u202f827", "5'827", "2.105E+02"], [5827.5, 5827, 5827, 210.5]),
    ],
)
def test_the_rest_of_the_column_settles_a_number(tmp_path, cells, expected):
    assert read_column(tmp_path, StationCount, "boardings", cells) == (expected, [])


def test_an_ambiguous_number_is_refused_until_a_setting_settles_it(tmp_path):
    cells = ["20", "5.827"]
    _, (problem,) = read_column(tmp_path, StationCount, "boardings", cells)
    assert (problem.row, problem.column) == (3, "boardings")
    assert "'5.827'" in problem.message
    assert "decimal_mark" in problem.cure
    for mark, value in (".", 5.827), (",", 5827):
        read = read_column(tmp_path, StationCount, "boardings", cells, decimal_mark=mark)
        assert read == ([20, value], [])


def test_what_a_column_measures_settles_a_number(tmp_path):
    assert read_column(tmp_path, Section, "length_km", ["7.910", "2"]) == ([7.91, 2], [])
    assert read_column(tmp_path, Train, "seats", ["1.250"]) == ([1250], [])


def test_another_column_settles_a_number(tmp_path):
    frame, _ = read_file(tmp_path, StationCount, "station_id;boardings;alightings\nA;5.827;1,5")
    assert frame.row(0) == ("A", 5827, 1.5)


@pytest.mark.parametrize("cell", ["2.5", "two", "1e30", "inf", "1.2.3", "1 2", "{0}"])
def test_what_is_no_whole_number_is_refused(tmp_path, cell):
    _, (problem,) = read_column(tmp_path, Station, "tracks", ["4.0", cell])
    assert (problem.row, problem.message) == (3, f"{cell!r} is no whole number.")


def test_truth_has_many_spellings(tmp_path):
    cells = ["YES", "1", "Vrai", "x", "no", "0", "FALSE", "", "n/a", "maybe"]
    values, problems = read_column(tmp_path, Station, "can_turn", cells)
    assert values == [True] * 4 + [False] * 3 + [None] * 3
    assert [problem.row for problem in problems] == [11]


@pytest.mark.parametrize(
    ("text", "seconds"),
    {
        "7:05": 25500,
        "25:10:30": 90630,
        "07:05:00.000": 25500,
        "7h05": 25500,
        "07.05.00": 25500,
        "12:05 AM": 300,
        "1:05 pm": 47100,
        "1 day, 1:00:00": 90000,
        "-0:01": -60,
        "5 min": 300,
        "PT1M30S": 90,
        "7:65": None,
        "7.05": None,
        "13:00 PM": None,
        "pt": None,
    }.items(),
)
def test_times_have_many_spellings(text, seconds):
    assert parse_seconds(text) == seconds


def test_a_clock_that_passes_midnight_counts_on(tmp_path):
    content = "train_id,sequence,station_id,arrival_s,departure_s\n"
    content += "T,3,C,00:20,\nT,1,A,,23:50\nT,2,B,23:59,00:01\nU,1,A,,00:20\n"
    frame, _ = read_file(tmp_path, Call, content)
    times = [(87600, None), (None, 85800), (86340, 86460), (None, 1200)]
    assert frame.select("arrival_s", "departure_s").rows() == times


def test_dates_have_many_spellings(tmp_path):
    cells = ["2026-04-03", "2026-04-03T00:00+02:00", "03.04.2026", "3 Apr 2026", "April 3, 2026"]
    cells += ["20260403", "46115", "2026-04-02 24:00", "2026/4/3"]
    read = read_column(tmp_path, PossessionWindow, "starts", cells)
    assert read == ([datetime(2026, 4, 3)] * len(cells), [])


@pytest.mark.parametrize(
    ("other", "options", "month"),
    [("25/04/2026", {}, 4), ("04/25/2026", {}, 3), ("", {"date_order": "mdy"}, 3)],
)
def test_other_dates_or_a_setting_settle_day_and_month(tmp_path, other, options, month):
    cells = ["03/04/2026", other]
    values, problems = read_column(tmp_path, PossessionWindow, "starts", cells, **options)
    assert (values[0].month, problems) == (month, [])


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("03/04/2026", "date_order"), ("31/02/2026", "no date"), ("22:00", "no date")],
)
def test_an_ambiguous_or_incomplete_date_is_refused(tmp_path, cell, cause):
    _, (problem,) = read_column(tmp_path, PossessionWindow, "starts", [cell])
    assert cause in str(problem)


def test_ids_lose_a_spreadsheets_decimals_but_keep_their_own(tmp_path):
    assert read_column(tmp_path, Train, "line_id", ["12.0", "IC"])[0] == ["12", "IC"]
    kept = ["1.0", "1.1", "007", "NA", "'s Hertogenbosch"]
    assert read_column(tmp_path, Train, "line_id", kept)[0] == kept
