import json

import polars as pl
import pytest

from tests.workspaces import SMALL_RAILWAY, planned, railtakt, small_workspace, write_scenario

CALLS = SMALL_RAILWAY["calls.csv"]
BETTER_TRANSFER = CALLS.replace("2100", "900").replace("2700", "1500")


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    """`base`, and `direct` whose local train starts at A. Both keep their published times."""
    workspace = small_workspace(tmp_path_factory.mktemp("compare"))
    (workspace.inputs / "base" / "possessions.csv").unlink()
    calls = CALLS.replace("L1,1,B,,2100", "L1,0,A,,1440\nL1,1,B,2040,2100")
    files = {"scenario.toml": 'extends = "base"\n', "calls.csv": calls}
    write_scenario(workspace.inputs / "direct", files)
    for scenario in "base", "direct":
        planned(workspace, scenario, keep_timetable=True, simulation={"runs": 2})
    return workspace


def answer(workspace, *arguments):
    result = railtakt(workspace, *arguments, "--json")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def test_scenarios_with_different_lines_are_compared(workspace, tmp_path):
    found = answer(workspace, "compare", "base:published", "direct", "--to", tmp_path)
    (winner,) = (pair for pair in found["winning_pairs"] if pair["change_minutes"] < -1)
    assert (winner["origin_station_name"], winner["destination_station_name"]) == ("A", "D")
    assert winner["change_minutes"] == pytest.approx(-39, abs=0.3)
    assert len(pl.read_csv(tmp_path / "pair_changes.csv")) == 3
    text = railtakt(workspace, "compare", "direct", workspace.inputs / "base").output
    assert "a loss of" in text and "Pairs that lose most" in text and "A to D" in text


def test_a_kept_timetable_has_no_winners_or_losers(workspace):
    found = answer(workspace, "compare", "published", "optimised", "--scenario", "base")
    assert found["totals"]["gain_percent"] == 0
    assert found["winning_pairs"] == found["losing_stations"] == found["notes"] == []


def test_a_file_of_times_is_evaluated_on_the_scenario(workspace, tmp_path):
    (file := tmp_path / "mine.csv").write_text(BETTER_TRANSFER)
    found = answer(workspace, "compare", "published", file, "--scenario", "base")
    assert found["totals"]["passenger_hours_saved"] == pytest.approx(50 * 20 / 60, abs=0.01)
    realised = found["verdict"]["gain_percent"]
    assert realised["calm"]["value"] == pytest.approx(found["totals"]["gain_percent"], abs=0.3)
    assert found["verdict"]["outcome"] == "better" and realised["rough"]["low"] > 0


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CALLS.replace("L1,2,D,2700,\n", ""), "call 2 of 'L1'"),
        (CALLS.replace("2700", "2000"), "row 9, column arrival_s: The times of 'L1' run backwards"),
        (CALLS.replace("L1,2,D", "L1,2,C"), "row 9: The scenario has no call 2 of 'L1' at 'C'"),
        (CALLS.replace("2700", ""), "row 9, column arrival_s: The call has no time"),
        (CALLS.replace("2700", "soon"), "row 9, column arrival_s"),
        (CALLS + "L1,2,D,2700,\n", "row 10: The call stands twice"),
        ("", "mine.csv"),
    ],
)
def test_a_faulty_file_is_refused_with_its_row(workspace, tmp_path, text, words):
    (file := tmp_path / "mine.csv").write_text(text)
    result = railtakt(workspace, "compare", "published", file, "--scenario", "base")
    assert result.exit_code == 2 and words in result.output, result.output


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("compare", "base", "direkt"), "Did you mean direct?"),
        (("compare", "base", "missing.csv"), "neither a file nor a scenario"),
        (("compare", "base", "base:best"), "base:published or base:optimised"),
        (("compare", "published", "optimised"), "--scenario"),
        (("journeys", "A", "Q", "--scenario", "base"), "no station 'Q'"),
    ],
)
def test_an_unknown_name_is_bad_input(workspace, arguments, words):
    result = railtakt(workspace, *arguments)
    assert result.exit_code == 2 and words in result.output, result.output


def test_journeys_are_listed_train_by_train(workspace):
    rides = answer(workspace, "journeys", "A", "D", "--scenario", "base")
    assert [(ride["train_id"], ride["transfer_s"]) for ride in rides] == [
        ("IC1", None),
        ("L1", 1500),
    ]
    assert "00:35" in railtakt(workspace, "journeys", "A", "D", "--scenario", "base").output
    assert "No trains" in railtakt(workspace, "journeys", "D", "A", "--scenario", "base").output
