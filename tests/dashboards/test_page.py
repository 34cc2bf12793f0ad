"""What all pages share: the URL, the scenario, and the warnings about it."""

from pathlib import Path

import pytest

from dashboards.app import PAGES
from pipelines.workspace.layout import WORKSPACE_VARIABLE
from tests.dashboards.app import SUMMER, WINTER, opened, table, text
from tests.workspaces import add_season, planned


@pytest.mark.parametrize("page", PAGES)
def test_an_empty_workspace_says_how_to_begin(tmp_path, monkeypatch, page):
    monkeypatch.setenv(WORKSPACE_VARIABLE, str(tmp_path))
    app = opened(page)
    assert "Nothing has been planned yet" in text(app)
    assert "railtakt init . --example" in app.code[0].value
    assert not any(tmp_path.iterdir())


def test_selections_go_into_the_url_and_come_back_from_it(workspace):
    app = opened("timetable", scenario=WINTER, view="station")
    app.selectbox(key="choice-station").set_value("NAM").run()
    app.selectbox(key="choice-scenario").set_value(SUMMER).run()
    assert app.query_params == {"scenario": SUMMER, "view": "station", "station": "NAM"}
    assert "Departures from Namur" in text(opened("timetable", **app.query_params))


def test_a_click_is_not_undone_by_a_run_that_still_carries_the_old_url(workspace):
    app = opened("lineage", scenario="base", view="assets")
    app.session_state["undrawn"] = {"view": "trips"}
    assert "Every trip, from ticket to train" in text(app.run())
    app.query_params["view"] = "assets"  # the browser's Back button
    assert "Dagster's asset graph" in text(app.run())


def test_a_link_to_something_that_is_gone_falls_back_and_says_so(workspace):
    app = opened("timetable", scenario="../<gone>", view="none", via="nowhere")
    assert "There is no scenario ../<gone>." in text(app)
    assert app.get("plotly_chart")


def test_a_scenario_that_was_never_planned_says_how_to_plan_it(own_workspace):
    assert "railtakt run --scenario base" in text(opened("overview"))


def test_the_newest_season_opens_first_and_is_named_in_the_url(own_workspace):
    add_season(own_workspace, "season-2")
    planned(own_workspace, "base")
    planned(own_workspace, "season-2")
    assert opened("overview").query_params == {"scenario": "season-2"}


def test_opening_the_dashboard_looks_into_no_other_scenario(workspace, monkeypatch):
    listed, iterdir = [], Path.iterdir
    monkeypatch.setattr(Path, "iterdir", lambda path: listed.append(path) or iterdir(path))
    opened("overview")
    assert {path.name for path in listed if path.parent == workspace.published} == {SUMMER}


def test_changed_inputs_are_warned_of_until_a_re_plan_appears(own_workspace):
    planned(own_workspace)
    app = opened("lineage", view="trips")
    assert "out of date" not in text(app)
    sales = own_workspace.inputs / "base" / "ticket_sales.csv"
    sales.write_text(sales.read_text().replace("100", "1000"))
    assert "out of date" in text(app.run())
    assert "ticket_sales.csv changed" in text(app)
    planned(own_workspace)
    assert "out of date" not in text(app.run())
    assert table(app, "Trips")["Trips"].max() == 1130


def test_changed_works_leave_the_timetable_fresh(own_workspace):
    planned(own_workspace)
    works = own_workspace.inputs / "base" / "possessions.csv"
    works.write_text(works.read_text().replace("B,C", "A,B"))
    app = opened("lineage")
    freshness = dict(table(app, "Reads")[["Asset", "Freshness"]].values)
    assert freshness["Optimised timetable"] == "Fresh"
    assert freshness["Adjusted timetables"] == freshness["Publication"] == "Stale"
    changed = table(app, "File").query("`Since then` == 'Changed'")
    assert changed["File"].tolist() == ["base/possessions.csv"]


def test_a_failed_run_is_warned_of_above_the_last_good_results(own_workspace):
    planned(own_workspace)
    calls = own_workspace.inputs / "base" / "calls.csv"
    calls.write_text(calls.read_text().replace("L1,2,D", "L1,2,Nowhere"))
    with pytest.raises(Exception, match="Nowhere"):
        planned(own_workspace)
    shown = text(opened("overview"))
    assert "The last run failed. These are the last good results." in shown
    assert "Nowhere" in shown
    assert "Minutes per passenger" in shown


def test_a_setting_turns_the_what_if_form_off(own_workspace):
    planned(own_workspace)
    assert opened("possessions", view="what_if").button
    with own_workspace.settings_file.open("a") as settings:
        settings.write("[dashboard]\nwhat_if = false\n")
    app = opened("possessions", view="what_if")
    assert "turned off" in text(app)
    assert not app.button


def test_a_what_if_name_cannot_leave_the_workspace(own_workspace):
    planned(own_workspace)
    app = opened("possessions", view="what_if")
    app.multiselect(key="close-stations").set_value([("C", None)])
    app.text_input(key="what-if-name").set_value("../../elsewhere").run()
    assert "cannot name a scenario" in text(app.button[0].click().run())
    assert [folder.name for folder in own_workspace.inputs.iterdir()] == ["base"]
