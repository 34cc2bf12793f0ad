import json

import pytest

from models.problems import InputError
from pipelines.automation.backfill import selected_scenarios
from pipelines.results import published_scenarios, run_history
from tests.workspaces import add_season, edit, planned_workspace, railtakt, small_workspace


def outcomes(result):
    return {outcome["scenario"]: outcome["state"] for outcome in json.loads(result.stdout)}


def test_names_and_ranges_select_in_calendar_order_with_starts_first(tmp_path):
    workspace = small_workspace(tmp_path)
    for month in 9, 10, 11, 12:
        add_season(workspace, f"2026-{month}")
    assert selected_scenarios(workspace, ["2026-9..2026-10"]) == ["2026-9", "2026-10"]
    assert selected_scenarios(workspace, ["2026-11..", "base"]) == ["base", "2026-11", "2026-12"]
    add_season(workspace, "2026-9", settings='[timetabling]\nstart_from = "2026-10"')
    assert selected_scenarios(workspace, ["2026-9..2026-10"]) == ["2026-10", "2026-9"]
    with pytest.raises(InputError, match="no scenario '2026-13'"):
        selected_scenarios(workspace, ["2026-9..2026-13"])


def test_a_backfill_goes_on_past_a_failure_and_resumes(tmp_path):
    workspace = planned_workspace(tmp_path)
    june = add_season(workspace, "2026-06", trips="many")
    add_season(workspace, "2026-07")
    first = railtakt(workspace, "backfill", "--json")
    assert first.exit_code == 2
    assert outcomes(first) == {"base": "up to date", "2026-06": "failed", "2026-07": "planned"}
    assert "ticket_sales.csv, row 2" in first.stdout
    assert published_scenarios(workspace) == ["base", "2026-07"]

    edit(june / "ticket_sales.csv", "many", "70")
    assert outcomes(railtakt(workspace, "backfill", "--stale", "--json")) == {"2026-06": "planned"}

    assert railtakt(workspace, "backfill", "--all").stdout.startswith("3 up to date\n")
    assert len(list(run_history(workspace, "2026-07"))) == 1
