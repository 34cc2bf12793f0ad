import json

from pipelines.workspace.layout import Workspace
from tests.workspaces import SMALL_RAILWAY, railtakt, write_scenario


def check(folder, files, *options):
    inputs = write_scenario(folder / "railway", SMALL_RAILWAY | files)
    return railtakt(Workspace(folder / "workspace"), "check", inputs, *options)


def test_check_lists_every_problem_and_exits_with_2(tmp_path):
    rows = "".join(f"S{number},many,maybe\n" for number in range(40))
    stations = f"station_id,tracks,can_turn\nA\nB\nC\nD\n{rows}"
    result = check(tmp_path, {"stations.csv": stations})
    assert (result.exit_code, result.stderr.count("Error: ")) == (2, 80)
    assert "stations.csv, row 45, column can_turn: 'maybe'" in result.stderr


def test_check_reports_broken_rules_and_assumptions_without_refusing(tmp_path):
    files = {"trains.csv": "train_id,turns_into,min_turn_s\nIC1,IC2,600\nIC2\nL1\n"}
    result = check(tmp_path, files)
    assert result.exit_code == 0
    assert "IC1 has too little time to turn into IC2 at C (by 60 s)" in result.stdout
    report = json.loads(check(tmp_path, files, "--json").stdout)
    assert [row["rule"] for row in report["violations"]] == ["turn"]
    assert "sections.headway_s" in [row["subject"] for row in report["assumptions"]]


def test_check_refuses_a_strategic_category_that_a_run_would_refuse(tmp_path):
    settings = '[strategic]\nenabled = true\ncategories = ["TGV"]\n'
    result = check(tmp_path, {"scenario.toml": settings})
    assert (result.exit_code, "'TGV', which no train has" in result.stderr) == (2, True)


def test_a_stop_of_over_a_period_is_not_called_too_short(tmp_path):
    calls = "train_id,sequence,station_id,arrival_s,departure_s\n"
    calls += "T,1,A,,0\nT,2,B,60,4000\nT,3,C,4100,\n"
    result = check(tmp_path, {"calls.csv": calls, "trains.csv": "train_id\nT\n"})
    assert "T stands too long at B" in result.stdout
