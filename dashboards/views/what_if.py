"""Close sections and stations, have the pipeline plan around them, and see the result."""

from itertools import count

import polars as pl
import streamlit as st

from dashboards import elements
from dashboards.choices import choose
from dashboards.figures.network import network_map
from dashboards.results import NoResultError, Results
from dashboards.words import label
from models.problems import InputError
from models.schema.possessions import Closure, Possession
from models.schema.railway import NetworkSection, NetworkStation
from pipelines.results import BackgroundRun, Workspace, all_scenarios, start_what_if
from pipelines.results.what_if import WHAT_IF_PREFIX
from pipelines.workspace.settings import workspace_settings

Place = tuple[str, str | None]  # a station, or the two ends of a section

_PLAN = "What if"
_RUN = "what-if-run"
_TURNED_OFF = (
    "The what-if form is turned off in this workspace. To turn it on, set what_if = true under "
    "[dashboard] in railtakt.toml."
)


def what_if(results: Results) -> None:
    workspace = Workspace.from_environment()
    if not workspace_settings(workspace).dashboard.what_if:
        raise NoResultError(_TURNED_OFF)
    if run := st.session_state.get(_RUN):
        if not run.finished:
            _progress(run)
            return
        _conclude(run)
    left, right = st.columns([2, 3], gap="medium")
    with left:
        elements.heading(
            "What if these were closed?",
            f"They replace the works of {results.scenario}, in a new scenario.",
        )
        closures = _choose_closures(results)
        name = st.text_input("Name", placeholder="Optional", max_chars=60, key="what-if-name")
        if st.button("Plan around them", type="primary", disabled=closures.is_empty()):
            _start(workspace, results, name.strip(), closures)
    with right:
        elements.chart(network_map(results).works(closures), "what-if")


def _choose_closures(results: Results) -> pl.DataFrame:
    names = results.station_names
    sections = results.table(NetworkSection).select("from_station_id", "to_station_id", "tracks")
    stations = results.table(NetworkStation).select("station_id", pl.lit(None), "tracks")
    tracks: dict[Place, int] = {(a, b): n for a, b, n in (*sections.rows(), *stations.rows())}
    titles = {place: " ↔ ".join(sorted(names[end] for end in place if end)) for place in tracks}
    chosen: list[Place] = []
    for kind, are_sections in ("Sections", True), ("Stations", False):
        options = sorted((p for p in tracks if bool(p[1]) == are_sections), key=titles.__getitem__)
        chosen += st.multiselect(
            kind,
            options,
            format_func=titles.__getitem__,
            key=f"close-{kind.lower()}",
            select_all=False,
        )
    extent = st.radio("Close", ["Every track", "One track"], horizontal=True, key="close-extent")
    rows = []
    for number, place in enumerate(chosen, 1):
        closed = tracks[place] if extent == "Every track" else 1
        rows.append(
            {"plan": _PLAN, "possession_id": f"W{number}"}
            | {"station_id": place[0], "to_station_id": place[1]}
            | {"closed_tracks": closed, "open_tracks": tracks[place] - closed}
        )
    return Closure.frame(rows)


def _start(workspace: Workspace, results: Results, name: str, closures: pl.DataFrame) -> None:
    taken = all_scenarios(workspace)
    name = name or next(str(n) for n in count(1) if f"{WHAT_IF_PREFIX}{n}" not in taken)
    try:
        st.session_state[_RUN] = start_what_if(
            workspace,
            WHAT_IF_PREFIX + name,
            extends=results.scenario,
            possessions=Possession.selected_from(closures),
        )
    except (InputError, OSError) as error:
        elements.notice("bad", "It could not be started.", str(error))
    else:
        st.rerun()


@st.fragment(run_every=1)
def _progress(run: BackgroundRun) -> None:
    if run.finished:
        st.rerun()
    progress = run.progress
    step = ": ".join(filter(None, [label(progress.asset), progress.message]))
    elements.heading(f"Planning {run.scenario}", step or "Starting")
    st.progress(min(progress.share_done, 1.0))
    elements.remark("You may leave this page: the planning goes on.")


def _conclude(run: BackgroundRun) -> None:
    """Open the result, or say why there is none."""
    del st.session_state[_RUN]
    if error := run.error:
        elements.notice("bad", f"{run.scenario} could not be planned.", *error.splitlines())
    else:
        choose(scenario=run.scenario, view="works", plan=_PLAN)
        st.rerun()
