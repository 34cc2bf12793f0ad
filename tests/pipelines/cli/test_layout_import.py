import json

import polars as pl
import pytest

from models.schema.railway import Call, Train
from pipelines.formats.export import export_tables
from pipelines.workspace.layout import Workspace
from tests.maps import junction, railway
from tests.workspaces import railtakt


@pytest.fixture
def run(tmp_path):
    extract, workspace = (
        junction().write(tmp_path / "map.osm"),
        Workspace.create(tmp_path / "space"),
    )

    def run(*arguments, importing=True):
        start = ("layout", "import", extract, "--to", tmp_path / "line") if importing else ()
        return railtakt(workspace, *start, *arguments)

    return run


def write(tables, folder):
    export_tables({table.table_name(): tables[table] for table in tables}, folder, "csv")


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def test_the_layout_joins_a_scenario_and_its_conflicts_are_found(run, tmp_path):
    # One train leaves for the branch as another comes in over the crossing.
    write(railway({"WMN": 0, "OMW": 120}), tmp_path / "line")
    result = run("--station", "Mühlen")
    assert "platform tracks 3, 2, 1" in result.output
    assert "OpenStreetMap contributors" in result.output
    plan = json.loads(run("platforms", "plan", tmp_path / "line", "--json", importing=False).stdout)
    assert [row["station_id"] for row in plan["unplatformed"]] == ["M"]
    checked = run("check", tmp_path / "line", importing=False).output
    assert "Open Database License" in checked


def test_a_correction_is_kept_until_forced_and_even_then_not_lost(run, tmp_path):
    write(railway(), folder := tmp_path / "line")
    assert run("--station", "M").exit_code == 0
    first = contents(folder)
    assert (run("--station", "M").exit_code, contents(folder)) == (0, first)
    (folder / "open_lines.csv").write_text(mine := first["open_lines.csv"].replace(",N,", ",O,"))
    refused = run("--station", "M")
    assert (refused.exit_code, contents(folder)) == (2, first | {"open_lines.csv": mine})
    assert run("--station", "M", "--force").exit_code == 0
    assert contents(folder) == first | {"open_lines.csv~": mine}


def test_a_new_folder_lacks_only_trains(run, tmp_path):
    assert run("--station", "Mühlen").exit_code == run("--station", "Ost").exit_code == 0
    names = {"W": "West", "M": "Mühlen", "O": "Ost", "N": "Nord"}
    given = railway()
    calls = given[Call].with_columns(pl.col("station_id").replace(names))
    export_tables({"calls": calls, "trains": given[Train]}, tmp_path / "line", "csv")
    plan = json.loads(run("platforms", "plan", tmp_path / "line", "--json", importing=False).stdout)
    assert {row["station_id"] for row in plan["overview"] if row["layout"] == "given"} == {
        "Mühlen",
        "Ost",
    }
    assert plan["unplatformed"] == []


def test_nothing_is_written_where_a_pin_names_a_platform_that_the_map_lacks(run, tmp_path):
    write(railway(), folder := tmp_path / "line")
    (folder / "platform_pins.csv").write_text("train_id,station_id,platform_id\nWMO,M,7\n")
    before, result = contents(folder), run("--station", "M")
    assert (result.exit_code, contents(folder)) == (2, before)
    assert "pinned to the unknown platform 7" in result.output
