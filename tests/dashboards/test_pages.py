"""Every view of every page, and the figures on them against the published tables."""

import json

import polars as pl
import pytest

from dashboards.app import PAGES
from dashboards.words import label
from pipelines.results import current_snapshot
from tests.dashboards.app import (
    ODD_NAME,
    SUMMER,
    WINTER,
    figures,
    markup,
    opened,
    table,
    text,
    trace,
)
from tests.workspaces import kpi
from tools.browser import VIEWS

EVERY_VIEW = [(page, view) for page, views in VIEWS.items() for view in views]
WITH_CHARTS = [(page, view) for page, view in EVERY_VIEW if page != "documents"]
ONLY_ON_REQUEST = {"strategic", "capacity", "ranked_list", "one_proposal"}


def test_the_list_of_views_is_complete(workspace):
    assert list(VIEWS) == list(PAGES)
    for page in list(VIEWS)[1:]:
        offered = opened(page, scenario="base").button_group(key="choice-view").options
        assert offered == [label(view) for view in VIEWS[page]]


@pytest.mark.parametrize(("page", "view"), WITH_CHARTS)
def test_every_view_shows_results_with_downloads_units_and_no_markup(workspace, page, view):
    scenario = "studies" if view in ONLY_ON_REQUEST else WINTER
    app = opened(page, scenario=scenario, view=view, station="LEU")
    assert "Nothing to show" not in text(app)
    assert figures(app) or app.dataframe
    assert len(app.download_button) == len(app.dataframe)
    assert not app.markdown
    for frame in app.dataframe:
        looks = json.loads(frame.proto.columns)
        assert not any(looks.get(column, {}).get("hidden") for column in frame.value.columns)
    assert "<img" not in markup(app) + str(figures(app))
    for figure in figures(app):
        for axis in figure["layout"]["xaxis"], figure["layout"]["yaxis"]:
            assert axis.get("title") or axis.get("ticktext") or axis.get("visible") is False


@pytest.mark.parametrize("scenario", ["no-demand", "line-plan"])
def test_every_view_copes_with_missing_results(workspace, scenario):
    for page, view in EVERY_VIEW:
        app = opened(page, scenario=scenario, view=view)
        explained = "Nothing to show" in text(app) or "there is no bound" in text(app)
        assert figures(app) or app.dataframe or app.get("iframe") or explained, view


def test_made_up_data_is_labelled_on_every_page(workspace):
    for page in PAGES:
        assert "Made-up data" in text(opened(page, scenario=SUMMER))
    assert "as sound as these. \n Made up" in text(opened("overview", scenario=WINTER))
    assert "Made-up data" not in text(opened("overview", scenario="base"))


@pytest.mark.parametrize(
    ("scenario", "sentence"),
    [
        ("no-demand", "no passengers to be judged by"),
        ("line-plan", "no published timetable to set it against"),
        ("conflict", "The published timetable is kept"),
        ("conflict", "No platform was found for 1 call, most at B"),
    ],
)
def test_the_overview_claims_no_gain_that_it_cannot_show(workspace, scenario, sentence):
    shown = text(opened("overview", scenario=scenario))
    assert sentence in shown
    assert "is better" not in shown


def test_the_seasons_trend_holds_each_scenarios_kpi(workspace):
    gains, minutes, *_ = figures(opened("seasons"))
    for name, drawn in {
        "simulated_rough_gain_percent": trace(gains, "Rough"),
        "simulated_minutes_per_passenger": trace(minutes, "Optimised"),
    }.items():
        expected = [kpi(current_snapshot(workspace, s), name) for s in (WINTER, SUMMER)]
        assert drawn["y"][-2:] == pytest.approx(expected)


def test_comparing_a_scenarios_two_timetables_gives_its_published_gain(workspace):
    sides = {"before": WINTER, "before-timetable": "published", "after": WINTER}
    stations = table(opened("seasons", view="compare_two", **sides), "Station")
    saved = kpi(current_snapshot(workspace, WINTER), "passenger_hours_saved_per_day")
    assert stations["Saved a day (h)"].sum() == pytest.approx(saved)


def test_the_seats_view_opens_on_the_fullest_train(workspace):
    app = opened("passengers", scenario=WINTER, view="seats")
    fullest = table(app, "Train").iloc[0]
    most = kpi(current_snapshot(workspace, WINTER), "max_load_factor")
    assert fullest["Taken (%)"] == round(100 * most)
    bars = [each["y"] for each in figures(app)[1]["data"] if each["type"] == "bar"]
    assert round(max(map(sum, zip(*bars, strict=True)))) == fullest["On board"]
    assert "over the whole demand" in text(opened("passengers", scenario="base", view="seats"))


def test_journeys_are_shown_in_clock_times(workspace):
    app = opened("passengers", scenario="base", view="journeys", **{"from": "A", "to": "D"})
    published = table(app, "Leaves").query("Timetable == 'Published'")
    assert published[["Train", "Leaves", "Arrives"]].values.tolist() == [
        ["IC1", "00:00", "00:10"],
        ["L1", "00:35", "00:45"],
    ]


def test_a_journey_without_a_route_is_explained(workspace):
    app = opened("passengers", scenario="base", view="journeys", **{"from": "D", "to": "A"})
    assert "No train takes passengers from D to A." in text(app)


def test_a_broken_rule_is_marked_where_and_when_it_happens(workspace):
    app = opened("timetable", scenario="conflict", show="published", **{"from": "A", "to": "C"})
    broken = current_snapshot(workspace, "conflict").table("violations")
    expected = broken.filter(timetable="published", station_id="B")["time_s"]
    marks = trace(figures(app)[0], "Broken rule (published)")
    assert marks["x"] == expected.to_list() != []
    assert set(marks["y"]) == {1}


def test_a_stations_departures_are_listed_by_the_clock(workspace):
    app = opened("timetable", scenario="base", view="station", station="B", timetable="published")
    assert table(app, "Leaves")[["Leaves", "To"]].values.tolist() == [
        ["00:11", "C"],
        ["00:35", "D"],
        ["00:41", "A"],
    ]


def test_the_station_in_most_trouble_comes_first_with_its_train_on_the_fictive_platform(workspace):
    assert table(opened("platforms", scenario="conflict"), "Station")["Station"][0] == "B"
    chart = figures(opened("platforms", scenario="conflict", view="occupation_chart"))[0]
    (row,) = trace(chart, "Train without platform")["y"]
    assert chart["layout"]["yaxis"]["ticktext"][row] == "Fictive"


def test_the_strategic_timetable_is_set_against_the_published_times(workspace):
    snapshot = current_snapshot(workspace, "studies")
    after, before = (
        kpi(snapshot, name, "strategic")
        for name in ("perceived_minutes", "published_perceived_minutes")
    )
    shown = text(opened("timetable", scenario="studies", view="strategic"))
    assert f"{after:.2f} ▼ from {before:.2f}: better" in shown


def test_a_dated_window_is_drawn_by_the_time_of_day(workspace):
    app = opened("platforms", scenario="studies", view="occupation_chart", time="window")
    assert "07:00" in figures(app)[0]["layout"]["xaxis"]["ticktext"]


def test_rides_over_a_closed_section_are_drawn_as_cancelled(workspace):
    ends = {"from": "LEU", "to": "LGE"}
    app = opened("possessions", scenario=WINTER, view="trains", plan="Easter works", **ends)
    diagram = figures(app)[0]
    closed = diagram["layout"]["shapes"][0]
    middle = (closed["y0"] + closed["y1"]) / 2

    def crosses(line):
        km = pl.Series(line.get("y", []), dtype=pl.Float64) - middle
        return (km * km.shift() < 0).any()

    assert [
        line["name"] for line in diagram["data"] if line["mode"] == "lines" and crosses(line)
    ] == ["Cancelled"]
    assert trace(diagram, "Short turn")["x"]


def test_the_lineage_is_dagsters_own_graph(workspace):
    from pipelines.automation.definitions import definitions_for

    graph = definitions_for(workspace).resolve_asset_graph()
    expected = {
        label(key.path[-1]): {label(parent.path[-1]) for parent in graph.get(key).parent_keys}
        for key in graph.get_all_asset_keys()
    }
    app = opened("lineage", scenario=WINTER)
    rows = table(app, "Reads")
    shown = {asset: set(reads.split(", ")) for asset, reads in rows[["Asset", "Reads"]].values}
    assert shown == {asset: reads for asset, reads in expected.items() if reads}
    assert len(table(app, "Files")) == len(expected) - len(shown)
    assert (rows["Time (s)"] > 0).all()


def test_all_trips_sold_are_accounted_for(workspace):
    app = opened("lineage", scenario="base", view="trips")
    assert "All are accounted for." in text(app)
    assert figures(app)[0]["data"][0]["x"] == [230, 0, 0, 0, 230]


def test_an_odd_name_is_shown_as_it_is_written(workspace):
    app = opened("timetable", scenario=WINTER, view="station", station="LEU")
    assert f"Departures from {ODD_NAME}" in text(app)
    assert ODD_NAME in app.selectbox(key="choice-station").options


def test_winners_and_losers_can_be_seen_on_the_map(workspace):
    app = opened("passengers", scenario=WINTER, view="winners_and_losers", changes="map")
    (dots,) = (trace for trace in figures(app)[0]["data"] if "cmax" in trace.get("marker", {}))
    changes = current_snapshot(workspace, WINTER).table("station_changes")
    assert sorted(dots["marker"]["color"]) == pytest.approx(sorted(-changes["change_minutes"]))


def test_the_first_scenario_is_compared_with_its_published_timetable_not_with_itself(workspace):
    app = opened("seasons", view="compare_two", scenario="base")
    assert app.button_group(key="choice-before-timetable").value == "published"
