"""The verdict, the acceptance sheet and the delay model on their pages."""

import pytest

from pipelines.results import current_snapshot
from tests.dashboards.app import SUMMER, WINTER, figures, opened, table, text, trace
from tests.workspaces import kpi, planned


def test_the_overview_leads_with_the_realised_gain_in_each_weather(workspace):
    snapshot, app = current_snapshot(workspace, "base"), opened("overview", scenario="base")
    shown, places = text(app), []
    for weather, prefix in ("Calm", "calm_"), ("Ordinary", ""), ("Rough", "rough_"):
        rows = snapshot.table("simulation_results").filter(kpi=f"{prefix}gain_percent")
        gain, low, high = rows.select("value", "low", "high").row(0)
        places.append(shown.index(f"{weather} weather {gain:.2f}% 95%: {low:.2f} to {high:.2f}"))
    assert shown.index("is better under delays") < min(places)
    assert max(places) < shown.index("By the formula")
    before, after = (
        kpi(snapshot, "simulated_minutes_per_passenger", t) for t in ("published", "optimised")
    )
    assert f"{after:.2f} ▼ from {before:.2f}: better" in shown
    assert f"Punctuality {kpi(snapshot, 'punctuality_6_minutes'):.1%}" in shown
    parts = [bars["x"] for bars in figures(app)[0]["data"]]
    assert [sum(row) for row in zip(*parts, strict=True)] == pytest.approx([before, after])


def test_delays_are_called_belgian_unless_there_are_records(workspace):
    assert "Belgian delay figures: base, " in text(opened("seasons", scenario=WINTER))
    for page in "overview", "timetable":
        assert "Belgian delay figures" in text(opened(page, scenario="base"))
        assert "Belgian" not in text(opened(page, scenario=WINTER))


def test_a_kept_timetable_shows_no_gain(workspace):
    shown = text(opened("overview", scenario=SUMMER))
    assert "The published timetable is kept" in shown
    assert "weather" not in shown


def test_train_sets_are_whole_or_unknown(workspace):
    assert "Train sets Unknown" in text(opened("overview", scenario="base"))
    sets = kpi(current_snapshot(workspace, WINTER), "train_sets")
    assert f"Train sets {sets:.0f} " in text(opened("overview", scenario=WINTER))


def test_the_papers_profile_shows_its_gain_and_says_what_it_leaves_out(own_workspace):
    planned(own_workspace, profile="papers")
    shown = text(opened("overview"))
    assert "is better under the papers' delays" in shown
    assert "Real delays were not simulated." in shown
    assert "weather" not in shown


def test_the_acceptance_sheet_lists_every_habit_train_and_track(workspace):
    snapshot = current_snapshot(workspace, WINTER)
    app = opened("timetable", scenario=WINTER, view="acceptance")
    assert all(message in text(app) for message in snapshot.table("habit_checks")["message"])
    trains = table(app, "Supplement, new (%)")
    assert (trains["Moves at most (min)"] > 0).sum() == kpi(snapshot, "trains_moved")
    assert sum(trace(figures(app)[0], "Optimised")["y"]) == snapshot.table("trains").height
    fullest = table(app, "Section")["New (%)"][0]
    assert fullest == pytest.approx(100 * kpi(snapshot, "max_occupation_share"))


def test_measured_lateness_is_drawn_against_the_simulated(workspace):
    delays = current_snapshot(workspace, WINTER).table("delay_records")["arrival_delay_s"]
    (chart,) = figures(opened("timetable", scenario=WINTER, view="delay_model"))
    at_6 = chart["layout"]["xaxis"]["ticktext"].index("6")
    measured, simulated = (trace(chart, side)["y"][at_6] for side in ("Measured", "Simulated"))
    assert measured == pytest.approx(100 * (delays >= 360).mean(), abs=0.1)
    assert simulated == pytest.approx(measured, abs=1.5)
