import json
import shutil
from pathlib import Path

import polars as pl
import pytest

from tests.workspaces import railtakt, small_workspace

EXAMPLE = Path(__file__).parents[3] / "data" / "example" / "2026-1-winter"


@pytest.fixture
def workspace(tmp_path):
    return small_workspace(tmp_path)


def test_a_suggested_layout_is_used_and_not_overwritten_unasked(workspace):
    folder = workspace.inputs / "base"
    suggest = "layout", "suggest", "base", "--to", folder
    assert "a guess" in railtakt(workspace, *suggest, "--station", "B").output
    overview = json.loads(railtakt(workspace, "platforms", "plan", "base", "--json").stdout)
    assert {row["station_id"] for row in overview["overview"] if row["layout"] == "guessed"} == {
        "B"
    }

    routes = (folder / "routes.csv").read_text()
    refused = railtakt(workspace, *suggest)
    assert (refused.exit_code, (folder / "routes.csv").read_text()) == (2, routes)
    assert railtakt(workspace, *suggest, "--force").exit_code == 0
    assert (folder / "routes.csv").read_text().startswith(routes)


def test_a_window_is_planned_and_written(workspace, tmp_path):
    window = "--from", "06:00", "--until", "09:00", "--to", tmp_path / "out"
    result = railtakt(workspace, "platforms", "plan", "base", *window)
    assert "only platform conflicts are checked" in result.output
    overview = pl.read_csv(tmp_path / "out" / "platform_overview.csv")
    assert overview.filter(timetable="window optimised", station_id="B")["occupations"].item() == 9


def test_splits_joins_and_published_conflicts_are_shown(workspace, tmp_path):
    crowded = shutil.copytree(EXAMPLE, tmp_path / "crowded")
    calls = pl.read_csv(crowded / "calls.csv")
    platforms = pl.when(station_id="BXN").then(1).otherwise("platform_id")
    calls.with_columns(platform_id=platforms).write_csv(crowded / "calls.csv")
    arguments = crowded, "--station", "BRG", "--station", "BXN", "--to", tmp_path / "out"
    assert "both hold" in railtakt(workspace, "platforms", "check", *arguments).output
    kinds = pl.read_csv(tmp_path / "out" / "platform_occupations.csv")["kind"]
    assert {"split", "join"} <= set(kinds)


def test_a_capacity_study_shows_current_and_supplementary_traffic(workspace):
    result = railtakt(workspace, "platforms", "capacity", EXAMPLE)
    assert result.output.count("with supplementary") == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("capacity", "base"), "--station"),
        (("plan", "base", "--station", "b"), "Did you mean B?"),
        (("plan", "base", "--from", "six"), "such as 06:30"),
        (("plan", "base", "--from", "09:00", "--until", "06:00"), "after --from"),
        (("plan", "base", "--date", "2026-03-17"), "dated_calls"),
    ],
)
def test_mistakes_end_with_a_cure(workspace, arguments, message):
    result = railtakt(workspace, "platforms", *arguments)
    assert result.exit_code == 2
    assert message in result.output
