"""What every page has: a title, the scenario, how far to trust it, and a choice of views."""

import shlex
from collections.abc import Callable
from pathlib import Path

import streamlit as st

from dashboards import elements
from dashboards.choices import last_choice, mark_choices_drawn, select, switch
from dashboards.elements import Tone
from dashboards.results import NoResultError, Results
from dashboards.words import moment
from models.flows.calibration.source import DELAY_LABELS
from models.problems import InputError
from models.schema.demand import StationOd, TicketSale
from pipelines.results import (
    Snapshot,
    Status,
    Workspace,
    all_scenarios,
    find_snapshot,
    last_run,
    scenario_status,
)
from pipelines.results.what_if import newest_season

_WATCH_INTERVAL_S = 5
_JUST_READ = "scenarios-just-read"  # so that a whole run does not read them twice
_REASONS_SHOWN = 4
_WITH_RESULTS: dict[str, tuple[Tone, str]] = {
    "stale": ("warning", "These results are out of date. Plan the scenario again to renew them."),
    "failed": ("bad", "The last run failed. These are the last good results."),
    "running": ("neutral", "The scenario is being planned again. This page will renew itself."),
}
_WITHOUT_RESULTS: dict[str, tuple[Tone, str]] = {
    "new": ("neutral", "This scenario has no results yet."),
    "failed": ("bad", "The last run failed, and there are no earlier results."),
    "running": ("neutral", "This scenario is being planned. Its results will appear here."),
}


@st.cache_resource(max_entries=8, show_spinner=False)
def results_in(folder: Path) -> Results:
    """A re-plan publishes under a new folder, so nothing cached can be out of date."""
    return Results(Snapshot(folder))


def show_page(title: str, **views: Callable[[Results], None]) -> None:
    """Draw the page with the chosen view, or explain why there is nothing to draw."""
    try:
        if results := _open_scenario(Workspace.from_environment(), title):
            view = next(iter(views))
            if len(views) > 1:
                view = switch("View", "view", views, label_visibility="collapsed")
            views[view](results)
    except NoResultError as missing:
        elements.notice("neutral", "Nothing to show here", str(missing))
    except InputError as error:
        elements.notice("bad", "This cannot be shown", *str(error).splitlines())
    mark_choices_drawn()


def _open_scenario(workspace: Workspace, title: str) -> Results | None:
    st.session_state[_JUST_READ] = True
    if not (names := all_scenarios(workspace)):
        _welcome(workspace)
        _watch(workspace, names, None, ())
        return None
    left, right = st.columns([3, 1], vertical_alignment="center")
    newest = newest_season(workspace, names)
    # A link names its scenario even where that is the newest, which it will not stay.
    st.query_params.setdefault("scenario", last_choice("scenario") or newest)
    with right:
        options = {name: name for name in names}
        look = {"label_visibility": "collapsed", "width": "stretch", "icon": ":material/event:"}
        scenario = select("Scenario", "scenario", options, newest, **look)
    seen = _publication(workspace, scenario)
    status = scenario_status(workspace, scenario)
    results = results_in(status.snapshot.folder) if status.snapshot else None
    with left, st.container(gap=None):
        _title(title, results)
        _watch(workspace, names, scenario, seen)
    if (asked := st.query_params["scenario"]) != scenario:
        elements.notice("warning", f"There is no scenario {asked}. This is {scenario}.")
    _warn(status)
    return results


def _title(title: str, results: Results | None) -> None:
    if results is None:
        elements.title(title)
        return
    run, verdict = results.snapshot.run, results.verdict
    rows = {name: count for asset in run.assets for name, count in asset.rows.items()}
    caveats = {
        "Made-up data": results.settings.made_up,
        "Estimated demand": rows.get(StationOd.table_name())
        and not rows.get(TicketSale.table_name()),
        "Published times kept": verdict.outcome == "kept" or results.settings.keep_timetable,
        DELAY_LABELS[verdict.delays]: verdict.delays in ("belgian", "papers")
        and verdict.punctuality_6_minutes,
    }
    chips: list[tuple[str, Tone]] = [(text, "warning") for text, holds in caveats.items() if holds]
    elements.title(title, chips, f"Planned {moment(run.finished_at or run.started_at)}")


def _warn(status: Status) -> None:
    if warning := (_WITH_RESULTS if status.snapshot else _WITHOUT_RESULTS).get(status.state):
        lines = [] if status.state == "running" else status.reasons[:_REASONS_SHOWN]
        if (more := len(status.reasons) - _REASONS_SHOWN) > 0:
            lines.append(f"And {more} more: see railtakt status.")
        if status.state == "new":
            lines = [f"Plan it with: railtakt run --scenario {shlex.quote(status.scenario)}"]
        elements.notice(*warning, *lines)


def _welcome(workspace: Workspace) -> None:
    elements.title("Nothing has been planned yet")
    elements.remark(
        f"The workspace {workspace.root} holds no scenario. Run one of these in it. "
        "The results will appear here by themselves."
    )
    for purpose, command in {
        "Try the made-up example": "railtakt init . --example\nrailtakt backfill",
        "Start from a GTFS feed": "railtakt import gtfs FEED.zip --to inputs/first\nrailtakt run",
        "Plan a folder of your own tables": "railtakt run FOLDER",
    }.items():
        elements.heading(purpose)
        st.code(command, language=None)


def _publication(workspace: Workspace, scenario: str | None) -> tuple[object, ...]:
    """Changes when this scenario starts, fails or is published."""
    if scenario is None:
        return ()
    run = last_run(workspace, scenario)
    return find_snapshot(workspace, scenario), run and run.state


@st.fragment(run_every=_WATCH_INTERVAL_S)
def _watch(
    workspace: Workspace, names: list[str], scenario: str | None, seen: tuple[object, ...]
) -> None:
    """Renew the page when a scenario comes or goes, or this one changes."""
    if st.session_state.pop(_JUST_READ, False):
        return
    if all_scenarios(workspace) != names or _publication(workspace, scenario) != seen:
        st.rerun()
