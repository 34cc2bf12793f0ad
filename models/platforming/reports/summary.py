"""What platforming adds to the shared tables: figures, assumptions and solver runs."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import polars as pl

from models.network.assumptions import Assumptions
from models.platforming.problem.plan import StationPlan, unplatformed_calls
from models.schema.platforming import PlatformOverview, StationPlatform
from models.schema.reports import Assumption, Measure, SolverRun
from models.schema.tables import Tables
from models.solving.outcome import Outcome


def summary(
    plans: Mapping[str, list[StationPlan]], results: Tables, notes: Iterable[dict[str, str]] = ()
) -> Tables:
    """`results` holds the overview of these plans, and the stations' platforms.

    `notes` are further rows of `assumptions`.
    """
    overview = results[PlatformOverview]
    measures = [
        {"timetable": name, "kpi": kpi, "value": value, "unit": unit}
        for name in ("published", "optimised")
        if name in plans
        for kpi, value, unit in _figures(plans[name], overview.filter(timetable=name))
    ]
    made = {name: found for name, found in plans.items() if found and found[0].outcome}
    return Tables(
        {
            Measure: measures,
            Assumption: pl.concat([_assumptions(plans, results), Assumption.frame(notes)]),
            SolverRun: [row for name in made for row in _solver_runs(name, made[name])],
        }
    )


def _figures(plans: list[StationPlan], overview: pl.DataFrame) -> Iterator[tuple[str, object, str]]:
    yield "unplatformed_calls", unplatformed_calls(plans), "calls"
    yield "platform_changes", overview["moved"].sum(), "occupations"
    yield "platform_conflicts", overview["platform_conflicts"].sum(), "pairs"
    if (overview["layout"] != "none").any():
        yield "route_conflicts", overview["route_conflicts"].sum(), "pairs"
        yield "platform_robustness", overview["robustness"].sum(), "score"


def _solver_runs(name: str, plans: list[StationPlan]) -> Iterator[dict[str, Any]]:
    """One row for all stations, and one for each that ran out of time."""
    title = "platforming" + name.removesuffix("optimised").replace("window ", " the window")
    outcomes = {plan.station.layout.station_id: plan.outcome for plan in plans if plan.outcome}
    unproven = {station: one for station, one in outcomes.items() if one.status != "optimal"}
    seconds = sum(outcome.seconds for outcome in outcomes.values())
    yield Outcome("feasible" if unproven else "optimal", None, None, seconds).row(title)
    yield from (outcome.row(f"{title} at {station}") for station, outcome in unproven.items())


def _assumptions(plans: Mapping[str, list[StationPlan]], results: Tables) -> pl.DataFrame:
    notes = Assumptions()
    layouts = results[PlatformOverview].unique("station_id")["layout"]
    notes.note(
        "platforms",
        results[StationPlatform].filter("assumed")["station_id"].n_unique(),
        "Stations without rows in `platforms` are taken to have those that their calls name, and "
        "further ones up to their tracks.",
    )
    notes.note(
        "routes",
        int((layouts == "none").sum()),
        "At stations without a layout only platform conflicts are checked, not route conflicts.",
        "missing",
    )
    notes.note(
        "routes.guessed",
        int((layouts == "guessed").sum()),
        "The layouts of these stations are guesses from the network's geometry, and so are the "
        "route conflicts found there.",
        "made up",
    )
    unrouted = sorted({gap for some in plans.values() for plan in some for gap in _no_lines(plan)})
    notes.note(
        "open_lines",
        len(unrouted),
        "Routes are not checked where a layout lacks the trains' open line, as at "
        f"{'; '.join(unrouted[:3])}.",
        "left out",
    )
    return notes.frame()


def _no_lines(plan: StationPlan) -> Iterator[str]:
    layout = plan.station.layout
    ways = {m.way for request in plan.station.requests for m in request.movements}
    for neighbour, tracks in ways if layout.routes else ():
        if neighbour and not layout.lines_to(neighbour, tracks):
            by = f" by track {' or '.join(map(str, tracks))}" if tracks else ""
            yield f"{layout.station_id} towards {neighbour}{by}"
