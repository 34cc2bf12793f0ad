import pytest

from pipelines.formats.export import export_tables
from railtakt import InputError, read_results
from tests.dashboards.app import figures, opened, table, text, trace
from tests.maps import junction, railway
from tests.workspaces import planned, railtakt


def test_a_trains_route_is_drawn_with_the_train_that_crosses_it(own_workspace, tmp_path):
    # One train leaves for the branch as another comes in over the crossing, as published.
    tables, folder = railway({"WMN": 0, "OMW": 120}), own_workspace.inputs / "mapped"
    frames = {each.table_name(): tables[each] for each in tables}
    platforms = frames["calls"]["train_id"].replace({"WMN": "1", "OMW": "2"})
    frames["calls"] = frames["calls"].with_columns(platform_id=platforms)
    export_tables(frames, folder, "csv")
    extract = junction().write(tmp_path / "map.osm")
    railtakt(own_workspace, "layout", "import", extract, "--station", "M", "--to", folder)
    planned(own_workspace, "mapped", keep_timetable=True)

    app = opened("platforms", scenario="mapped", view="layout", timetable="published")
    (figure,) = figures(app)
    assert "conflicts with 1 train" in text(app)
    assert trace(figure, "In conflict")["x"]
    assert 440 <= trace(figure, "Shared with them")["x"][0] <= 460
    assert table(app, "Shared")["Shared"][0].startswith("crossing-")
    assert "OpenStreetMap contributors" in str(figure["layout"]["annotations"])
    assert "OpenStreetMap contributors" in text(opened("overview", scenario="mapped"))

    results = read_results(own_workspace.root, "mapped")
    for train in "WMN", "OMW":
        drawn = results.chart("station_layout", train=train, timetable="published").to_dict()
        assert train not in str(trace(drawn, "In conflict"))
        assert {"WMN": "OMW", "OMW": "WMN"}[train] in str(trace(drawn, "In conflict"))
    with pytest.raises(InputError, match="Choose from OMW, WMN"):
        results.chart("station_layout", train="X")
