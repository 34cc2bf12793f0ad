import json

import pytest

from pipelines.results import current_snapshot
from tests.workspaces import add_season, planned, planned_workspace, railtakt


@pytest.fixture
def workspace(tmp_path):
    return planned_workspace(tmp_path / "it's [a] workspace")


def rows(workspace, query, *options):
    result = railtakt(workspace, "sql", query, "--json", *options)
    assert result.exit_code == 0, result.output
    return [tuple(row.values()) for row in json.loads(result.stdout)]


def test_a_query_spans_the_scenarios_whatever_their_names(workspace):
    name = 'Zürich\'s "100%" [*]; -- ? $1'
    add_season(workspace, name, trips=70)
    planned(workspace, name)
    query = "SELECT scenario, sum(trips) FROM station_od GROUP BY ALL ORDER BY 2"
    assert rows(workspace, query) == [(name, 80), ("base", 230)]
    assert rows(workspace, query, "--scenario", name) == [(name, 80)]


def test_history_can_be_queried(workspace):
    query = """SELECT state, round(value), settings ->> '$.timetabling.iterations'
        FROM runs JOIN run_kpis USING (run_id) WHERE kpi = 'assigned_trips' LIMIT 1"""
    assert rows(workspace, query) == [("succeeded", 230, "2")]
    assert {("kpis",), ("runs",)} <= set(rows(workspace, "SHOW TABLES"))


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM kpis",
        "SELECT 1; DROP VIEW kpis",
        "COPY kpis TO '{folder}/copy.csv'",
        "COPY (PIVOT kpis ON unit USING sum(value)) TO '{folder}/copy.csv'",
        "SELECT * FROM read_csv('{folder}/own.csv')",
        "SELECT * FROM no_such_table",
    ],
)
def test_anything_but_reading_the_results_is_bad_input(workspace, tmp_path, query):
    (tmp_path / "own.csv").write_text("a\n1\n")
    assert railtakt(workspace, "sql", query.format(folder=tmp_path)).exit_code == 2
    assert not (tmp_path / "copy.csv").exists()
    assert current_snapshot(workspace, "base").table("kpis").height


def test_the_view_of_changes_sets_both_timetables_side_by_side(workspace):
    query = "SELECT published, optimised, change_percent FROM kpi_changes WHERE kpi = '{}'"
    [(published, optimised, percent)] = rows(workspace, query.format("minutes_per_passenger"))
    assert optimised < published
    assert percent == pytest.approx(100 * (optimised / published - 1))


def test_a_sum_is_a_number_and_an_interval_is_text(workspace):
    query = """SELECT sum(sequence), sum(1.25), to_seconds(max(arrival_s)), [INTERVAL 1 DAY],
        {'late': INTERVAL 5 MINUTE}, 1 / 0, 1 AS twice, 2 AS twice FROM calls"""
    assert rows(workspace, query) == [
        (15, 10.0, "00:51:00", ["1 day"], {"late": "00:05:00"}, None, 1, 2)
    ]
    assert "00:51:00,[1 day]" in railtakt(workspace, "sql", query, "--csv").stdout
    assert "00:51:00" in railtakt(workspace, "sql", query).stdout


@pytest.mark.parametrize("options", [(), ("--csv",), ("--json",)])
def test_every_type_of_duckdb_can_be_printed(workspace, options):
    result = railtakt(workspace, "sql", "FROM test_all_types()", *options)
    assert result.exit_code == 0, result.output


def test_a_pivot_is_a_query(workspace):
    query = "PIVOT (SELECT train_id FROM calls) ON train_id USING count(*)"
    assert rows(workspace, query) == [(3, 3, 2)]
